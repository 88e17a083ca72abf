using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>
/// The models of Freyaldenhoven and Hansen's appendix C: four polynomials, the unrestricted path, and a grid of
/// shrinkage smoothers.
/// </summary>
internal sealed class SurrogateUniverse
{
    // Longer paths try only a few points from which to flatten, which keeps the search to seconds.
    public const int MostFullHorizons = 48;
    private const int ThinnedPoints = 12;

    // The appendix's grid: 20 values of each log penalty from -10 up, and at least a cubic's degrees of freedom.
    private const int GridSize = 20;
    private const double LogBound = 10;
    private const int CubicTerms = 4;
    private const double DfRounding = 1e-6;

    // The bisection for the largest smoothing starts above any that double precision can tell apart.
    private const double HighestLogPenalty = 40;
    private const int Halvings = 50;

    private readonly int n;
    private readonly Matrix variance;
    private readonly Cholesky factor;
    private readonly double meanVariance;
    private readonly Matrix thirdDifferences;
    private readonly int[] flatteningPoints;

    public SurrogateUniverse(Matrix variance)
    {
        this.variance = variance;
        n = variance.Rows;
        factor = new Cholesky(variance, 0);
        meanVariance = variance.Diagonal().Average();
        bool canShrink = n > CubicTerms;
        thirdDifferences = canShrink ? Penalty([-1, 3, -3, 1], 0) : new Matrix(n, n);
        int points = IsThinned ? ThinnedPoints : n - 1;
        int count = canShrink ? points : 0;
        flatteningPoints = Vec.Of(count, k => 1 + k * (n - 2) / Math.Max(1, count - 1));
    }

    public bool IsThinned => n > MostFullHorizons;

    /// <summary>The universe comes in parts that can be searched side by side.</summary>
    public int PartCount => flatteningPoints.Length + 1;

    public IEnumerable<Surrogate> Part(int part) => part == 0 ? Polynomials() : Shrinkage(flatteningPoints[part - 1]);

    public double[] Apply(Surrogate model, double[] path) => model.Response.Times(Whiten(path));

    public double Bic(Surrogate model, double[] path)
    {
        double[] residuals = Vec.Minus(path, Apply(model, path));
        return Vec.SumOfSquares(Whiten(residuals)) + Math.Log(n) * model.Df;
    }

    private double[] Whiten(double[] path) => factor.Lower.Combine(factor.Solve(path));

    private IEnumerable<Surrogate> Polynomials()
    {
        string[] names = ["constant", "linear", "quadratic", "cubic"];
        for (int terms = 1; terms <= Math.Min(CubicTerms, n - 1); terms++)
        {
            Matrix basis = Matrix.Of(terms, n, (k, h) => Math.Pow(2.0 * h / n - 1, k));
            Matrix white = Matrix.OfRows(Vec.Of(terms, k => Whiten(basis.Row(k))));
            Matrix response = new Cholesky(white.Gram()).SolveRows(basis.Transpose()).Times(white);
            yield return new Surrogate(names[terms - 1], null, terms, response);
        }
        yield return new Surrogate("unrestricted", null, n, factor.Lower);
    }

    /// <summary>
    /// In whitened coordinates the smoother is (I + l1 A + l2 B)^-1. For each l2, one eigendecomposition serves every
    /// l1.
    /// </summary>
    private IEnumerable<Surrogate> Shrinkage(int flattens)
    {
        Matrix firstDifferences = Penalty([-1, 1], flattens - 1);
        double top = LargestSmoothing(firstDifferences);
        for (int j = 0; j < GridSize; j++)
        {
            double smoothing = Math.Exp(-LogBound + j * (top + LogBound) / (GridSize - 1));
            var (values, basis) = Diagonalise(Matrix.Identity(n).Add(thirdDifferences, smoothing), firstDifferences);
            Matrix left = factor.Lower.TimesTransposed(basis);
            double[] lengths = Vec.Of(n, k => Vec.SumOfSquares(basis[k]));
            for (int i = 0; i < GridSize; i++)
            {
                double flattening = Math.Exp(-LogBound + i * 2 * LogBound / (GridSize - 1));
                double[] kept = Shrunk(values, flattening);
                double df = Vec.Dot(kept, lengths);
                if (df >= CubicTerms - DfRounding && df <= n - 1)
                    yield return new Surrogate("shrinkage", flattens, df, left.Times(basis.ScaleRows(kept)));
            }
        }
    }

    /// <summary>
    /// The log of the third-difference penalty that leaves four degrees of freedom, at the smallest first-difference
    /// penalty.
    /// </summary>
    private double LargestSmoothing(Matrix firstDifferences)
    {
        var (values, basis) = Diagonalise(
            Matrix.Identity(n).Add(firstDifferences, Math.Exp(-LogBound)),
            thirdDifferences
        );
        double[] lengths = Vec.Of(n, k => Vec.SumOfSquares(basis[k]));
        double low = -LogBound;
        double high = HighestLogPenalty;
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = (low + high) / 2;
            if (Vec.Dot(Shrunk(values, Math.Exp(middle)), lengths) > CubicTerms)
                low = middle;
            else
                high = middle;
        }
        return low;
    }

    private static double[] Shrunk(double[] values, double penalty) =>
        Array.ConvertAll(values, v => 1 / (1 + penalty * Math.Max(v, 0)));

    /// <summary>Values d and rows U with (fixed + l varied)^-1 = U' diag(1 / (1 + l d)) U for every l.</summary>
    private static (double[] Values, Matrix Basis) Diagonalise(Matrix fixedPart, Matrix varied)
    {
        var root = new Cholesky(fixedPart, 0);
        Matrix inverse = root.SolveRows(root.Lower.Transpose());
        var (values, vectors) = SymmetricEigen.Of(inverse.Times(varied).TimesTransposed(inverse));
        return (values, vectors.Times(inverse));
    }

    /// <summary>
    /// L' D' W D L over the mean variance, for the differences from a row on. W holds their variances, scaled to a mean
    /// of one.
    /// </summary>
    private Matrix Penalty(double[] stencil, int from)
    {
        var d = new Matrix(n - stencil.Length + 1 - from, n);
        for (int row = 0; row < d.Rows; row++)
            stencil.CopyTo(d[row][(row + from)..]);
        double[] weights = d.Times(variance).TimesTransposed(d).Diagonal();
        double mean = weights.Average();
        Matrix white = d.Times(factor.Lower);
        for (int row = 0; row < white.Rows; row++)
            Vec.Scale(white[row], Math.Sqrt(weights[row] / mean / meanVariance));
        return white.Transpose().Gram();
    }
}
