using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Weighting;

/// <summary>
/// What the propensity model knows of each unit: its covariates and outcomes before the first adoption.
/// </summary>
internal sealed class PropensityPredictors
{
    // Longer histories are averaged in blocks.
    private const int MostOutcomeBlocks = 20;

    public PropensityPredictors(UntreatedPanel panel, int prePeriods)
    {
        Grid grid = panel.Grid;
        List<double[]> columns = [];
        foreach (Variable covariate in grid.Covariates)
        {
            double[] means = Means(covariate.Values, 0, Math.Max(prePeriods, 1));
            int missing = means.Count(double.IsNaN);
            if (missing > 0)
            {
                Warnings.Add(
                    $"The covariate '{covariate.Name}' is missing before the first adoption for "
                        + $"{Wording.Count(missing, "unit")}; the propensity model gives them its mean."
                );
            }
            Names.Add(covariate.Name);
            columns.Add(means);
        }

        int blocks = Math.Min(prePeriods, MostOutcomeBlocks);
        for (int block = 0; block < blocks; block++)
        {
            int from = block * prePeriods / blocks;
            int to = (block + 1) * prePeriods / blocks;
            Names.Add($"{grid.OutcomeName} {Period.Span(grid.Periods[from], grid.Periods[to - 1])}");
            columns.Add(Means(panel.Y, from, to));
        }
        Values = Matrix.OfRows([.. columns.Select(Stats.Standardised)], panel.UnitCount).Transpose();
    }

    public List<string> Names { get; } = [];

    /// <summary>Units by predictors, standardised.</summary>
    public Matrix Values { get; }

    public List<string> Warnings { get; } = [];

    private static double[] Means(Matrix values, int from, int to) =>
        Vec.Of(values.Rows, unit => Stats.Mean(values[unit][from..to].ToArray()));
}
