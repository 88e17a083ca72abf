namespace RnnCounterfactual.Numerics;

/// <summary>
/// Logistic regression by Newton's method, with a ridge that keeps it finite where the classes separate.
/// </summary>
internal static class Logit
{
    private const int MostSteps = 50;
    private const double Converged = 1e-9;

    // A longer step could overshoot into a flat region.
    private const double LongestStep = 2;

    public static double Probability(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    /// <summary>The coefficients.</summary>
    /// <param name="x">Predictors by observations. The first is the constant, which has no ridge.</param>
    /// <param name="y">Each observation's class, from 0 to 1.</param>
    /// <param name="ridge">The prior precision of each slope.</param>
    /// <param name="weights">How much each observation counts; by default all alike.</param>
    public static double[] Fit(Matrix x, double[] y, double ridge, double[]? weights = null)
    {
        weights ??= Vec.Ones(y.Length);
        double[] coefficients = new double[x.Rows];
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            double[] chances = Array.ConvertAll(x.Combine(coefficients), Probability);
            double[] gradient = x.Times(Vec.Times(weights, Vec.Minus(y, chances)));
            Matrix information = Information(x, chances, weights);
            for (int k = 1; k < x.Rows; k++)
            {
                gradient[k] -= ridge * coefficients[k];
                information[k, k] += ridge;
            }

            double[] step = new Cholesky(information).Solve(gradient);
            double length = Vec.Norm(step);
            Vec.AddScaled(coefficients, Math.Min(1, LongestStep / length), step);
            if (length < Converged)
                break;
        }
        return coefficients;
    }

    /// <summary>The curvature of the log-likelihood.</summary>
    public static Matrix Information(Matrix x, double[] chances, double[] weights)
    {
        double[] spreads = Vec.Of(chances.Length, i => Math.Sqrt(weights[i] * chances[i] * (1 - chances[i])));
        return x.ScaleColumns(spreads).Gram();
    }
}
