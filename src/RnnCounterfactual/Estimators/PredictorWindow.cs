using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// The periods that a predictor is averaged over, given an adoption. Checks pretend earlier adoptions than the one that
/// the window was chosen for. A window is then cut short at that date or, if none of it would be left, moved before it.
/// </summary>
internal sealed class PredictorWindow
{
    private readonly UntreatedPanel panel;
    private readonly Predictor predictor;
    private readonly int adoption;

    /// <summary>The periods before adoption that lie in the window as it was given.</summary>
    private readonly int[] given;

    private readonly int[] used;

    public PredictorWindow(UntreatedPanel panel, Predictor predictor, int adoption)
    {
        this.panel = panel;
        this.predictor = predictor;
        this.adoption = adoption;
        given = Vec.Where(adoption, t => !(PositionOf(t) < predictor.First || PositionOf(t) > predictor.Last));
        bool startsLater = predictor.First > PositionOf(adoption - 1);
        used = startsLater ? Vec.Range(adoption)[^Length()..] : given;
    }

    public string Name =>
        used.Length == 0
            ? predictor.Column
            : $"{predictor.Column} {Period.Span(panel.Periods[used[0]], panel.Periods[used[^1]])}";

    /// <summary>Whether the window was cut short or moved.</summary>
    public bool IsAltered => ReachesAdoption || given.Length < used.Length;

    private bool ReachesAdoption => predictor.Last >= PositionOf(adoption);

    private bool IsOutcome => predictor.Column == panel.Grid.OutcomeName;

    /// <summary>Some units' means, with NaN for one that has no value in the window.</summary>
    public double[] Means(int[] units)
    {
        Matrix source = IsOutcome ? panel.Y : panel.CovariateValues(predictor.Column);
        return Array.ConvertAll(units, unit => Stats.Mean(source.Row(unit).Pick(used)));
    }

    /// <summary>Why the window does not suit a real adoption, for which nothing is moved; null if it does.</summary>
    /// <param name="units">The units that are compared.</param>
    /// <param name="anticipates">Whether the fit's adoption is the start of anticipation.</param>
    public string? Objection(int[] units, bool anticipates)
    {
        string subject = $"The window of the predictor '{predictor.Column}'";
        if (ReachesAdoption)
            return $"{subject} reaches into {(anticipates ? "the anticipation of " : "")}treatment, which starts in "
                + $"{panel.Periods[adoption]}. End it earlier.";
        if (given.Length == 0)
            return $"{subject} holds no period before treatment.";

        // The outcome's gaps are filled before the fit.
        int absent = IsOutcome ? -1 : Array.FindIndex(Means(units), double.IsNaN);
        return absent < 0
            ? null
            : $"The predictor '{Name}' has no value for unit '{panel.Units[units[absent]]}'. "
                + "Widen the window, or exclude that unit.";
    }

    private double PositionOf(int period) => panel.Grid.Periods[period].Position;

    /// <summary>The window's number of periods, as far as the history has them. The panel may end before the window.</summary>
    private int Length()
    {
        double usualStep = Stats.Median(Vec.Of(panel.PeriodCount - 1, t => PositionOf(t + 1) - PositionOf(t)));
        double width = predictor.Last - predictor.First ?? 0;
        return (int)Math.Clamp(Math.Round(width / usualStep) + 1, 1, adoption);
    }
}
