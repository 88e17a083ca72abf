namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// A placebo's effect as a function of the null: Value + Slope d, for a null that lies d below the estimate.
/// </summary>
internal readonly record struct PlaceboLine(double Value, double Slope = 0)
{
    /// <summary>The real assignment moves with the null one for one.</summary>
    public bool IsReal => Slope == 1;
}

/// <summary>Inverts a two-sided randomization test in closed form.</summary>
internal static class TestInversion
{
    // A placebo that moves as fast as the statistic, up to rounding, can never be outrun.
    private const double SteepestSlope = 1 - 1e-6;

    /// <summary>
    /// At a null that lies d below the estimate, a placebo counts against rejection when it is at least |d| in size.
    /// For |slope| &lt; 1 that holds on one range around d = 0, so the p-value falls steadily on either side, and each
    /// limit is an order statistic of those ranges' ends.
    /// </summary>
    public static Interval Invert(double estimate, IReadOnlyList<PlaceboLine> placebos, double alpha)
    {
        int n = placebos.Count;
        double[] starts = new double[n];
        double[] ends = new double[n];
        int countingAtZero = 0;
        for (int k = 0; k < n; k++)
        {
            (starts[k], ends[k]) = RangeThatCounts(placebos[k]);
            countingAtZero += starts[k] <= estimate && estimate <= ends[k] ? 1 : 0;
        }
        double pValue = (1.0 + countingAtZero) / (1 + n);

        int needed = Needed(n, alpha);
        if (needed == 0)
            return Interval.Unbounded with { PValue = pValue };
        double farthestBelow = ends.OrderDescending().ElementAt(needed - 1);
        double farthestAbove = starts.Order().ElementAt(needed - 1);
        return new Interval(estimate - farthestBelow, estimate - farthestAbove, pValue);
    }

    /// <summary>
    /// How many placebos must count for the p-value to exceed alpha. Zero means that the test can never reject.
    /// </summary>
    public static int Needed(int placebos, double alpha) =>
        Enumerable.Range(0, placebos + 1).First(count => (1.0 + count) / (1 + placebos) > alpha);

    public static string TooFew(int placebos, double alpha, string what)
    {
        string unbounded = $"The {Wording.Percent(1 - alpha)} confidence interval is unbounded:";
        if (placebos == 0)
            return $"{unbounded} there are no {what}s to test against.";

        // Rounded to a tenth of a percent, towards what can be reached.
        double needed = Math.Ceiling(1 / alpha - 1 - 1e-9);
        double highestLevel = Math.Floor(1000.0 * placebos / (placebos + 1)) / 1000;
        double lowestAlpha = Math.Ceiling(1000.0 / (placebos + 1)) / 1000;
        return $"{unbounded} it needs {needed} {what}s, and there are {placebos}. "
            + $"The highest level that they can reach is {Wording.Percent(highestLevel)} (alpha "
            + $"{Wording.Exact(lowestAlpha)}).";
    }

    /// <summary>The values of d for which |value + slope d| is at least |d|.</summary>
    private static (double From, double To) RangeThatCounts(PlaceboLine placebo)
    {
        if (Math.Abs(placebo.Slope) >= SteepestSlope)
            return (double.NegativeInfinity, double.PositiveInfinity);
        double equal = placebo.Value / (1 - placebo.Slope);
        double opposite = -placebo.Value / (1 + placebo.Slope);
        return (Math.Min(equal, opposite), Math.Max(equal, opposite));
    }
}
