using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// An interval and the p-value of no effect, from one test: zero lies outside exactly when the p-value is at most
/// alpha.
/// </summary>
/// <param name="Lower">The lower limit; negative infinity if there is none.</param>
/// <param name="Upper">The upper limit; positive infinity if there is none.</param>
/// <param name="PValue">The two-sided p-value.</param>
public sealed record Interval(double Lower, double Upper, double PValue)
{
    /// <summary>Whether both limits exist.</summary>
    public bool IsBounded => double.IsFinite(Lower) && double.IsFinite(Upper);

    internal static Interval Unbounded => new(double.NegativeInfinity, double.PositiveInfinity, 1);

    /// <summary>Whether the test accepts this effect.</summary>
    public bool Contains(double effect) => Lower <= effect && effect <= Upper;

    /// <summary>The interval from a standard error, under Student's t or the normal.</summary>
    internal static Interval FromError(
        double estimate,
        double error,
        double alpha,
        double degrees = double.PositiveInfinity
    )
    {
        if (!double.IsFinite(error) || degrees < 1)
            return Unbounded;
        double half = Stats.Critical(alpha, degrees) * error;
        double pValue = estimate == 0 ? 1 : Stats.TwoSidedP(estimate / error, degrees);
        return new Interval(estimate - half, estimate + half, pValue);
    }
}
