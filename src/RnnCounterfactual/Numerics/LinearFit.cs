namespace RnnCounterfactual.Numerics;

/// <summary>An intercept and slopes.</summary>
internal sealed record LinearFit(double Intercept, double[] Slopes)
{
    /// <summary>
    /// Least squares with an intercept, from predictors by observations. Collinear predictors get a zero slope.
    /// </summary>
    public static LinearFit LeastSquares(Matrix predictors, ReadOnlySpan<double> response)
    {
        Matrix x = predictors.Copy();
        double[] means = x.CentreRows();
        double[] y = response.ToArray();
        double mean = Vec.Centre(y);
        double[] slopes = new Cholesky(x.Gram()).Solve(x.Times(y));
        return new LinearFit(mean - Vec.Dot(slopes, means), slopes);
    }

    public double Predict(ReadOnlySpan<double> x) => Intercept + Vec.Dot(Slopes, x);

    /// <summary>Predictions from predictors by observations.</summary>
    public double[] Predict(Matrix predictors)
    {
        double[] y = predictors.Combine(Slopes);
        Vec.Scale(y, 1, Intercept);
        return y;
    }
}
