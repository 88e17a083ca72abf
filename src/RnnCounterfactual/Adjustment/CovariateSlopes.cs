using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Adjustment;

/// <summary>
/// The slopes of covariates that move, from the untreated cells, beside unit and period effects. It is feasible
/// generalised least squares: real errors drift and differ in size, and plain least squares would pass much of that on
/// to the slopes.
/// </summary>
internal static class CovariateSlopes
{
    // At one, the unit effects would absorb a covariate that grows steadily.
    private const double HighestPersistence = 0.9;

    /// <summary>A slope for each covariate; zero for one that the effects or earlier covariates absorb.</summary>
    public static double[] Of(UntreatedPanel panel, Variable[] covariates)
    {
        Matrix[] x = Array.ConvertAll(covariates, covariate => covariate.Values);
        Matrix weights = x.Aggregate(panel.Mask(), (mask, values) => mask.TimesCells(values.Observed()));
        var (slopes, residuals) = LeastSquares(panel.Y, x, weights);
        if (slopes.All(slope => slope == 0))
            return slopes;

        // Quasi-differences need a cell and the one before it. Where most cells lack that, the first fit stands.
        int periods = panel.PeriodCount;
        Matrix pairs = Matrix.Of(panel.UnitCount, periods - 1, (i, t) => weights[i, t] > 0 ? weights[i, t + 1] : 0);
        int cellCount = weights.Data.Count(weight => weight > 0);
        int pairCount = pairs.Data.Count(weight => weight > 0);
        if (2 * pairCount <= cellCount)
            return slopes;

        double persistence = Persistence(residuals, pairs, cellsPerUnit: (double)cellCount / panel.UnitCount);
        Matrix Whitened(Matrix values) => values.Slice(1, periods).Add(values.Slice(0, periods - 1), -persistence);
        Matrix innovations = Whitened(residuals);
        double Variance(int unit) => Stats.MeanSquare(innovations.Row(unit).Where((_, t) => pairs[unit, t] > 0));
        Matrix precise = pairs.ScaleRows(Precisions(Vec.Of(panel.UnitCount, Variance)));

        double[] efficient = LeastSquares(Whitened(panel.Y), Array.ConvertAll(x, Whitened), precise).Slopes;
        bool keepsTheSame = efficient.Zip(slopes).All(pair => (pair.First == 0) == (pair.Second == 0));
        return keepsTheSame ? efficient : slopes;
    }

    /// <summary>
    /// Weights from 0 to 1 that tame the noisy units. Each variance gets the typical one added, so that no unit
    /// dominates.
    /// </summary>
    public static double[] Precisions(double[] variances)
    {
        double typical = Stats.Median(variances);
        return Array.ConvertAll(variances, own => typical > 0 && own >= 0 ? typical / (typical + own) : 1);
    }

    /// <summary>
    /// Frisch-Waugh: the slopes come from what the effects leave of the outcome and of each covariate.
    /// </summary>
    public static (double[] Slopes, Matrix Residuals) LeastSquares(Matrix y, Matrix[] covariates, Matrix weights)
    {
        var effects = new TwoWayEffects(weights);
        double[] roots = Array.ConvertAll(weights.Data, Math.Sqrt);
        Matrix x = Matrix.OfRows([.. covariates.Select(effects.Residuals)]);
        Matrix weighted = Matrix.OfRows(Vec.Of(x.Rows, k => Vec.Times(x.Row(k), roots)));
        double[] outcome = effects.Residuals(y);
        double[] slopes = new Cholesky(weighted.Gram()).Solve(weighted.Times(Vec.Times(outcome, roots)));
        return (slopes, new Matrix(y.Rows, y.Columns, Vec.Minus(outcome, x.Combine(slopes))));
    }

    /// <summary>The residuals' autocorrelation, with Nickell's bias from the unit effects taken off.</summary>
    private static double Persistence(Matrix residuals, Matrix pairs, double cellsPerUnit)
    {
        Matrix used = pairs.Map(weight => weight > 0 ? 1 : 0);
        double[] earlier = residuals.Slice(0, residuals.Columns - 1).TimesCells(used).Data;
        double[] later = residuals.Slice(1, residuals.Columns).Data;
        double seen = Vec.Dot(earlier, later) / Vec.SumOfSquares(earlier);
        return double.IsFinite(seen) ? Math.Clamp(seen + (1 + seen) / cellsPerUnit, 0, HighestPersistence) : 0;
    }
}
