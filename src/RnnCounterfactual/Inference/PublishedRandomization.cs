namespace RnnCounterfactual;

/// <summary>
/// Algorithm 1 of Poulos and Zeng, kept for reproducing their tables. Each placebo averages a random subset of the controls whose
/// size is uniform, and the overall limits are the means of the per-period limits. It does not cover at its nominal level.
/// </summary>
public sealed record PublishedRandomization : Inference
{
    /// <inheritdoc/>
    public override string Name => "published";

    /// <summary>The number of random subsets.</summary>
    [Setting("The number of placebo or bootstrap draws.", 1, 1e6)]
    public int Draws { get; init; } = 10_000;

    internal override void CheckDesign(Method method, int treated, int controls) =>
        InputException.Unless(controls >= 2, $"The inference '{Name}' needs at least 2 never-treated units; there are {controls}.");

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        Grid grid = estimate.Panel.Grid;
        int[] controls = [.. Vec.Range(grid.Units.Length).Except(estimate.Layout.Slots)], periods = Vec.Where(estimate.Effects.Count, k => estimate.Effects[k].Kind == EffectKind.Period);
        bool[] schedule = Grid.Schedule(grid.Periods.Length, estimate.Layout.Slots.Min(grid.Adoption));
        Grid pool = grid.PickUnits(controls);
        // The published networks predict the controls on which they trained. An estimator predicts each from the others.
        Matrix errors = pool.Outcomes.Minus(estimate.Method is Estimator
            ? Matrix.OfRows(work.Map(controls.Length, j => estimate.Refit.PredictPlacebo(pool.Assign([j], _ => schedule), work.Inner).Row(j), "placebos"))
            : estimate.Fit.Predictions.PickRows(controls)).PickColumns([.. periods.Select(k => estimate.Layout.Entries[k].Index)]);

        var rng = new Rng(Seed, 22);
        var subsets = new Matrix(Draws, controls.Length);
        for (int q = 0; q < Draws; q++)
            Array.ForEach(rng.Permutation(controls.Length)[..rng.Between(1, controls.Length - 1)], j => subsets[q, j] = 1);
        Matrix sums = subsets.Times(errors.Map(e => double.IsNaN(e) ? 0 : e)), counts = subsets.Times(errors.Map(e => double.IsNaN(e) ? 0 : 1));
        double[][] sizes = work.Map(periods.Length, p =>
        {
            double[] seen = Stats.Observed(Vec.Of(Draws, q => Math.Abs(sums[q, p]) / counts[q, p]));
            Array.Sort(seen);
            return Vec.Of(seen.Length == 0 ? 0 : Draws, q => seen[(long)q * seen.Length / Draws]);
        });
        Interval Invert(int k, double[] placebos) => TestInversion.Invert(estimate.Effects[k].Value, Array.ConvertAll(placebos, v => (v, 0.0)), alpha);
        var intervals = new Interval?[estimate.Effects.Count];
        for (int p = 0; p < periods.Length; p++)
            intervals[periods[p]] = Invert(periods[p], sizes[p]);
        // The mean of the per-period limits is the limit under the mean of the per-period quantiles.
        double[] mean = sizes.Where(s => s.Length > 0).ToArray() is { Length: > 0 } observed ? Matrix.OfRows(observed).CentreColumns() : [];
        (intervals[0], intervals[1]) = (Invert(0, mean), Invert(1, mean));
        return new InferenceResult(Name, alpha, estimate, intervals, null,
        [
            "The published interval is not calibrated: it is far too narrow with few treated units. Use it to reproduce the paper, and 'randomization' to draw conclusions.",
            .. intervals[0]!.IsBounded ? [] : (string[])[TestInversion.TooFew(mean.Length, alpha, "draw")],
        ]);
    }
}
