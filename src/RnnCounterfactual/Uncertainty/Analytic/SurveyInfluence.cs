using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions that a pooled fit to repeated cross-sections comes with. Its blocks are the people's clusters.</summary>
internal sealed class SurveyInfluence : ComparisonInfluence
{
    /// <summary>By cohort, each cluster's weight over all waves.</summary>
    private readonly Dictionary<int, double[]> sizes = [];
    private readonly Dictionary<(int Adoption, int Period), double[]> influences;

    public SurveyInfluence(Estimate estimate, CallawaySantanna method, Work work)
        : base(estimate, method, work)
    {
        Grid grid = estimate.Grid;
        Survey people = grid.People!;

        // A fit that was kept in a file has its predictions alone.
        influences = estimate.Fit.Influences ?? method.Predict(grid, work).Influences!;
        RowClusters clusters = people.ClustersIn(grid);
        foreach (int place in estimate.Layout.TreatedUnits)
        {
            sizes.TryAdd(grid.Adoption(place), new double[clusters.Count]);
            double[] ofCohort = sizes[grid.Adoption(place)];
            foreach (int row in people.Rows[place].SelectMany(cell => cell))
                ofCohort[clusters.Codes[row]] += people.Weights[row];
        }
    }

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean) =>
        influences[(cohort.Adoption, period)];

    protected override (int[] Blocks, double[] Weights) SizeOf(CohortCell cell) =>
        (Vec.Range(sizes[cell.Adoption].Length), sizes[cell.Adoption]);
}
