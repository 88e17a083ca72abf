namespace RnnCounterfactual;

/// <summary>Inverts a two-sided randomization test in closed form.</summary>
internal static class TestInversion
{
    /// <summary>
    /// At a null value that lies d below the estimate, a placebo equals value + slope d, and it counts against rejection when it is
    /// at least |d| in size. For |slope| &lt; 1 that holds on one interval around d = 0, so the p-value falls steadily on either
    /// side, and each limit is an order statistic of those intervals' ends.
    /// </summary>
    public static Interval Invert(double estimate, IReadOnlyList<(double Value, double Slope)> placebos, double alpha)
    {
        int n = placebos.Count, atZero = 0;
        double[] above = new double[n], below = new double[n];
        for (int q = 0; q < n; q++)
        {
            var (value, slope) = placebos[q];
            // A placebo that moves as fast as the statistic can never be outrun.
            if (Math.Abs(slope) >= 1 - 1e-6)
                (above[q], below[q]) = (double.PositiveInfinity, double.NegativeInfinity);
            else
                (above[q], below[q]) = (Math.Max(value / (1 - slope), -value / (1 + slope)), Math.Min(value / (1 - slope), -value / (1 + slope)));
            atZero += below[q] <= estimate && estimate <= above[q] ? 1 : 0;
        }
        Array.Sort(above);
        Array.Sort(below);
        int needed = Needed(n, alpha);
        double p = (1.0 + atZero) / (1 + n);
        return needed == 0 ? Interval.Unbounded with { PValue = p } : new Interval(estimate - above[n - needed], estimate - below[needed - 1], p);
    }

    /// <summary>How many placebos must count for the p-value to exceed alpha. Zero means that the test can never reject.</summary>
    public static int Needed(int placebos, double alpha) => Enumerable.Range(0, placebos + 1).First(count => (1.0 + count) / (1 + placebos) > alpha);

    public static string TooFew(int placebos, double alpha, string what) => placebos == 0
        ? $"The {Text.Percent(1 - alpha)} interval is unbounded: there are no {what}s to test against."
        : $"The {Text.Percent(1 - alpha)} interval is unbounded: it needs {Math.Ceiling(1 / alpha - 1 - 1e-9)} {what}s, and there are {placebos}. " +
          $"The highest level that they can reach is {Text.Percent(Math.Floor(1000.0 * placebos / (placebos + 1)) / 1000)} (alpha {Text.Exact(Math.Ceiling(1000.0 / (placebos + 1)) / 1000)}).";
}
