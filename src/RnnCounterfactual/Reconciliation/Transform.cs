namespace RnnCounterfactual;

/// <summary>A smooth one-to-one transform of the outcome. Methods fit the transformed values, and constraints hold on the original ones.</summary>
/// <param name="Forward">From the original scale to the fitted one.</param>
/// <param name="Inverse">And back.</param>
public sealed record Transform(Func<double, double> Forward, Func<double, double> Inverse)
{
    /// <summary>No transform.</summary>
    public static Transform None { get; } = new(x => x, x => x);

    /// <summary>The natural log.</summary>
    public static Transform Log { get; } = new(Math.Log, Math.Exp);

    /// <summary>The slope of <see cref="Inverse"/> at z, where it has the given value.</summary>
    internal double Slope(double z, double value)
    {
        if (ReferenceEquals(this, Log))
            return value;
        double step = 1e-5 * Math.Max(Math.Abs(z), 1e-3);
        return (Inverse(z + step) - Inverse(z - step)) / (2 * step);
    }
}
