namespace RnnCounterfactual.Common;

/// <summary>Marks a property as a <see cref="Setting"/>, with its help and its range.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(
    string help,
    double min = double.NegativeInfinity,
    double max = double.PositiveInfinity
) : Attribute
{
    public string Help { get; } = help;

    public double Min { get; } = min;

    public double Max { get; } = max;
}
