namespace RnnCounterfactual.Numerics;

/// <summary>
/// The elastic net with an intercept, on standardised predictors and a standardised response:
/// min |y - X'b|^2 / 2n + penalty (mixing |b|_1 + (1 - mixing) |b|^2 / 2). The penalty therefore has no units, and from
/// 1 / mixing upwards every coefficient is zero. Call <see cref="Fit"/> with falling penalties.
/// </summary>
internal sealed class LassoPath
{
    private readonly double[] means;
    private readonly double[] scales;
    private readonly double responseMean;
    private readonly double responseScale;
    private readonly double mixing;
    private readonly ActiveSet solver;

    /// <param name="predictors">Predictors by observations. It is overwritten.</param>
    /// <param name="response">One value for each observation. It is overwritten.</param>
    /// <param name="mixing">The lasso's share of the penalty.</param>
    public LassoPath(Matrix predictors, double[] response, double mixing)
    {
        this.mixing = mixing;
        means = predictors.CentreRows();
        scales = Vec.Of(predictors.Rows, j => Normalise(predictors[j], means[j]));
        responseMean = Vec.Centre(response);
        responseScale = Normalise(response, responseMean);
        double[] correlations = predictors.Times(response);
        LargestPenalty = correlations.Select(Math.Abs).DefaultIfEmpty().Max() / mixing;
        solver = new ActiveSet(correlations, j => predictors.Times(predictors[j]), nonNegative: false);
    }

    /// <summary>The smallest penalty at which every coefficient is zero.</summary>
    public double LargestPenalty { get; }

    public bool Converged => solver.Converged;

    public LinearFit Fit(double penalty)
    {
        solver.Solve(penalty * mixing, penalty * (1 - mixing));
        double[] slopes = new double[means.Length];
        for (int j = 0; j < slopes.Length; j++)
            slopes[j] = solver.Solution[j] == 0 ? 0 : solver.Solution[j] * responseScale / scales[j];
        return new LinearFit(responseMean - Vec.Dot(slopes, means), slopes);
    }

    /// <summary>
    /// Scales to unit length and returns the former length. What varies by rounding alone becomes zero.
    /// </summary>
    private static double Normalise(Span<double> centred, double mean)
    {
        const double Rounding = 1e-14;
        double norm = Vec.Norm(centred);
        bool varies = norm > Rounding * Math.Abs(mean) * Math.Sqrt(centred.Length);
        Vec.Scale(centred, varies ? 1 / norm : 0);
        return norm;
    }
}
