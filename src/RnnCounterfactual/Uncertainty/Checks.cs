using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>Checks of an estimate's credibility. Each refits the method, and returns a table.</summary>
public static class Checks
{
    // Holding out more would turn a test of the last periods into a long forecast.
    private const int MostHeldOutPeriods = 5;

    /// <summary>
    /// Pretends that every unit adopted earlier, and estimates the effect on the untreated periods in between, with a
    /// randomization interval. It should be near zero.
    /// </summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="periods">How many periods earlier; by default half of the shortest history.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="progress">Hears of the placebos.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table InTimePlacebo(
        this Estimate estimate,
        int? periods = null,
        double alpha = 0.05,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        int shift = periods ?? ShortestHistory(estimate) / 2;
        InferenceResult test = Backdated(estimate, shift, alpha, new Work(progress, cancellation));
        var (lower, upper, pValue) = test.Interval;
        return Table.OneRow(
            "in-time",
            "periods_earlier,effect,lower,upper,p_value",
            shift,
            test.Effects[0].Value,
            lower,
            upper,
            pValue
        );
    }

    /// <summary>
    /// Holds out the last periods before adoption and predicts them. The last row tests them jointly, by the rank of
    /// the largest standardised gap among the placebos'.
    /// </summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="periods">
    /// How many to hold out; by default a quarter of the shortest history, and at most five.
    /// </param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="progress">Hears of the placebos.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table PreTrendTest(
        this Estimate estimate,
        int? periods = null,
        double alpha = 0.05,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        int shift = periods ?? Math.Clamp(ShortestHistory(estimate) / 4, 1, MostHeldOutPeriods);
        InferenceResult test = Backdated(estimate, shift, alpha, new Work(progress, cancellation));
        int[] held = Vec.Where(test.Effects.Count, k => test.Effects[k].Kind == EffectKind.EventTime);
        Effect[] effects = test.Effects.Pick(held);

        object?[] Row(Effect effect)
        {
            int eventTime = int.Parse(effect.Label, System.Globalization.CultureInfo.InvariantCulture) - shift;
            var (lower, upper, pValue) = effect.Interval!;
            return [Wording.Exact(eventTime), effect.Value, lower, upper, pValue];
        }
        double joint = JointPValue([.. effects.Select(effect => effect.Value)], test.Errors!.PickColumns(held));
        return new Table(
            "pre-trend",
            ["event_time", "effect", "lower", "upper", "p_value"],
            [.. effects.Select(Row), ["joint", null, null, null, joint]]
        );
    }

    /// <summary>The overall effect without each control in turn, the most influential first.</summary>
    public static Table LeaveOneDonorOut(
        this Estimate estimate,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        RequireLeakFree(estimate);
        Grid grid = estimate.Grid;
        int[] controls = grid.Controls();
        InputException.Unless(
            controls.Length >= 2,
            $"Leaving a donor out needs at least 2 never-treated units; there are {controls.Length}."
        );

        int[][] samples = Array.ConvertAll(controls, left => Vec.RangeWithout(grid.UnitCount, left));
        var work = new Work(progress, cancellation);
        double[] changes = UnitResampling.Deviations(estimate, samples, work, "leave one out").Column(0);
        IEnumerable<int> byInfluence = Vec.Range(controls.Length).OrderByDescending(k => Math.Abs(changes[k]));
        object?[] Row(int k) => [grid.Units[controls[k]], estimate.Att + changes[k], changes[k]];
        return Table.Of("leave-one-out", "donor,att,change", byInfluence, Row);
    }

    private static void RequireLeakFree(Estimate estimate) =>
        InputException.Unless(
            estimate.Method is Estimator,
            $"{estimate.Method.Name} reads treated outcomes, so this check is not valid for it."
        );

    private static int ShortestHistory(Estimate estimate) => estimate.Layout.Slots.Min(estimate.Grid.Adoption);

    /// <summary>
    /// The share of the placebos, and of the real gaps among them, whose largest standardised gap is at least the real
    /// one.
    /// </summary>
    private static double JointPValue(double[] gaps, Matrix placebos)
    {
        Matrix all = Matrix.OfRows([gaps, .. Vec.Of(placebos.Rows, placebos.Row)]);
        double[] spreads = Vec.Of(all.Columns, k => Stats.Rms(all.Column(k)));
        double Largest(int row)
        {
            double[] sizes = Vec.Of(all.Columns, k => Math.Abs(all[row, k]) / spreads[k]);
            return Stats.Observed(sizes).DefaultIfEmpty().Max();
        }
        double[] largest = Vec.Of(all.Rows, Largest);
        return largest.Count(size => size >= largest[0]) / (double)largest.Length;
    }

    /// <summary>The test of an adoption that is pretended some periods earlier.</summary>
    private static InferenceResult Backdated(Estimate estimate, int shift, double alpha, Work work)
    {
        RequireLeakFree(estimate);
        Grid grid = estimate.Grid;
        int[] treated = estimate.Layout.Slots;
        int history = ShortestHistory(estimate);
        InputException.Unless(
            shift >= 1 && shift < history,
            $"Moving adoption {Wording.Count(Math.Max(shift, 1), "period")} earlier needs a longer history; "
                + $"the shortest is {history}."
        );

        // Really treated cells are gone, and nothing after the last real adoption is needed.
        Grid untreated = grid with { Outcomes = grid.Erased() };
        bool[] EarlySchedule(int slot) => Grid.Schedule(grid.PeriodCount, grid.Adoption(treated[slot]) - shift);
        Grid early = untreated.Assign(treated, EarlySchedule).PickPeriods(Vec.Range(treated.Max(grid.Adoption)));
        Estimate pretended = estimate.Method.Run(new Panel(early).Usable(), work);
        return new RandomizationTest { Seed = estimate.Method.Seed }.Run(pretended, alpha, work);
    }
}
