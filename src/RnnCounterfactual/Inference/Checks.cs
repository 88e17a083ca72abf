namespace RnnCounterfactual;

/// <summary>Checks of an estimate's credibility. Each refits the method, and returns a table.</summary>
public static class Checks
{
    /// <summary>
    /// Pretends that every unit adopted earlier, and estimates the effect on the untreated periods in between, with a randomization
    /// interval. It should be near zero.
    /// </summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="periods">How many periods earlier; by default half of the shortest history.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="progress">Hears of the placebos.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table InTimePlacebo(this Estimate estimate, int? periods = null, double alpha = 0.05, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        var (shift, test) = Backdated(estimate, periods, history => history / 2, alpha, new Work(progress, cancellation));
        return new Table("in-time", ["periods_earlier", "effect", "lower", "upper", "p_value"], [[shift, test.Effects[0].Value, test.Interval.Lower, test.Interval.Upper, test.Interval.PValue]]);
    }

    /// <summary>
    /// Holds out the last periods before adoption and predicts them. The last row tests them jointly, by the rank of the largest
    /// standardised gap among the placebos'.
    /// </summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="periods">How many to hold out; by default a quarter of the shortest history, and at most five.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="progress">Hears of the placebos.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table PreTrendTest(this Estimate estimate, int? periods = null, double alpha = 0.05, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        var (shift, test) = Backdated(estimate, periods, history => Math.Clamp(history / 4, 1, 5), alpha, new Work(progress, cancellation));
        int[] held = Vec.Where(test.Effects.Count, k => test.Effects[k].Kind == EffectKind.EventTime);
        Effect[] effects = test.Effects.Pick(held);
        Matrix gaps = Matrix.OfRows([[.. effects.Select(e => e.Value)], .. Vec.Of(test.Errors!.Rows, q => test.Errors.Row(q).Pick(held))]);
        double[] spread = Vec.Of(held.Length, k => Stats.Rms(gaps.Column(k)));
        double[] largest = Vec.Of(gaps.Rows, q => Stats.Observed(gaps.Row(q).Zip(spread, (gap, sd) => Math.Abs(gap) / sd)).DefaultIfEmpty().Max());
        return new Table("pre-trend", ["event_time", "effect", "lower", "upper", "p_value"],
        [
            .. effects.Select(e => (object?[])[Text.Exact(int.Parse(e.Label, System.Globalization.CultureInfo.InvariantCulture) - shift), e.Value, e.Interval!.Lower, e.Interval.Upper, e.Interval.PValue]),
            ["joint", null, null, null, largest.Count(s => s >= largest[0]) / (double)largest.Length],
        ]);
    }

    /// <summary>The overall effect without each control in turn, the most influential first.</summary>
    public static Table LeaveOneDonorOut(this Estimate estimate, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        RequireLeakFree(estimate);
        Grid grid = estimate.Panel.Grid;
        int[] controls = [.. Vec.Range(grid.Units.Length).Except(estimate.Layout.Slots)];
        InputException.Unless(controls.Length >= 2, $"Leaving a donor out needs at least 2 never-treated units; there are {controls.Length}.");
        double[] change = UnitResampling.Deviations(estimate, Array.ConvertAll(controls, left => Vec.Where(grid.Units.Length, i => i != left)), new Work(progress, cancellation), "leave one out").Column(0);
        return Table.Of("leave-one-out", "donor,att,change", controls.Zip(change).OrderByDescending(c => Math.Abs(c.Second)), c => [grid.Units[c.First], estimate.Att + c.Second, c.Second]);
    }

    private static void RequireLeakFree(Estimate estimate) =>
        InputException.Unless(estimate.Method is Estimator, $"{estimate.Method.Name} reads treated outcomes, so this check is not valid for it.");

    private static (int Shift, InferenceResult Test) Backdated(Estimate estimate, int? periods, Func<int, int> usual, double alpha, Work work)
    {
        RequireLeakFree(estimate);
        Grid grid = estimate.Panel.Grid;
        int[] slots = estimate.Layout.Slots;
        int history = slots.Min(grid.Adoption), shift = periods ?? usual(history);
        InputException.Unless(shift >= 1 && shift < history, $"Moving adoption {Text.Count(Math.Max(shift, 1), "period")} earlier needs a longer history; the shortest is {history}.");
        // Really treated cells are gone, and nothing after the last real adoption is needed.
        Grid early = (grid with { Outcomes = grid.Erased() }).Assign(slots, s => Grid.Schedule(grid.Periods.Length, grid.Adoption(slots[s]) - shift)).PickPeriods(Vec.Range(slots.Max(grid.Adoption)));
        return (shift, new RandomizationTest { Seed = estimate.Method.Seed }.Run(estimate.Method.Run(new Panel(early).Usable(), work), alpha, work));
    }
}
