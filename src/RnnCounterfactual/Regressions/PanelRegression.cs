namespace RnnCounterfactual;

/// <summary>
/// The classic regressions with one treatment coefficient. Unlike an <see cref="Estimator"/>, they fit treated cells too, so under
/// staggered adoption and effects that differ, the coefficient need not be an average effect.
/// </summary>
public static class PanelRegression
{
    /// <summary>The outcome on the treatment and any covariates, with unit and period effects.</summary>
    public static RegressionResult TwoWay(Panel panel, double alpha = 0.05) => OnTreatment(panel.Usable(), differences: false, alpha);

    /// <summary>The change in the outcome on the change in the treatment and any covariates, with period effects.</summary>
    public static RegressionResult FirstDifferences(Panel panel, double alpha = 0.05) => OnTreatment(panel.Usable(), differences: true, alpha);

    /// <summary>Two-stage least squares with unit and period effects, for a treatment that is measured with error. The panel's own treatment is not used.</summary>
    /// <param name="panel">The panel. Its other covariates are controls.</param>
    /// <param name="treatment">The covariate that holds the mismeasured treatment.</param>
    /// <param name="instrument">The covariate that holds the instrument, such as a second measurement.</param>
    /// <param name="alpha">One less the level.</param>
    public static RegressionResult TwoStage(Panel panel, string treatment, string instrument, double alpha = 0.05)
    {
        var all = panel.Grid.Covariates;
        (string Name, Matrix Values) Named(string name) => Array.Find(all, c => c.Name == name) is { Name: not null } found ? found : throw new InputException(Text.Unknown("covariate", name, panel.Covariates));
        (string, Matrix)[] controls = [.. all.Where(c => c.Name != treatment && c.Name != instrument)];
        RegressionResult second = Fit(panel.Grid.Outcomes, [Named(treatment), .. controls], Named(instrument).Values, unitEffects: true, alpha);
        Coefficient first = Fit(Named(treatment).Values, [Named(instrument), .. controls], null, unitEffects: true, alpha).Coefficients[0];
        double f = Math.Pow(first.Value / first.StandardError, 2);
        return second with { Warnings = [.. panel.Warnings, .. second.Warnings, .. f < 10 ? [$"The instrument is weak: the first-stage F is {Text.Short(f)}."] : (string[])[]] };
    }

    /// <summary>
    /// The stationarity check of Cengiz and Tekguc: what the fixed effects and <paramref name="factors"/> principal components leave
    /// of the periods before the first adoption, regressed on its own lag. An interval inside (-1, 1) speaks for stationarity, though
    /// the coefficient is biased downwards in short panels.
    /// </summary>
    public static RegressionResult Stationarity(Panel panel, int factors = 0, double alpha = 0.05)
    {
        Grid grid = panel.Grid;
        int periods = Enumerable.Range(0, grid.Units.Length).Where(grid.HasUntreatedObservation).Select(grid.Adoption).DefaultIfEmpty().Min();
        InputException.Unless(factors >= 0 && periods >= factors + 4, $"The stationarity check needs {factors + 4} periods before the first adoption; there are {periods}.");
        Matrix y = grid.Erased().Slice(0, periods), rest = y.Minus(new TwoWayEffects(y.Map(v => double.IsNaN(v) ? 0 : 1)).Fit(y));
        Svd.Of(rest.Map(v => double.IsNaN(v) ? 0 : v), factors).AddTo(rest, -1);
        return Fit(rest.Slice(1, periods), [("lag", rest.Slice(0, periods - 1))], null, unitEffects: false, alpha);
    }

