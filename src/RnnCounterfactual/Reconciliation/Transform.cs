namespace RnnCounterfactual;

/// <summary>
/// A smooth one-to-one transform of the outcome. Methods fit the transformed values, and constraints hold on the
/// original ones.
/// </summary>
/// <param name="Forward">From the original scale to the fitted one.</param>
/// <param name="Inverse">And back.</param>
public sealed record Transform(Func<double, double> Forward, Func<double, double> Inverse)
{
    /// <summary>No transform.</summary>
    public static Transform None { get; } = new(x => x, x => x);

    /// <summary>The natural log.</summary>
    public static Transform Log { get; } = new(Math.Log, Math.Exp);

    internal bool IsNone => ReferenceEquals(this, None);

    internal bool IsLog => ReferenceEquals(this, Log);

    /// <summary>The slope of <see cref="Inverse"/> at z, where it has the given value.</summary>
    internal double Slope(double z, double value)
    {
        if (IsLog)
            return value;

        // A central difference is most accurate with a step near the cube root of the rounding error.
        const double RelativeStep = 1e-5;
        const double LeastSize = 1e-3;
        double step = RelativeStep * Math.Max(Math.Abs(z), LeastSize);
        return (Inverse(z + step) - Inverse(z - step)) / (2 * step);
    }
}
