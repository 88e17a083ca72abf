using RnnCounterfactual.Contract;
using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Planning;

/// <summary>
/// An untreated panel, divided into the periods that the search sees and the last ones, which it does not.
/// </summary>
internal sealed class PlanningHistory
{
    // A method needs a few periods to fit. The search then needs three windows, and the unseen periods hold a window
    // and three more periods to scale it by.
    private const int ShortestFit = 3;
    private const int SpareSearched = 2;
    private const int SpareUnseen = 3;

    // More unseen periods make the test sharper and the search staler. Up to a quarter of the history costs the search
    // nothing on the two suites.
    private const double UnseenShare = 0.25;
    private const int EnoughUnseen = 24;

    // A filled outcome is smoother than a real one, so a unit with more gaps would look easier to forecast than it is.
    private const double MostMissing = 0.2;

    public PlanningHistory(Panel panel, DesignPlanner planner, Work work)
    {
        Stats.CheckAlpha(planner.Alpha);

        InputException.Unless(
            planner.Method is Estimator,
            $"{planner.Method.Name} has no placebo test, and a plan's power comes from one. Use another method, such as did."
        );
        panel = Gate.Admit(planner.Method, panel).Panel;
        InputException.Unless(
            planner.Durations.Count > 0 && planner.Durations.Min() >= 1,
            "Give at least one duration, of 1 period or more."
        );
        Grid all = panel.Grid;
        InputException.Unless(
            all.TreatedUnits().Length == 0,
            "A design needs a panel in which no unit is treated. End it before any treatment."
        );

        int longest = planner.Durations.Max();
        const int Spare = ShortestFit + SpareSearched + SpareUnseen;
        InputException.Unless(
            all.PeriodCount >= 2L * longest + Spare,
            $"A test of {Wording.Count(longest, "period")} needs a history of {2L * longest + Spare}, "
                + $"and there are {all.PeriodCount}. "
                + (
                    all.PeriodCount >= Spare + 2
                        ? $"The longest that this one allows is {(all.PeriodCount - Spare) / 2}."
                        : ""
                )
        );
        int wanted = planner.UnseenPeriods ?? Math.Min(EnoughUnseen, (int)(UnseenShare * all.PeriodCount));
        Unseen = Math.Clamp(wanted, longest + SpareUnseen, all.PeriodCount - longest - ShortestFit - SpareSearched);
        SearchEnd = all.PeriodCount - Unseen;

        // The order rests on the searched periods alone, so that nothing in the later ones can break a tie.
        Grid searched = all.PickPeriods(Vec.Range(SearchEnd));
        bool IsUsable(int unit) =>
            searched.HasUntreatedObservation(unit) && all.Outcomes[unit][SearchEnd..].ContainsAnyExcept(double.NaN);
        Grid = all.PickUnits([.. searched.CanonicalOrder().Where(IsUsable)]);
        string[] leftOut = [.. all.Units.Except(Grid.Units)];
        string lacking =
            $"Left out {Wording.Count(leftOut.Length, "unit")} without outcomes both before and from "
            + $"{all.Periods[SearchEnd]}: {Wording.List(leftOut)}.";
        Warnings = [.. panel.Warnings, .. leftOut.Length > 0 ? [lacking] : Array.Empty<string>()];
        InputException.Unless(
            Grid.UnitCount > 1,
            $"A design needs several units, and there is {Wording.Count(Grid.UnitCount, "usable unit")}."
        );

        int[] flat = Vec.Where(Grid.UnitCount, unit => Parts(unit).Any(NeverVaries));
        int[] patchy = [.. Vec.Where(Grid.UnitCount, unit => Parts(unit).Any(IsPatchy)).Except(flat)];
        Unfit = [.. flat, .. patchy];
        IEnumerable<string> Named(int[] units, string why) =>
            units.Length == 0
                ? []
                :
                [
                    $"These units are no candidates, since {why}: {Wording.List(Grid.Units.Pick(units).InLabelOrder(unit => unit))}.",
                ];
        Warnings =
        [
            .. Warnings,
            .. Named(flat, $"their outcome never varies before or from {all.Periods[SearchEnd]}"),
            .. Named(
                patchy,
                $"over {Wording.Percent(MostMissing)} of their outcomes are missing before or from {all.Periods[SearchEnd]}"
            ),
        ];

        Work = work;
        IsLog = panel.IsLog;
        Blocks = Grid.Blocks();
        Searched = Filled(SearchEnd, planner.Seed);
        Outcomes = Filled(all.PeriodCount, planner.Seed);
        SearchForecasts = new QuickForecasts(Searched);
        Forecasts = new QuickForecasts(Outcomes);
    }

    public Grid Grid { get; }

    public Work Work { get; }

    public bool IsLog { get; }

    public string[] Warnings { get; }

    /// <summary>The units whose history cannot show how well they are forecast. They may still be donors.</summary>
    public int[] Unfit { get; }

    public int[][] Blocks { get; }

    /// <summary>How many of the last periods the search does not see.</summary>
    public int Unseen { get; }

    /// <summary>The first of those.</summary>
    public int SearchEnd { get; }

    /// <summary>The outcomes that the search sees, with their gaps filled.</summary>
    public Matrix Searched { get; }

    /// <summary>All outcomes, with their gaps filled.</summary>
    public Matrix Outcomes { get; }

    public QuickForecasts SearchForecasts { get; }

    public QuickForecasts Forecasts { get; }

    public int[] UnitsOf(IEnumerable<int> blocks) => [.. blocks.SelectMany(block => Blocks[block])];

    /// <summary>An outcome on its own scale, where the panel holds logs.</summary>
    public double Level(double outcome) => IsLog ? Math.Exp(outcome) : outcome;

    /// <summary>The first periods of some evenly spaced windows in the later half of the searched periods.</summary>
    public int[] SearchOrigins(int duration, int most)
    {
        int last = SearchEnd - duration;
        return Spaced(Math.Max(ShortestFit, last / 2), last, most);
    }

    /// <summary>The same within the unseen periods.</summary>
    public int[] UnseenOrigins(int duration, int most) => Spaced(SearchEnd, Grid.PeriodCount - duration, most);

    private double[][] Parts(int unit) => [Grid.Outcomes.Row(unit)[..SearchEnd], Grid.Outcomes.Row(unit)[SearchEnd..]];

    private static bool NeverVaries(double[] outcomes) =>
        Stats.Observed(outcomes) is { Length: > 1 } seen && seen.Min() == seen.Max();

    private static bool IsPatchy(double[] outcomes) => outcomes.Count(double.IsNaN) > MostMissing * outcomes.Length;

    private static int[] Spaced(int first, int last, int most)
    {
        int count = Math.Min(most, last - first + 1);
        return Vec.Of(count, k => last - (count - 1 - k) * (last - first) / Math.Max(1, count - 1));
    }

    private Matrix Filled(int end, int seed) =>
        Imputer
            .Fill(new UntreatedPanel(Grid.PickPeriods(Vec.Range(end))), Imputation.TwoWay, seed, Work.Silent)
            .Item1.Y;
}
