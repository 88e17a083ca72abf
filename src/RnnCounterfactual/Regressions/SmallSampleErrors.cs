using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Regressions;

/// <summary>
/// Clustered errors that hold with few clusters: CR2 of Bell and McCaffrey (2002), with Satterthwaite's degrees of
/// freedom (Pustejovsky and Tipton 2018). Both come from a working model of independent errors.
/// </summary>
/// <remarks>
/// A cluster that alone determines a coefficient, such as the only control, leaves no residual for CR2 to inflate. The
/// variance is then scaled up by what the working model says is missing. Elsewhere that factor is one.
/// </remarks>
internal sealed class SmallSampleErrors
{
    // A cluster with this much leverage in some direction is fitted exactly there.
    private const double FullLeverage = 1 - 1e-8;

    private readonly Cluster[] clusters;

    /// <summary>Regressors by an orthonormal basis of their span: each coefficient from the basis' own.</summary>
    private readonly Matrix toCoefficients;

    /// <param name="designs">
    /// For each cluster, its cells by all regressors, net of the effects that are nested in it.
    /// </param>
    /// <param name="residuals">For each cluster, its cells' residuals.</param>
    public SmallSampleErrors(Matrix[] designs, double[][] residuals)
    {
        Matrix[] grams = Array.ConvertAll(designs, design => design.Transpose().Gram());
        Matrix total = grams.Aggregate(new Matrix(grams[0].Rows, grams[0].Rows), (sum, gram) => sum.Add(gram));

        // With X'X = LL' on the columns that are kept, the basis is X times the inverse of L', which is (X'X)^-1 L.
        var normal = new Cholesky(total);
        toCoefficients = normal.Inverse().Times(normal.Lower);
        Matrix transposed = toCoefficients.Transpose();
        Cluster Of(int g)
        {
            var (leverages, directions) = SymmetricEigen.Of(transposed.Times(grams[g]).Times(toCoefficients));
            return new Cluster(leverages, directions, transposed.Times(designs[g].Combine(residuals[g])));
        }
        clusters = Vec.Of(designs.Length, Of);
    }

    public (double Error, double Degrees) Of(int coefficient)
    {
        double[] contrast = toCoefficients.Row(coefficient);
        double variance = 0;

        // Under the working model the estimated variance is a quadratic form, whose matrix is diag(own) - shared
        // shared'.
        double[] own = new double[clusters.Length];
        var shared = new Matrix(clusters.Length, contrast.Length);
        foreach (var (g, (leverages, directions, score)) in clusters.Index())
        {
            double[] inflations = Array.ConvertAll(leverages, h => h < FullLeverage ? 1 / Math.Sqrt(1 - h) : 0);
            double[] inflated = Vec.Times(directions.Times(contrast), inflations);
            variance += Math.Pow(Vec.Dot(directions.Combine(inflated), score), 2);
            own[g] = Vec.Dot(Vec.Times(inflated, leverages), inflated);
            directions.Combine(Vec.Times(inflated, leverages)).CopyTo(shared[g]);
        }

        double[] lengths = Vec.Of(clusters.Length, g => Vec.SumOfSquares(shared[g]));
        double trace = own.Sum() - lengths.Sum();
        double squares =
            Vec.SumOfSquares(own) - 2 * Vec.Dot(own, lengths) + Vec.SumOfSquares(shared.Transpose().Gram().Data);
        double truth = Vec.SumOfSquares(contrast);
        if (trace <= (1 - FullLeverage) * truth)
            return (double.NaN, 0);
        return (Math.Sqrt(variance * truth / trace), Math.Max(1, trace * trace / squares));
    }

    /// <summary>
    /// A cluster in the orthonormal basis: the eigenvalues and vectors of its Gram matrix, and its score.
    /// </summary>
    private sealed record Cluster(double[] Leverages, Matrix Directions, double[] Score);
}
