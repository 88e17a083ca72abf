using System.Reflection;

namespace RnnCounterfactual;

/// <summary>Marks a method's property as a setting. The command line's flags, their help and the range checks all come from it.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(string help, double min = double.NegativeInfinity, double max = double.PositiveInfinity) : Attribute
{
    public string Help { get; } = help;

    public double Min { get; } = min;

    public double Max { get; } = max;

    public static IEnumerable<(string Name, PropertyInfo Property, SettingAttribute Setting)> Of(object owner) =>
        from property in owner.GetType().GetProperties()
        let setting = property.GetCustomAttribute<SettingAttribute>()
        where setting is not null
        select (Text.Kebab(property.Name), property, setting);

    public static void Check(object owner)
    {
        foreach (var (name, property, setting) in Of(owner))
        {
            object? value = property.GetValue(owner);
            if (value switch { int i => i, double d => d, _ => (double?)null } is { } x && !(double.IsFinite(x) && x >= setting.Min && x <= setting.Max))
            {
                string range = double.IsFinite(setting.Max) ? $"between {Text.Short(setting.Min)} and {Text.Short(setting.Max)}" : $"at least {Text.Short(setting.Min)}";
                throw new InputException($"The setting '{name}' must be {range}; it is {Text.Short(x)}.");
            }
        }
    }
}
