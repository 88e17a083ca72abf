using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// The t-test of Chernozhukov, Wüthrich and Zhu (2018) for one treated unit and any number of donors. Each of the last
/// blocks of the history is held out in turn, and its mean gap is taken off the effect as bias. It assumes stationary
/// gaps.
/// </summary>
public sealed record BlockTTest : Inference
{
    /// <inheritdoc/>
    public override string Name => "t-test";

    /// <summary>The number of blocks. More give a shorter interval, and lean harder on short-lived errors.</summary>
    [Setting("The number of held-out blocks of the history.", 2, 100)]
    public int Blocks { get; init; } = 3;

    internal override bool SuitsOneSeries => true;

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        RequireOneTreated(treated);
        InputException.Unless(
            method.TreatsPeriodsAlike,
            $"The t-test holds out blocks from the middle of the history, which {method.Name} cannot do. "
                + "Use it with did, scm on outcomes, scm-l1, ascm, gsc, ife, mc-nnm or hcw, or use 'student'."
        );
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        Grid grid = estimate.Grid;
        int unit = estimate.Layout.TreatedUnits[0];
        int[] before = Vec.Where(grid.Adoption(unit), t => grid.IsUntreatedObservation(unit, t));
        int[] after = [.. estimate.Layout.PositionsOf(EffectKind.Period).Select(k => estimate.Layout.Entries[k].Index)];
        int length = Math.Min(before.Length / Blocks, after.Length);
        InputException.Unless(
            length > 0,
            $"The t-test needs a period before treatment for each of its {Blocks} blocks; there are {before.Length}.",
            "blocks"
        );

        int[][] held = [.. before[^(Blocks * length)..].Chunk(length)];
        double[] effects = work.Map(
            Blocks,
            k => Debiased(estimate, [.. before.Except(held[k])], held[k], after, work.Inner),
            Name
        );
        double debiased = effects.Average();
        double error = Math.Sqrt(1 + (double)Blocks * length / after.Length) * Stats.Sd(effects) / Math.Sqrt(Blocks);

        var intervals = new Interval?[estimate.Effects.Count];
        intervals[0] = RnnCounterfactual.Interval.FromError(debiased, error, alpha, Blocks - 1);
        string warning =
            $"The t-test's interval is centred on its own debiased estimate, {Wording.Short(debiased)}. "
            + "It is known to be too narrow on real panels: "
            + "in placebo runs with 12 donors, the 95% interval covers 91% of the time.";
        Table summary = Table.OneRow("t-test", "estimate,se,blocks,block_length", debiased, error, Blocks, length);
        double?[] errors = [error, .. new double?[intervals.Length - 1]];
        return new InferenceResult(Name, alpha, estimate, intervals, null, [warning], errors) { Tables = [summary] };
    }

    /// <summary>The mean gap after adoption less that in a block, from a fit to the rest of the history.</summary>
    private static double Debiased(Estimate estimate, int[] fitted, int[] block, int[] after, Work work)
    {
        int unit = estimate.Layout.TreatedUnits[0];
        int[] order = [.. fitted, .. block, .. after];
        Grid moved = estimate
            .Grid.PickPeriods(order)
            .Assign([unit], _ => Grid.Schedule(order.Length, fitted.Length)) with
        {
            Periods = Vec.Of(order.Length, t => new Period(t)),
            Anticipation = 0,
        };
        double[] gaps = Vec.Minus(moved.Outcomes[unit], estimate.Refit.Predict(moved, work).Predictions[unit]);
        double[] weights = Array.ConvertAll(after, t => estimate.Grid.Weight(unit, t));
        double effect = Vec.Dot(weights, gaps.AsSpan(fitted.Length + block.Length)) / weights.Sum();
        return effect - Vec.Mean(gaps.AsSpan(fitted.Length, block.Length));
    }
}
