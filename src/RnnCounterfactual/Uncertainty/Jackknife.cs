using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>
/// The jackknife, for many treated units: each unit or cluster is left out in turn, and the variances of the two groups
/// are added.
/// </summary>
public sealed record Jackknife : Inference
{
    /// <inheritdoc/>
    public override string Name => "jackknife";

    internal override bool TakesClusters => true;

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        UnitResampling.CheckDesign(Name, treated, controls);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        Grid grid = estimate.Grid;
        int[][] blocks = grid.Blocks();
        int[][] samples = Array.ConvertAll(blocks, left => Vec.Range(grid.UnitCount).Except(left).ToArray());
        Matrix errors = UnitResampling.Deviations(estimate, estimate.Refit.InFull(), samples, work, Name);

        // Centred and scaled so that the sample covariance of the rows is the jackknife's.
        foreach (var side in Vec.Range(blocks.Length).GroupBy(block => blocks[block].All(grid.IsControl)))
        {
            int[] stratum = [.. side];
            double factor = Math.Sqrt((stratum.Length - 1.0) / stratum.Length * (blocks.Length - 1));
            for (int k = 0; k < errors.Columns; k++)
            {
                double mean = Stats.Mean(stratum.Select(left => errors[left, k]));
                foreach (int left in stratum)
                    errors[left, k] = (errors[left, k] - mean) * factor;
            }
        }
        return UnitResampling.Result(Name, estimate, alpha, errors);
    }
}
