using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Weighting;

/// <summary>
/// min |Y - X B|^2 / 2n + penalty sum_j |B_j|, where B_j holds predictor j's coefficients for all responses, by block
/// coordinate descent. The predictors should have unit variance. Call <see cref="Fit"/> with falling penalties.
/// </summary>
internal sealed class MultiresponseLasso
{
    private const int MostSweeps = 10_000;

    // A standardised predictor with less variance than this is constant.
    private const double LeastVariance = 1e-12;

    private readonly double[] predictorMeans;
    private readonly double[] responseMeans;
    private readonly Matrix gram;
    private readonly Matrix slope;

    /// <param name="x">Observations by predictors.</param>
    /// <param name="y">Observations by responses.</param>
    public MultiresponseLasso(Matrix x, Matrix y)
    {
        x = x.Copy();
        y = y.Copy();
        predictorMeans = x.CentreColumns();
        responseMeans = y.CentreColumns();
        gram = x.Transpose().Gram().Map(v => v / x.Rows);
        slope = x.Transpose().Times(y).Map(v => v / x.Rows);
        Coefficients = new Matrix(x.Columns, y.Columns);
        LargestPenalty = Vec.Of(x.Columns, j => Math.Sqrt(Vec.SumOfSquares(slope[j]))).DefaultIfEmpty().Max();
    }

    public Matrix Coefficients { get; }

    public double LargestPenalty { get; }

    public void Fit(double penalty, double tolerance = 1e-4)
    {
        double[] change = new double[Coefficients.Columns];
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double largest = 0;
            for (int j = 0; j < gram.Rows; j++)
            {
                if (gram[j, j] < LeastVariance)
                    continue;

                // Shrink the block's least-squares coefficients by the penalty, and see how far that moves them.
                slope[j].CopyTo(change);
                Vec.AddScaled(change, gram[j, j], Coefficients[j]);
                double norm = Math.Sqrt(Vec.SumOfSquares(change));
                Vec.Scale(change, norm > penalty ? (1 - penalty / norm) / gram[j, j] : 0);
                Vec.AddScaled(change, -1, Coefficients[j]);
                double size = Vec.SumOfSquares(change);
                if (size == 0)
                    continue;
                largest = Math.Max(largest, size);
                Vec.AddScaled(Coefficients[j], 1, change);
                for (int k = 0; k < gram.Rows; k++)
                    Vec.AddScaled(slope[k], -gram[j, k], change);
            }
            if (largest < tolerance * tolerance)
                return;
        }
    }

    public double[] Predict(ReadOnlySpan<double> x)
    {
        double[] y = Coefficients.Combine(Vec.Minus(x, predictorMeans));
        Vec.AddScaled(y, 1, responseMeans);
        return y;
    }
}
