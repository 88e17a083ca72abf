using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// Conformal inference for one treated unit (Chernozhukov, Wüthrich and Zhu 2021). Under each null the method is
/// refitted on all periods, and the mean residual after adoption is ranked among its moving-block shifts. It assumes
/// stationary residuals.
/// </summary>
public sealed record Conformal : Inference
{
    // Gaps with a higher autocorrelation are too far from stationary, over a panel's few periods.
    private const double MostPersistence = 0.5;

    // The search for a limit takes steps of at least this share of the outcome's spread, even after an exact fit.
    private const double LeastStep = 1e-6;

    // A shift whose statistic is within rounding of the real one ties with it.
    private const double Tie = 1 - 1e-9;

    /// <inheritdoc/>
    public override string Name => "conformal";

    internal override bool SuitsOneSeries => true;

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        RequireOneTreated(treated);
        InputException.Unless(
            method.TreatsPeriodsAlike,
            "Conformal inference permutes periods, so it needs a method that treats all periods alike, and "
                + $"{method.Name} does not. "
                + "Use it with did, scm on outcomes, scm-l1, ascm, gsc, ife, mc-nnm or hcw, or use 'placebo'."
        );
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        Grid grid = estimate.Grid;
        int unit = estimate.Layout.TreatedUnits[0];
        int[] untreated = Vec.Where(grid.PeriodCount, t => grid.IsUntreatedObservation(unit, t));
        int[] treated =
        [
            .. estimate.Layout.PositionsOf(EffectKind.Period).Select(k => estimate.Layout.Entries[k].Index),
        ];
        double[] gaps = estimate.Gaps(unit).Pick(untreated);
        double scale = Stats.Rms(gaps) + LeastStep * Stats.Sd(grid.Erased().Data);

        // The first test is of all treated periods together, and each of the others is of one.
        int[][] tested = [treated, .. treated.Select(period => new[] { period })];
        double MeanGap(int[] periods) =>
            periods.Sum(t => grid.Weight(unit, t) * estimate.Gap(unit, t)) / periods.Sum(t => grid.Weight(unit, t));
        Interval Test(int[] periods)
        {
            Grid part = grid.PickPeriods([.. untreated.Concat(periods).Order()]) with { Anticipation = 0 };
            double PValueOf(double effect) => PValue(estimate.Refit, part, unit, effect, work.Inner);
            bool canReject = 1.0 / part.PeriodCount <= alpha;
            return canReject
                ? LimitSearch.Invert(MeanGap(periods), PValueOf, scale, alpha)
                : RnnCounterfactual.Interval.Unbounded with
                {
                    PValue = PValueOf(0),
                };
        }
        Interval[] found = work.Map(tested.Length, k => Test(tested[k]), "conformal tests");

        // With one treated unit, its own effect is the overall one, and each time since adoption is a period.
        Interval InPeriod(int period) => found[1 + Array.IndexOf(treated, period)];
        Interval? For(EffectLayout.Entry entry) =>
            entry.Kind switch
            {
                EffectKind.Cumulative or EffectKind.Anticipation => null,
                EffectKind.Period => InPeriod(entry.Index),
                EffectKind.EventTime => InPeriod(estimate.Layout.Clock.PeriodAt(unit, entry.Index)!.Value),
                _ => found[0],
            };
        IEnumerable<string> warnings = Warnings(found, gaps, untreated.Length + treated.Length, alpha);
        return new InferenceResult(Name, alpha, estimate, [.. estimate.Layout.Entries.Select(For)], null, warnings);
    }

    private static IEnumerable<string> Warnings(Interval[] intervals, double[] gaps, int periods, double alpha)
    {
        yield return "Conformal intervals are known to be too narrow on real panels: in placebo runs, the 95% interval "
            + "covers 75% of the time. Compare with 'placebo'.";
        int open = intervals.Count(interval => !interval.IsBounded);
        if (1.0 / periods > alpha)
            yield return TestInversion.TooFew(periods - 1, alpha, "shift");
        else if (open > 0)
            yield return $"{Wording.Count(open, "interval")} lack a limit: "
                + "the test does not reject even very large effects there.";

        double persistence = Stats.Autocorrelation(gaps);
        if (gaps.Length > 2 && persistence > MostPersistence)
            yield return "The gaps before adoption have an autocorrelation of "
                + $"{Wording.Short(Math.Round(persistence, 2))}. "
                + "Conformal intervals are at their worst where gaps drift like this.";
    }

    private static double PValue(Method method, Grid grid, int unit, double effect, Work work)
    {
        // An estimator fits the periods before adoption. A repeated last period, treated, makes all the real ones count
        // as such.
        int n = grid.PeriodCount;
        Grid underNull = grid.Shifted(-effect);
        Grid extended = underNull.PickPeriods([.. Vec.Range(n), n - 1]).Assign([unit], _ => Grid.Schedule(n + 1, n));
        extended.Periods[n] = new Period(extended.Periods[n - 1].Position + 1);
        double[] residuals = Vec.Minus(underNull.Outcomes[unit], method.Predict(extended, work).Predictions[unit]);

        int[] treated = Vec.Where(n, t => grid.Treated[unit][t]);
        double Statistic(int shift) => Math.Abs(treated.Sum(t => grid.Weight(unit, t) * residuals[(t + shift) % n]));
        double[] statistics = Vec.Of(n, Statistic);
        int smaller = statistics.Count(statistic => statistic < statistics[0] * Tie);
        return (n - smaller) / (double)n;
    }
}
