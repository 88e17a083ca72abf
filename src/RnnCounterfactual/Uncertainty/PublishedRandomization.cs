using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// Algorithm 1 of Poulos and Zeng, kept for reproducing their tables. Each placebo averages a random subset of the
/// controls whose size is uniform, and the overall limits are the means of the per-period limits. It does not cover at
/// its nominal level.
/// </summary>
public sealed record PublishedRandomization : Inference
{
    /// <inheritdoc/>
    public override string Name => "published";

    /// <summary>The number of random subsets.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 10_000;

    internal override void CheckDesign(Method method, int treated, int controls) =>
        InputException.Unless(
            controls >= 2,
            $"The inference '{Name}' needs at least 2 never-treated units; there are {controls}."
        );

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        int[] periodEffects = estimate.Layout.PositionsOf(EffectKind.Period);
        int[] periods = Array.ConvertAll(periodEffects, k => estimate.Layout.Entries[k].Index);
        Matrix errors = ControlErrors(estimate, work).PickColumns(periods);
        double[][] sizes = SortedSubsetMeans(errors, work);

        Interval Invert(int effect, double[] placebos) =>
            TestInversion.Invert(
                estimate.Effects[effect].Value,
                Array.ConvertAll(placebos, size => new PlaceboLine(size)),
                alpha
            );
        var intervals = new Interval?[estimate.Effects.Count];
        foreach (var (effect, placebos) in periodEffects.Zip(sizes))
            intervals[effect] = Invert(effect, placebos);

        // The mean of the per-period limits is the limit under the mean of the per-period quantiles.
        double[][] observed = Array.FindAll(sizes, placebos => placebos.Length > 0);
        double[] meanQuantiles = observed.Length > 0 ? Matrix.OfRows(observed).ColumnMeans() : [];
        intervals[0] = Invert(0, meanQuantiles);
        intervals[1] = Invert(1, meanQuantiles);

        List<string> warnings =
        [
            "The published interval is not calibrated: it is far too narrow with few treated units. "
                + "Use it to reproduce the paper, and 'placebo' to draw conclusions.",
        ];
        if (!intervals[0]!.IsBounded)
            warnings.Add(TestInversion.TooFew(meanQuantiles.Length, alpha, "draw"));
        return new InferenceResult(Name, alpha, estimate, intervals, null, warnings);
    }

    /// <summary>
    /// Controls by periods. The published networks predict the controls on which they trained. An estimator predicts
    /// each from the others.
    /// </summary>
    private static Matrix ControlErrors(Estimate estimate, Work work)
    {
        Grid grid = estimate.Grid;
        Grid controls = grid.PickUnits(grid.Controls());
        if (estimate.Method is not Estimator)
            return controls.Outcomes.Minus(estimate.Fit.Predictions.PickRows(grid.Controls()));

        bool[] schedule = Grid.Schedule(grid.PeriodCount, estimate.Layout.TreatedUnits.Min(grid.Adoption));
        double[] Predict(int unit) =>
            estimate.Refit.PredictPlacebo(controls.Assign([unit], _ => schedule), work.Inner).Row(unit);
        return controls.Outcomes.Minus(Matrix.OfRows(work.Map(controls.UnitCount, Predict, "placebos")));
    }

    /// <summary>
    /// For each period, the quantiles of the size of a random subset's mean error, one for each draw.
    /// </summary>
    private double[][] SortedSubsetMeans(Matrix errors, Work work)
    {
        var rng = new Rng(Seed, Streams.PublishedSubsets);
        var subsets = new Matrix(Draws, errors.Rows);
        for (int draw = 0; draw < Draws; draw++)
        {
            int[] shuffled = rng.Permutation(errors.Rows);
            foreach (int control in shuffled[..rng.Between(1, errors.Rows - 1)])
                subsets[draw, control] = 1;
        }

        Matrix sums = subsets.Times(errors.ZeroFilled());
        Matrix counts = subsets.Times(errors.Observed());
        double[] Quantiles(int period)
        {
            double[] sizes = Stats.Observed(Vec.Of(Draws, draw => Math.Abs(sums[draw, period]) / counts[draw, period]));
            Array.Sort(sizes);
            return sizes.Length == 0 ? [] : Vec.Of(Draws, draw => sizes[(long)draw * sizes.Length / Draws]);
        }
        return work.Map(errors.Columns, Quantiles);
    }
}
