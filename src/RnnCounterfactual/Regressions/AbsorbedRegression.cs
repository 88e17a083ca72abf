using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Regressions;

/// <summary>
/// Weighted least squares or two-stage least squares after absorbing fixed effects, with clustered errors.
/// </summary>
internal sealed class AbsorbedRegression
{
    private readonly Grid design;
    private readonly Matrix y;
    private readonly Variable[] regressors;
    private readonly Matrix? instrument;
    private readonly int[][] clusters;

    /// <summary>The weight of each cell that has every variable, and zero elsewhere.</summary>
    private readonly Matrix used;
    private readonly double[] roots;
    private readonly TwoWayEffects? twoWay;

    /// <param name="design">
    /// The weights and clusters. Where it has more periods than the outcome, its first are dropped.
    /// </param>
    /// <param name="y">Units by periods.</param>
    /// <param name="regressors">The one of interest first.</param>
    /// <param name="unitEffects">Whether there are unit effects beside the period effects.</param>
    /// <param name="instrument">An instrument for the first regressor.</param>
    public AbsorbedRegression(Grid design, Matrix y, Variable[] regressors, bool unitEffects, Matrix? instrument = null)
    {
        this.design = design;
        this.y = y;
        this.regressors = regressors;
        this.instrument = instrument;
        int dropped = design.PeriodCount - y.Columns;
        used = y.Observed().TimesCells(Matrix.Of(y.Rows, y.Columns, (i, t) => design.Weight(i, t + dropped)));
        foreach (Matrix values in regressors.Select(regressor => regressor.Values).Append(instrument ?? y))
            used = used.TimesCells(values.Observed());
        roots = Array.ConvertAll(used.Data, Math.Sqrt);
        clusters = [.. design.Blocks().Where(units => units.Any(unit => used[unit].ContainsAnyExcept(0)))];
        twoWay = unitEffects ? new TwoWayEffects(used) : null;
    }

    public int CellCount => used.Data.Count(weight => weight > 0);

    public int ClusterCount => clusters.Length;

    public SampleSize Sample
    {
        get
        {
            int[] units = Vec.Where(used.Rows, unit => used[unit].ContainsAnyExcept(0));
            int controls = units.Count(design.IsControl);
            return new SampleSize(CellCount, units.Length - controls, controls, design.PeriodCount, ClusterCount);
        }
    }

    /// <summary>Stata's small-sample factor for a variance. Effects that are nested in the clusters are no parameters.</summary>
    public static double StataFactor(SampleSize sample, int parameters) =>
        sample.Observations > parameters
            ? sample.Clusters / (sample.Clusters - 1.0) * (sample.Observations - 1) / (sample.Observations - parameters)
            : double.NaN;

    public static string LeftOut(int count) =>
        $"Left out {Wording.Count(count, "observation")} in which a regressor is missing.";

    public static string NoVariation(string regressor) =>
        $"'{regressor}' does not vary once the fixed effects are taken out, so it has no coefficient.";

    /// <param name="alpha">One less the level.</param>
    /// <param name="fewClusters">Whether to use <see cref="SmallSampleErrors"/> in place of Stata's.</param>
    public RegressionResult Fit(double alpha, bool fewClusters = false)
    {
        Stats.CheckAlpha(alpha);
        Solution fit = Solve();
        InputException.Unless(fit.Normal.Keeps(0), NoVariation(regressors[0].Name));

        Matrix covariance = Covariance(fit);
        SmallSampleErrors? corrected = fewClusters ? Corrected(fit.Regressors, fit.Residuals) : null;
        Coefficient CoefficientOf(int k)
        {
            var (error, degrees) = corrected?.Of(k) ?? (Math.Sqrt(covariance[k, k]), ClusterCount - 1);
            return new Coefficient(
                regressors[k].Name,
                fit.Slopes[k],
                error,
                Interval.FromError(fit.Slopes[k], error, alpha, degrees)
            );
        }
        int[] kept = Vec.Where(regressors.Length, fit.Normal.Keeps);
        return new RegressionResult(Array.ConvertAll(kept, CoefficientOf), CellCount, [.. Warnings(fit)])
        {
            Sample = Sample,
            Covariance = fewClusters ? null : covariance.PickRows(kept).PickColumns(kept),
        };
    }

