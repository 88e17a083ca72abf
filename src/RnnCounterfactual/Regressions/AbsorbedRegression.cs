using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Regressions;

/// <summary>
/// Least squares or two-stage least squares after absorbing fixed effects, with errors clustered by unit.
/// </summary>
internal sealed class AbsorbedRegression
{
    private readonly Matrix y;
    private readonly Variable[] regressors;
    private readonly Matrix? instrument;

    /// <summary>One in each cell that has every variable.</summary>
    private readonly Matrix used;
    private readonly TwoWayEffects? twoWay;

    /// <param name="y">Units by periods.</param>
    /// <param name="regressors">The one of interest first.</param>
    /// <param name="unitEffects">Whether there are unit effects beside the period effects.</param>
    /// <param name="instrument">An instrument for the first regressor.</param>
    public AbsorbedRegression(Matrix y, Variable[] regressors, bool unitEffects, Matrix? instrument = null)
    {
        this.y = y;
        this.regressors = regressors;
        this.instrument = instrument;
        used = y.Observed();
        foreach (Matrix values in regressors.Select(regressor => regressor.Values).Append(instrument ?? y))
            used = used.TimesCells(values.Observed());
        twoWay = unitEffects ? new TwoWayEffects(used) : null;
    }

    public RegressionResult Fit(double alpha)
    {
        Stats.CheckAlpha(alpha);
        Matrix x = Matrix.OfRows([.. regressors.Select(regressor => Absorb(regressor.Values))]);
        Matrix projected = instrument is null ? x : FirstStage(x, Absorb(instrument));
        var normal = new Cholesky(projected.Gram());
        InputException.Unless(
            normal.Keeps(0),
            $"'{regressors[0].Name}' does not vary once the fixed effects are taken out, so it has no coefficient."
        );
        double[] outcome = Absorb(y);
        double[] slopes = normal.Solve(projected.Times(outcome));
        double[] residuals = Vec.Minus(outcome, x.Combine(slopes));

        // The sandwich: each unit's score, through the inverse of the normal equations.
        double Score(int unit, int k) =>
            Vec.Dot(projected[k].Slice(unit * y.Columns, y.Columns), residuals.AsSpan(unit * y.Columns));
        Matrix influence = normal.SolveRows(Matrix.Of(y.Rows, x.Rows, Score));

        // Stata's small-sample factor. Unit effects are nested in the clusters, and do not count.
        double cells = used.Data.Sum();
        double clusters = Vec.Where(y.Rows, unit => used[unit].Contains(1)).Length;
        double parameters = normal.Rank + Vec.Where(y.Columns, t => used.Column(t).Contains(1)).Length;
        double factor =
            cells > parameters ? clusters / (clusters - 1) * (cells - 1) / (cells - parameters) : double.NaN;
        Coefficient CoefficientOf(int k)
        {
            double error = Math.Sqrt(factor * Vec.SumOfSquares(influence.Column(k)));
            return new Coefficient(
                regressors[k].Name,
                slopes[k],
                error,
                Interval.FromError(slopes[k], error, alpha, clusters - 1)
            );
        }

        List<string> warnings =
        [
            .. regressors.Where((_, k) => !normal.Keeps(k)).Select(regressor => FactorReport.Absorbed(regressor.Name)),
        ];
        int lost = y.Data.Count(double.IsFinite) - (int)cells;
        if (lost > 0)
            warnings.Add($"Left out {Wording.Count(lost, "cell")} in which a regressor is missing.");
        return new RegressionResult([.. Vec.Where(x.Rows, normal.Keeps).Select(CoefficientOf)], (int)cells, warnings);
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

    /// <summary>What the fixed effects leave, cell by cell, and zero in cells that are not used.</summary>
    private double[] Absorb(Matrix values)
    {
        if (twoWay is not null)
            return twoWay.Residuals(values);
        Matrix kept = Matrix.Of(y.Rows, y.Columns, (i, t) => used[i, t] > 0 ? values[i, t] : double.NaN);
        double[] periodMeans = Vec.Of(y.Columns, t => Stats.Mean(kept.Column(t)));
        return Matrix.Of(y.Rows, y.Columns, (i, t) => kept[i, t] - periodMeans[t]).ZeroFilled().Data;
    }
}
