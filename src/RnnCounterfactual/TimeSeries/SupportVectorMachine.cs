using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>
/// A support vector machine for two classes, with the squared hinge loss. Its kernel is linear plus Gaussian, the
/// latter through random Fourier features (Rahimi and Recht 2007), and it is trained by dual coordinate descent (Hsieh
/// and others 2008).
/// </summary>
internal sealed class SupportVectorMachine
{
    private const int FourierFeatures = 100;

    // The cost of a margin violation. The classes of a policy overlap widely, so a small one does best.
    private const double Cost = 0.1;

    // The decision values are calibrated afterwards, and are needed to two digits.
    private const double Converged = 1e-2;
    private const int MostPasses = 200;

    private readonly double[] weights;

    /// <param name="features">Rows by <see cref="Features"/>.</param>
    /// <param name="isPositive">Each row's class.</param>
    /// <param name="rng">Orders the passes.</param>
    public SupportVectorMachine(Matrix features, bool[] isPositive, Rng rng)
    {
        const double Diagonal = 1 / (2 * Cost);
        weights = new double[features.Columns];
        double[] multipliers = new double[features.Rows];
        double[] curvatures = Vec.Of(features.Rows, row => Vec.SumOfSquares(features[row]) + Diagonal);
        double largestGradient = double.PositiveInfinity;
        for (int pass = 0; pass < MostPasses && largestGradient > Converged; pass++)
        {
            largestGradient = 0;
            foreach (int row in rng.Permutation(features.Rows))
            {
                double sign = isPositive[row] ? 1 : -1;
                double gradient = sign * Decision(features[row]) - 1 + Diagonal * multipliers[row];
                double step = Math.Max(-multipliers[row], -gradient / curvatures[row]);
                multipliers[row] += step;
                Vec.AddScaled(weights, sign * step, features[row]);
                largestGradient = Math.Max(largestGradient, Math.Abs(step) * curvatures[row]);
            }
        }
    }

    /// <summary>The regressors, and then waves of them.</summary>
    /// <param name="x">Rows by a constant and standardised covariates.</param>
    /// <param name="rng">Draws the waves.</param>
    public static Matrix Features(Matrix x, Rng rng)
    {
        // The bandwidth is the typical distance between two rows. The constant's coefficient is the wave's phase.
        double frequency = 1 / Math.Sqrt(Math.Max(1, x.Columns - 1));
        Matrix waves = Matrix.Of(FourierFeatures, x.Columns, (_, k) =>
            k == 0 ? rng.Uniform(0, 2 * Math.PI) : frequency * rng.Normal()
        );
        Matrix angles = x.TimesTransposed(waves);
        double amplitude = Math.Sqrt(2.0 / FourierFeatures);
        return Matrix.Of(x.Rows, x.Columns + FourierFeatures, (row, k) =>
            k < x.Columns ? x[row, k] : amplitude * Math.Cos(angles[row, k - x.Columns])
        );
    }

    public double Decision(ReadOnlySpan<double> features) => Vec.Dot(weights, features);
}