    /// <summary>Least squares, or two-stage least squares with an instrument for the first regressor, after absorbing the effects.</summary>
    internal static RegressionResult Fit(Matrix y, (string Name, Matrix Values)[] regressors, Matrix? instrument, bool unitEffects, double alpha)
    {
        Stats.CheckAlpha(alpha);
        Matrix mask = Matrix.Of(y.Rows, y.Columns, (i, t) => double.IsNaN(y[i, t] + (instrument?[i, t] ?? 0) + regressors.Sum(r => r.Values[i, t])) ? 0 : 1);
        TwoWayEffects? effects = unitEffects ? new TwoWayEffects(mask) : null;
        double[] Absorb(Matrix values)
        {
            if (effects is not null)
                return effects.Residuals(values);
            double[] means = Vec.Of(y.Columns, t => Stats.Mean(Vec.Of(y.Rows, i => mask[i, t] > 0 ? values[i, t] : double.NaN)));
            return Matrix.Of(y.Rows, y.Columns, (i, t) => mask[i, t] > 0 ? values[i, t] - means[t] : 0).Data;
        }
        Matrix x = Matrix.OfRows([.. regressors.Select(r => Absorb(r.Values))]), projected = x.Copy();
        if (instrument is not null)
        {
            Absorb(instrument).CopyTo(projected[0]);
            projected.Combine(new Cholesky(projected.Gram()).Solve(projected.Times(x[0]))).CopyTo(projected[0]);
        }
        var normal = new Cholesky(projected.Gram());
        InputException.Unless(normal.Keeps(0), $"'{regressors[0].Name}' does not vary once the fixed effects are taken out, so it has no coefficient.");
        double[] outcome = Absorb(y), slopes = normal.Solve(projected.Times(outcome)), residuals = Vec.Minus(outcome, x.Combine(slopes));
        Matrix influence = normal.SolveRows(Matrix.Of(y.Rows, x.Rows, (i, k) => Vec.Dot(projected[k].Slice(i * y.Columns, y.Columns), residuals.AsSpan(i * y.Columns))));

        // Stata's small-sample factor. Unit effects are nested in the clusters, and do not count.
        double n = mask.Data.Sum(), clusters = Vec.Where(y.Rows, i => mask[i].Contains(1)).Length, parameters = normal.Rank + Vec.Where(y.Columns, t => mask.Column(t).Contains(1)).Length;
        double factor = n > parameters ? clusters / (clusters - 1) * (n - 1) / (n - parameters) : double.NaN;
        int lost = y.Data.Count(v => !double.IsNaN(v)) - (int)n;
        return new RegressionResult([.. Vec.Where(x.Rows, normal.Keeps).Select(k =>
        {
            double error = Math.Sqrt(factor * Vec.SumOfSquares(influence.Column(k)));
            return new Coefficient(regressors[k].Name, slopes[k], error, Interval.FromError(slopes[k], error, alpha, clusters - 1));
        })], (int)n,
        [
            .. regressors.Where((_, k) => !normal.Keeps(k)).Select(r => FactorModel.Absorbed(r.Name)),
            .. lost > 0 ? [$"Left out {Text.Count(lost, "cell")} in which a regressor is missing."] : (string[])[],
        ]);
    }

    internal static Matrix Treatment(Grid grid) => Matrix.Of(grid.Units.Length, grid.Periods.Length, (i, t) => grid.Treated[i][t] ? 1 : 0);

    private static RegressionResult OnTreatment(Panel panel, bool differences, double alpha)
    {
        Grid grid = panel.Grid;
        Matrix Changed(Matrix m) => differences ? m.Slice(1, m.Columns).Minus(m.Slice(0, m.Columns - 1)) : m;
        RegressionResult result = Fit(Changed(grid.Outcomes), [("treated", Changed(Treatment(grid))), .. grid.Covariates.Select(c => (c.Name, Changed(c.Values)))], null, !differences, alpha);
        int treated = grid.Treated.Count(row => row.Contains(true));
        return result with
        {
            Warnings = [.. panel.Warnings, .. result.Warnings, .. treated < 10 ? [$"Clustered errors are far too small with {Text.Count(treated, "treated unit")}. Use did with randomization inference."] : (string[])[]],
        };
    }
}
