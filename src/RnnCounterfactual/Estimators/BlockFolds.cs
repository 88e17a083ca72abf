namespace RnnCounterfactual;

/// <summary>
/// Cross-validation for matrix completion on folds that look like the treated block: in each fold some controls lose the
/// periods in which a treated unit is treated. Scattered cells would be far easier to predict, and favour too little shrinkage.
/// </summary>
internal sealed class BlockFolds
{
    private const int Count = 4;

    private readonly Matrix y;
    private readonly (Completion Fit, int[] Cells)[] folds;

    public BlockFolds(UntreatedPanel panel, Matrix weights, Matrix[] covariates, int seed, Work work)
    {
        y = panel.Y;
        var rng = new Rng(seed, 12);
        // With hardly any controls, every unit takes part and loses its last untreated periods.
        bool few = panel.Controls.Length < 3;
        int[] units = few ? Vec.Range(panel.UnitCount) : panel.Controls, fold = rng.Folds(units.Length, Count);
        int[] models = panel.TreatedUnits.Pick(rng.Permutation(panel.TreatedUnits.Length));
        int[] Held(int k)
        {
            int[] seen = Vec.Where(panel.PeriodCount, t => weights[units[k], t] > 0);
            int[] periods = few ? seen[(seen.Length - seen.Length / 3)..] : [.. seen.Skip(1).Where(t => panel.Grid.Treated[models[k % models.Length]][t])];
            return Array.ConvertAll(periods, t => units[k] * panel.PeriodCount + t);
        }
        folds = work.Map(Math.Min(Count, units.Length), f =>
        {
            int[] cells = [.. Vec.Where(units.Length, k => fold[k] == f).SelectMany(Held)];
            Matrix kept = weights.Copy();
            Array.ForEach(cells, k => kept.Data[k] = 0);
            return (new Completion(y, kept, covariates), cells);
        });
    }

    /// <summary>The mean squared error on the held-out cells; NaN if there are none.</summary>
    public double Error(double penalty, int rank, Work work) => Stats.Mean(work.Map(folds.Length, f =>
    {
        var (fit, cells) = folds[f];
        fit.Solve(penalty, rank, tolerance: 1e-3, mostSteps: 100, work);
        return Array.ConvertAll(cells, k => Math.Pow(y.Data[k] - fit[k], 2));
    }).SelectMany(e => e));
}
