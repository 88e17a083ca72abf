using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>
/// What an interval allows for a standard error that rests on few blocks. Such an error is uncertain, which Student's t
/// covers. It is also too small on average, since the blocks are measured against their own mean.
/// </summary>
/// <param name="Degrees">The degrees of freedom. With none, the noise cannot be seen, and there is no verdict.</param>
/// <param name="Widening">What the standard error is multiplied by.</param>
internal sealed record Allowance(double Degrees, double Widening)
{
    public static Allowance None { get; } = new(double.PositiveInfinity, 1);

    public static Allowance NoVerdict { get; } = new(0, double.NaN);

    public bool HasVerdict => Degrees > 0;

    /// <summary>For a mean over some blocks.</summary>
    /// <param name="blocks">How many there are.</param>
    /// <param name="effective">How many equal ones they are worth, given their weights.</param>
    /// <param name="centres">How many means they are measured against.</param>
    public static Allowance For(double blocks, double effective, int centres)
    {
        double degrees = (effective - 1) * (blocks - centres) / (blocks - 1);
        return degrees > 0 ? new(Math.Max(1, degrees), Math.Sqrt(effective / degrees)) : NoVerdict;
    }

    /// <summary>For a difference, which is right even if all the noise lies on the thinner side.</summary>
    public static Allowance Larger(Allowance first, Allowance second) =>
        first.HasVerdict && second.HasVerdict
            ? new(Math.Min(first.Degrees, second.Degrees), Math.Max(first.Widening, second.Widening))
            : NoVerdict;

    /// <summary>How many times wider an interval is than the normal one; NaN if there is no verdict.</summary>
    public double Stretch(double alpha) =>
        HasVerdict ? Widening * Stats.Critical(alpha, Degrees) / Stats.Critical(alpha) : double.NaN;

    public Interval? IntervalOf(double estimate, double error, double alpha) =>
        HasVerdict ? Interval.FromError(estimate, Widening * error, alpha, Degrees) : null;
}