    private Solution Solve()
    {
        Matrix x = Matrix.OfRows([.. regressors.Select(regressor => Absorb(regressor.Values))]);
        Matrix projected = instrument is null ? x : FirstStage(x, Absorb(instrument));
        var normal = new Cholesky(projected.Gram());
        double[] outcome = Absorb(y);
        double[] slopes = normal.Solve(projected.Times(outcome));
        return new Solution(projected, normal, slopes, Vec.Minus(outcome, x.Combine(slopes)));
    }

    /// <summary>The clustered covariance of the slopes: each cluster's score, through the normal equations.</summary>
    private Matrix Covariance(Solution fit)
    {
        var (x, normal, _, residuals) = fit;
        double Score(int unit, int k) =>
            Vec.Dot(x[k].Slice(unit * y.Columns, y.Columns), residuals.AsSpan(unit * y.Columns));
        Matrix influence = normal.SolveRows(
            Matrix.Of(clusters.Length, x.Rows, (g, k) => clusters[g].Sum(unit => Score(unit, k)))
        );

        double factor = StataFactor(Sample, normal.Rank + Vec.Where(y.Columns, t => used.Column(t).Sum() > 0).Length);
        return influence.Transpose().Gram().Map(sum => factor * sum);
    }

    private IEnumerable<string> Warnings(Solution fit)
    {
        foreach (int k in Vec.Where(regressors.Length, k => !fit.Normal.Keeps(k)))
            yield return FactorReport.Absorbed(regressors[k].Name);
        int lost = y.Data.Count(double.IsFinite) - CellCount;
        if (lost > 0)
            yield return LeftOut(lost);
    }

    /// <summary>The regressors, with the first replaced by its fit on the instrument and the others.</summary>
    private static Matrix FirstStage(Matrix x, double[] instrument)
    {
        Matrix z = x.Copy();
        instrument.CopyTo(z[0]);
        double[] fitted = z.Combine(new Cholesky(z.Gram()).Solve(z.Times(x[0])));
        fitted.CopyTo(z[0]);
        return z;
    }

    /// <summary>The period effects cut across clusters, so here they are regressors like the others.</summary>
    private SmallSampleErrors Corrected(Matrix x, double[] residuals)
    {
        int[] CellsOf(int[] units) =>
            [
                .. units
                    .SelectMany(unit => Enumerable.Range(unit * y.Columns, y.Columns))
                    .Where(cell => used.Data[cell] > 0),
            ];
        double[] totals = Vec.Of(y.Rows, unit => used.Row(unit).Sum());
        double PeriodDummy(int cell, int period)
        {
            var (unit, own) = Math.DivRem(cell, y.Columns);
            double unitMean = twoWay is null ? 0 : used[unit, period] / totals[unit];
            return roots[cell] * ((own == period ? 1 : 0) - unitMean);
        }
        Matrix Design(int[] cells) =>
            Matrix.Of(cells.Length, x.Rows + y.Columns, (row, k) =>
                k < x.Rows ? x[k, cells[row]] : PeriodDummy(cells[row], k - x.Rows)
            );
        int[][] byCluster = Array.ConvertAll(clusters, CellsOf);
        return new SmallSampleErrors(
            Array.ConvertAll(byCluster, Design),
            Array.ConvertAll(byCluster, cells => residuals.Pick(cells))
        );
    }

    /// <summary>
    /// What the fixed effects leave, cell by cell, times the root of the weight. Zero in cells that are not used.
    /// </summary>
    private double[] Absorb(Matrix values)
    {
        if (twoWay is not null)
            return Vec.Times(twoWay.Residuals(values), roots);
        Matrix known = values.ZeroFilled();
        double[] periodMeans = Vec.Of(y.Columns, t => Vec.Dot(used.Column(t), known.Column(t)) / used.Column(t).Sum());
        Matrix rest = Matrix.Of(y.Rows, y.Columns, (i, t) => used[i, t] > 0 ? known[i, t] - periodMeans[t] : 0);
        return Vec.Times(rest.Data, roots);
    }

    /// <summary>The slopes, with the absorbed regressors and the residuals, cell by cell.</summary>
    private sealed record Solution(Matrix Regressors, Cholesky Normal, double[] Slopes, double[] Residuals);
}
