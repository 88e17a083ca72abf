using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Planning;

/// <summary>
/// The planned test as it would have gone in some past windows: how large random sets' errors were there, each over the
/// error that the periods before the window foretold for it.
/// </summary>
internal sealed class TestRehearsal
{
    /// <summary>The power at which an effect counts as detectable.</summary>
    public const double UsualPower = 0.8;

    // The rehearsed windows overlap, so the real test's periods differ more from them than they do from each other. On
    // real panels, an effect must be this much larger to be found as often as in the rehearsal.
    private const double Surprise = 1.15;

    private const int Halvings = 40;

    private readonly PlanningHistory history;
    private readonly int[][] sets;
    private readonly int duration;
    private readonly Window[] windows;

    /// <param name="history">The panel.</param>
    /// <param name="placebos">Random sets in the unseen windows, all of one size and duration.</param>
    /// <param name="errors">The real method's mean error in each.</param>
    /// <param name="alpha">The level of the test.</param>
    public TestRehearsal(PlanningHistory history, PretendedTest[] placebos, double[] errors, double alpha)
    {
        this.history = history;
        sets = [.. placebos.Select(test => test.Units)];
        duration = placebos[0].Duration;
        int controls = history.Blocks.Length - sets[0].DistinctBy(history.Grid.BlockOf).Count();
        Window WindowOf(IGrouping<int, int> own)
        {
            Func<int[], double> scaleOf = Scales(Before(own.Key));
            double[] ratios = [.. own.Select(k => errors[k] / scaleOf(placebos[k].Units)).Where(double.IsFinite)];
            return new Window(own.Key, ratios, Critical(ratios, controls, alpha));
        }
        windows =
        [
            .. Vec.Range(placebos.Length)
                .GroupBy(k => placebos[k].Origin)
                .Select(WindowOf)
                .Where(window => window.Ratios.Length > 0),
        ];
    }

    /// <summary>The typical error by which the placebos of a window were scaled.</summary>
    public double SizeBefore(int origin) => Before(origin).Size;

    /// <summary>The error that some profiles foretell for any set, above the floor that the test sets.</summary>
    public Func<int[], double> Scales(ErrorProfiles profiles)
    {
        double Variance(int[] units) => Math.Pow(profiles.ErrorOf(units, history.Grid.Weight), 2);
        double floor = ErrorProfiles.Floor(sets.Select(Variance));
        return units => Math.Sqrt(double.Hypot(Variance(units), floor));
    }

    /// <summary>Whether the test rejects in a window; null if it could not be rehearsed there.</summary>
    public bool? Rejects(int origin, double ratio) =>
        Array.Find(windows, window => window.Origin == origin) is { } own && double.IsFinite(ratio)
            ? Math.Abs(ratio) > own.Critical
            : null;

    /// <summary>The chance of finding an effect of so many foretold errors, of either sign.</summary>
    public double Power(double effect)
    {
        double Found(Window window, double signed) =>
            window.Ratios.Count(ratio => Math.Abs(ratio + signed / Surprise) > window.Critical)
            / (double)window.Ratios.Length;
        return Stats.Mean(windows.Select(window => (Found(window, effect) + Found(window, -effect)) / 2));
    }

    /// <summary>The smallest effect with the usual power, in foretold errors.</summary>
    public double Detectable()
    {
        if (windows.Length == 0)
            return double.NaN;

        double low = 0;
        double high = Surprise * windows.Max(window => window.Critical + window.Ratios.Max(Math.Abs));
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Power(middle) >= UsualPower ? (low, middle) : (middle, high);
        }
        return high;
    }

    /// <summary>By the rule of the real test, which has more placebos than a window has.</summary>
    private static double Critical(double[] ratios, int blocks, double alpha) =>
        ratios.Length == 0
            ? double.NaN
            : Calibrated.Critical(alpha) * Calibrated.StandardError(Vec.Rms(ratios), blocks);

    private ErrorProfiles Before(int origin) => history.Forecasts.Profiles(origin - history.Unseen, origin, duration);

    private sealed record Window(int Origin, double[] Ratios, double Critical);
}
