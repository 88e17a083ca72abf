namespace RnnCounterfactual.Cli;

/// <summary>
/// One scenario of Cengiz and Tekguc's section 6. As there, each series gets one coefficient in a run, and its counterfactual is
/// the observed outcome less that coefficient.
/// </summary>
/// <param name="Estimator">A method's name, or "twfe", "fd", "2sls-common" or "2sls-own".</param>
/// <param name="Log">Whether the outcomes are in logs.</param>
/// <param name="Treated">The number of placebo units.</param>
/// <param name="PrePeriods">The training periods.</param>
/// <param name="Horizon">The treated periods.</param>
/// <param name="Runs">The number of placebo laws.</param>
/// <param name="Seed">Draws them.</param>
internal sealed record ReconciliationExperiment(string Estimator, bool Log, int Treated, int PrePeriods, int Horizon, int Runs, int Seed)
{
    public static readonly ReconciliationWeights[] OtherWeights =
        [ReconciliationWeights.Structural, ReconciliationWeights.Variance, ReconciliationWeights.Shrinkage, ReconciliationWeights.BottomUp];

    /// <summary>
    /// Eq. 11 with equal weights overall, at the top and at the bottom; the median angle and b/a; then eq. 11 overall under the other weights.
    /// </summary>
    public double[] Run(Matrix[] levels, Work work)
    {
        Matrix[] series = Log ? Array.ConvertAll(levels, s => s.Map(Math.Log)) : levels;
        PlaceboCell[][] runs = work.Map(Runs, run => Law(series, run, work));
        var reconciler = new Reconciler(Hierarchy.FromSums([("0", Vec.Of(series.Length - 1, k => $"{k + 1}"))])) { Transform = Log ? Transform.Log : Transform.None };

        Triangle[][] Triangles(ReconciliationWeights weights, params Range[] parts)
        {
            // Weights from errors are out of sample: even runs use the odd runs' errors, and the other way round.
            var solvers = Vec.Of(2, half => (reconciler with { Weights = weights }).Solver(PlaceboCell.Errors(runs.Where((_, run) => run % 2 != half).SelectMany(r => r), series.Length)));
            double[][][] reconciled = Vec.Of(Runs, run => Array.ConvertAll(runs[run], c => solvers[run % 2](c.Forecast) ?? Vec.Of(series.Length, _ => double.NaN)));
            return Array.ConvertAll(parts, part => Vec.Of(Runs, run =>
                Triangle.Of([.. runs[run].SelectMany(c => c.Forecast[part])], [.. reconciled[run].SelectMany(c => c[part])], [.. runs[run].SelectMany(c => c.Truth[part])])));
        }
        static double Ratio(Triangle[] triangles) => triangles.Sum(t => t.C) / triangles.Sum(t => t.A);
        Triangle[][] equal = Triangles(ReconciliationWeights.Equal, .., ..1, 1..);
        return [.. equal.Select(Ratio), Stats.Median(equal[0].Select(t => t.Angle)), Stats.Median(equal[0].Select(t => t.B / t.A)), .. OtherWeights.Select(w => Runs < 6 ? double.NaN : Ratio(Triangles(w, ..)[0]))];
    }

    private PlaceboCell[] Law(Matrix[] series, int run, Work work)
    {
        var rng = new Rng(Seed, run);
        int[] units = rng.Permutation(series[0].Rows);
        int start = rng.Below(series[0].Columns - PrePeriods - Horizon + 1);
        Grid[] grids = Array.ConvertAll(series, s => Simulated.Untreated(s.PickRows(units).Slice(start, start + PrePeriods + Horizon)).Treat(Treated, PrePeriods));
        var common = Mismeasured(grids[0], rng);
        return [.. PlaceboCell.Of(run, grids, Array.ConvertAll(grids, grid =>
        {
            double effect = Estimator switch
            {
                "twfe" => PanelRegression.TwoWay(new Panel(grid)).Coefficients[0].Value,
                "fd" => PanelRegression.FirstDifferences(new Panel(grid)).Coefficients[0].Value,
                "2sls-common" or "2sls-own" => PanelRegression.TwoStage(new Panel(grid with { Covariates = Estimator == "2sls-own" ? Mismeasured(grid, rng) : common }), "measured", "instrument").Coefficients[0].Value,
                _ => Catalogue.Find(Estimator).Run(new Panel(grid), work).Att,
            };
            return grid.Shifted(-effect).Outcomes;
        }))];
    }

    /// <summary>Two noisy measures of the treatment. The first one's error also holds a tenth of the standardised outcome.</summary>
    private static (string, Matrix)[] Mismeasured(Grid grid, Rng rng)
    {
        Matrix Noisy() => PanelRegression.Treatment(grid).Map(w => w + rng.Normal() / 20);
        return [("measured", Noisy().Add(grid.Outcomes, 0.1 / Stats.Sd(grid.Outcomes.Data))), ("instrument", Noisy())];
    }
}
