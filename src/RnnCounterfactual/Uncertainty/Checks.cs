using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>Checks of an estimate's credibility. Each refits the method, and returns a table.</summary>
public static class Checks
{
    // Effects that linger mostly show at once.
    private const int UsualCarryOver = 3;

    /// <summary>
    /// Pretends that every unit adopted earlier, and estimates the effect on the untreated periods in between, with a
    /// placebo interval. It should be near zero.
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
        int shift = periods ?? HeldOut.ShortestHistory(estimate) / 2;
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
    /// the largest standardised gap among the placebos'. A large p-value may only mean a weak test, so each row also
    /// has its equivalence bound: the smallest size that the gap is shown to stay within, by two one-sided tests at
    /// alpha.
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
        int shift = periods ?? HeldOut.UsualLength(estimate);
        InferenceResult test = Backdated(estimate, shift, alpha, new Work(progress, cancellation));
        return PreTrendTable(estimate, test, shift);
    }

    /// <summary>
    /// For treatment that switches off: the gaps in the first periods after it ends, which the estimate takes as
    /// untreated. The table is laid out as that of <see cref="PreTrendTest"/>.
    /// </summary>
    /// <param name="estimate">The estimate.</param>
    /// <param name="periods">How many periods to test; by default three.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="progress">Hears of the placebos.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table CarryOverTest(
        this Estimate estimate,
        int? periods = null,
        double alpha = 0.05,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        RequireLeakFree(estimate);
        var work = new Work(progress, cancellation);
        InferenceResult test = Test(HeldOut.AfterExit(estimate, periods ?? UsualCarryOver, work), alpha, work);
        return ByEventTime("carry-over", "periods_after", test, first: 1);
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

        // The changes are small, so the refits must be as exact as the estimate.
        Method method = estimate.Refit.InFull();
        double[] changes = UnitResampling.Deviations(estimate, method, samples, work, "leave one out").Column(0);
        IEnumerable<int> byInfluence = Vec.Range(controls.Length).OrderByDescending(k => Math.Abs(changes[k]));
        object?[] Row(int k) => [grid.Units[controls[k]], estimate.Att + changes[k], changes[k]];
        return Table.Of("leave-one-out", "donor,att,change", byInfluence, Row);
    }

    private static void RequireLeakFree(Estimate estimate) =>
        InputException.Unless(
            estimate.Method is Estimator,
            $"{estimate.Method.Name} reads treated outcomes, so this check is not valid for it."
        );

    private static InferenceResult Backdated(Estimate estimate, int shift, double alpha, Work work)
    {
        RequireLeakFree(estimate);
        return Test(HeldOut.Backdated(estimate, shift, estimate.Method, work), alpha, work);
    }

    private static InferenceResult Test(Estimate pretended, double alpha, Work work) =>
        (RandomizationTest.Usual with { Seed = pretended.Method.Seed }).Run(pretended, alpha, work);

    /// <summary>The table of a test whose adoption lies some periods before the first withheld one.</summary>
    internal static Table PreTrendTable(Estimate estimate, InferenceResult test, int shift) =>
        ByEventTime("pre-trend", "event_time", test, first: -shift - estimate.Grid.Anticipation);

    /// <summary>
    /// A row for each held-out period, counted from <paramref name="first"/>, and one for all together.
    /// </summary>
    private static Table ByEventTime(string name, string timeColumn, InferenceResult test, int first)
    {
        int[] held = Vec.Where(test.Effects.Count, k => test.Effects[k].Kind == EffectKind.EventTime);

        // Two one-sided tests at alpha are the interval at twice alpha.
        double narrowing = Stats.Critical(Math.Min(2 * test.Alpha, 1 - test.Alpha)) / Stats.Critical(test.Alpha);
        double Bound(Effect effect) =>
            Math.Max(
                Math.Abs(effect.Value - narrowing * (effect.Value - effect.Interval!.Lower)),
                Math.Abs(effect.Value + narrowing * (effect.Interval.Upper - effect.Value))
            );
        object?[] Row(Effect effect)
        {
            int time = first + int.Parse(effect.Label, System.Globalization.CultureInfo.InvariantCulture);
            var (lower, upper, pValue) = effect.Interval!;
            return [Wording.Exact(time), effect.Value, lower, upper, pValue, Bound(effect), effect.Cells];
        }
        Effect[] effects = test.Effects.Pick(held);
        object?[] joint = ["joint", null, null, null, HeldOut.JointPValue(test, held), effects.Max(Bound), null];
        return new Table(
            name,
            [timeColumn, "effect", "lower", "upper", "p_value", "equivalence_bound", "units"],
            [.. effects.Select(Row), joint]
        );
    }
}
