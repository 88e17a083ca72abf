namespace RnnCounterfactual;

/// <summary>
/// Conformal inference for one treated unit (Chernozhukov, Wüthrich and Zhu 2021). Under each null the method is refitted on all
/// periods, and the mean residual after adoption is ranked among its moving-block shifts. It assumes stationary residuals.
/// </summary>
public sealed record Conformal : Inference
{
    private const double MostPersistence = 0.5;

    /// <inheritdoc/>
    public override string Name => "conformal";

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        RequireOneTreated(treated);
        InputException.Unless(method.TreatsPeriodsAlike, $"Conformal inference permutes periods, so it needs a method that treats all periods alike, and {method.Name} does not. " +
            "Use it with did, scm on outcomes, scm-l1, ascm, gsc, ife, mc-nnm or hcw, or use 'randomization'.");
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        Grid grid = estimate.Panel.Grid;
        int unit = estimate.Layout.Slots[0];
        int[] seen = Vec.Where(grid.Periods.Length, t => double.IsFinite(estimate.Gap(unit, t)) || (!grid.Treated[unit][t] && !double.IsNaN(grid.Outcomes[unit, t])));
        double[] gaps = [.. seen.Where(t => !grid.Treated[unit][t]).Select(t => estimate.Gap(unit, t))];
        double scale = Stats.Rms(gaps) + 1e-6 * Stats.Sd(grid.Erased().Data);
        int[] tested = Vec.Where(estimate.Effects.Count, k => estimate.Effects[k].Kind is EffectKind.Overall or EffectKind.Period);
        Interval[] found = work.Map(tested.Length, j =>
        {
            int[] periods = j == 0 ? seen : [.. seen.Where(t => !grid.Treated[unit][t] || t == estimate.Layout.Entries[tested[j]].Index)];
            Grid part = grid.PickPeriods(periods);
            return Invert(estimate.Effects[tested[j]].Value, effect => PValue(estimate.Refit, part, unit, effect, work.Inner), scale, alpha, reachable: 1.0 / periods.Length <= alpha);
        }, "conformal tests");
        // With one treated unit, its own effect is the overall one, and each time since adoption is a period.
        int adoption = grid.Adoption(unit);
        Interval? For(EffectLayout.Entry entry) => entry.Kind switch
        {
            EffectKind.Cumulative => null,
            EffectKind.Period or EffectKind.EventTime =>
                found[Array.FindIndex(tested, 1, k => estimate.Layout.Entries[k].Index == entry.Index + (entry.Kind == EffectKind.EventTime ? adoption : 0))],
            _ => found[0],
        };
        List<string> warnings = 1.0 / seen.Length > alpha ? [TestInversion.TooFew(seen.Length - 1, alpha, "shift")]
            : found.All(i => i.IsBounded) ? [] : [$"{Text.Count(found.Count(i => !i.IsBounded), "interval")} lack a limit: the test does not reject even very large effects there."];
        if (gaps.Length > 2 && Vec.Dot(gaps.AsSpan(1), gaps) / Vec.SumOfSquares(gaps) is var persistence and > MostPersistence)
            warnings.Add($"The gaps before adoption have an autocorrelation of {Text.Short(Math.Round(persistence, 2))}. Conformal intervals are too narrow where gaps drift like this; compare with 'randomization'.");
        return new InferenceResult(Name, alpha, estimate, [.. estimate.Layout.Entries.Select(For)], null, warnings);
    }

    private static double PValue(Method method, Grid grid, int unit, double effect, Work work)
    {
        // An estimator fits the periods before adoption. A repeated last period, treated, makes all the real ones count as such.
        int n = grid.Periods.Length;
        Grid extended = grid.Shifted(-effect).PickPeriods([.. Vec.Range(n), n - 1]).Assign([unit], _ => Grid.Schedule(n + 1, n));
        extended.Periods[n] = new Period(extended.Periods[n - 1].Position + 1);
        double[] residuals = Vec.Minus(extended.Outcomes[unit][..n], method.Predict(extended, work).Predictions[unit]);
        int[] treated = Vec.Where(n, t => grid.Treated[unit][t]);
        double[] sizes = Vec.Of(n, shift => Math.Abs(treated.Sum(t => residuals[(t + shift) % n])));
        return sizes.Count(s => !(s < sizes[0] * (1 - 1e-9))) / (double)n;
    }

    /// <summary>Steps outwards until the test rejects, then bisects. Zero is tried first on its side, so the interval agrees with the p-value.</summary>
    private static Interval Invert(double estimate, Func<double, double> pValue, double scale, double alpha, bool reachable)
    {
        double atZero = pValue(0);
        double Limit(int direction)
        {
            bool towardsZero = direction * estimate <= 0;
            double inside = towardsZero && atZero > alpha ? 0 : estimate, outside = double.NaN;
            for (double step = scale; double.IsNaN(outside); step *= 2)
            {
                if (!reachable || !(step < 1e4 * scale))
                    return direction * double.PositiveInfinity;
                double next = inside + direction * step;
                if (towardsZero && atZero <= alpha && direction * next >= 0)
                    outside = 0;
                else if (pValue(next) > alpha)
                    inside = next;
                else
                    outside = next;
            }
            for (int halving = 0; halving < 10; halving++)
                (inside, outside) = (inside + outside) / 2 is var middle && pValue(middle) > alpha ? (middle, outside) : (inside, middle);
            return inside;
        }
        return new Interval(Limit(-1), Limit(1), atZero);
    }
}
