using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// The default's standard error and its reference distribution. Its two constants were chosen on real panels, so it is
/// no exact test. docs/inference.md has the rule, and docs/coverage.md its record.
/// </summary>
internal static class Calibrated
{
    /// <summary>Fewer placebos cannot show how far the largest error of a path reaches. With three, the band would cover 80%.</summary>
    public const int FewestForABand = 8;

    // A few heavy-tailed errors mostly understate their spread. With 4, the network covers 92% among 8 donors.
    private const double Margin = 7;

    // Scaled errors pass 3.7 root mean squares once in a hundred times, as Student's t with these degrees does.
    private const double Degrees = 4;

    private static readonly double ToUnitVariance = Math.Sqrt((Degrees - 2) / Degrees);

    /// <param name="errors">The scaled placebo effects. NaN marks one that is missing.</param>
    /// <param name="blocks">How many independent blocks they are made of.</param>
    public static double StandardError(IEnumerable<double> errors, int blocks)
    {
        double[] seen = Stats.Observed(errors);
        return StandardError(Vec.Rms(seen), Math.Min(blocks, seen.Length));
    }

    /// <summary>The same from the root mean square of so many independent errors.</summary>
    public static double StandardError(double spread, int count) => spread * Math.Sqrt(1 + Margin / count);

    /// <summary>In standard errors: 1.96 at 5%.</summary>
    public static double Critical(double alpha) => ToUnitVariance * Stats.Critical(alpha, Degrees);

    public static Interval IntervalOf(double estimate, double error, double alpha) =>
        Interval.FromError(estimate, ToUnitVariance * error, alpha, Degrees);

    /// <summary>How many times wider than the pointwise intervals a band for a whole path is.</summary>
    /// <param name="errors">Placebos by the path's points.</param>
    /// <param name="standardErrors">Those of the points.</param>
    /// <param name="blocks">How many independent blocks the placebos are made of.</param>
    public static double BandFactor(Matrix errors, double[] standardErrors, int blocks)
    {
        double Largest(int placebo) =>
            Vec.Of(errors.Columns, k => Math.Abs(errors[placebo, k]) / standardErrors[k])
                .Where(double.IsFinite)
                .DefaultIfEmpty(double.NaN)
                .Max();
        double factor = StandardError(Vec.Of(errors.Rows, Largest), blocks);
        return factor > 1 ? factor : 1;
    }
}
