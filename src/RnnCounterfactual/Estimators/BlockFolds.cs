using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// Cross-validation for matrix completion on folds that look like the treated block: in each fold some controls lose
/// the periods in which a treated unit is treated. Scattered cells would be far easier to predict, and favour too
/// little shrinkage.
/// </summary>
internal sealed class BlockFolds
{
    private const int Count = 4;

    // With fewer controls, every unit takes part, and loses the last third of its untreated periods.
    private const int FewestControls = 3;

    // The folds only have to rank penalties or ranks, so their fits are rough.
    private const double Tolerance = 1e-3;
    private const int MostSteps = 100;

    private readonly Matrix y;
    private readonly Fold[] folds;

    public BlockFolds(UntreatedPanel panel, Matrix weights, Matrix[] covariates, int seed, Work work)
    {
        y = panel.Y;
        var rng = new Rng(seed, Streams.CompletionFolds);
        bool hasFewControls = panel.Controls.Length < FewestControls;
        int[] units = hasFewControls ? Vec.Range(panel.UnitCount) : panel.Controls;
        int[] foldOf = rng.Folds(units.Length, Count);
        int[] imitated = rng.Shuffle(panel.TreatedUnits);

        IEnumerable<int> HeldCells(int k)
        {
            int[] observed = Vec.Where(panel.PeriodCount, t => weights[units[k], t] > 0);
            bool[] schedule = panel.Grid.Treated[imitated[k % imitated.Length]];
            // The first observation always stays, so that the unit keeps a level.
            IEnumerable<int> periods = hasFewControls
                ? observed.TakeLast(observed.Length / 3)
                : observed.Skip(1).Where(t => schedule[t]);
            return periods.Select(t => units[k] * panel.PeriodCount + t);
        }

        Fold Build(int fold)
        {
            int[] members = Vec.Where(units.Length, k => foldOf[k] == fold);
            int[] held = [.. members.SelectMany(HeldCells)];
            Matrix kept = weights.Copy();
            foreach (int cell in held)
                kept.Data[cell] = 0;
            return new Fold(new Completion(y, kept, covariates), held);
        }

        folds = work.Map(Math.Min(Count, units.Length), Build);
    }

    /// <summary>The mean squared error on the held-out cells; NaN if there are none.</summary>
    public double Error(double penalty, int rank, Work work)
    {
        double[] SquaredErrors(int fold)
        {
            var (fit, held) = folds[fold];
            fit.Solve(penalty, rank, Tolerance, MostSteps, work);
            return Array.ConvertAll(held, cell => Math.Pow(y.Data[cell] - fit[cell], 2));
        }
        return Stats.Mean(work.Map(folds.Length, SquaredErrors).SelectMany(errors => errors));
    }

    private sealed record Fold(Completion Fit, int[] HeldCells);
}
