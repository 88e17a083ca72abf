using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual;

/// <summary>Estimates by horizon with their covariance, from any source.</summary>
public sealed class EffectPath
{
    // A covariance that was printed with a few digits is symmetric and semidefinite only up to these shares.
    private const double Asymmetry = 1e-4;
    private const double NegativeEigenvalue = 1e-6;
    private const int MostHorizons = 2000;

    /// <summary>
    /// Checks and wraps a path. Negative horizons are pre-treatment periods, unless <see cref="PrePeriods"/> says
    /// otherwise.
    /// </summary>
    /// <exception cref="InputException">
    /// The horizons do not rise, or the covariance is not a symmetric positive semidefinite matrix of their size.
    /// </exception>
    public EffectPath(IReadOnlyList<double> horizons, IReadOnlyList<double> estimates, double[,] covariance)
    {
        int n = horizons.Count;
        bool isSquare = covariance.GetLength(0) == n && covariance.GetLength(1) == n;
        InputException.Unless(
            n is > 0 and <= MostHorizons && estimates.Count == n && isSquare,
            $"A path of {Wording.Count(n, "horizon")} (at most 2,000) needs as many estimates and a square "
                + "covariance of that size; "
                + $"there are {estimates.Count}, and {covariance.GetLength(0)} by {covariance.GetLength(1)}."
        );
        Matrix v = Matrix.Of(covariance);
        for (int h = 0; h < n; h++)
        {
            string at = $"At horizon {Wording.Exact(horizons[h])}";
            InputException.Unless(
                double.IsFinite(horizons[h]) && (h == 0 || horizons[h] > horizons[h - 1]),
                $"{at}: the horizons must be numbers that rise strictly."
            );
            InputException.Unless(
                double.IsFinite(estimates[h]) && v.Row(h).All(double.IsFinite),
                $"{at}: an estimate or a covariance is missing."
            );
            InputException.Unless(v[h, h] >= 0, $"{at}: the variance is negative.");
            bool MatchesItsMirror(int k) => Math.Abs(v[h, k] - v[k, h]) <= Asymmetry * Math.Sqrt(v[h, h] * v[k, k]);
            InputException.Unless(
                Enumerable.Range(0, h).All(MatchesItsMirror),
                $"{at}: the covariance matrix is not symmetric."
            );
        }
        Horizons = [.. horizons];
        Estimates = [.. estimates];
        Variance = Matrix.Of(n, n, (h, k) => (v[h, k] + v[k, h]) / 2);
        double[] values = SymmetricEigen.Of(Variance).Values;
        InputException.Unless(
            values[^1] >= -NegativeEigenvalue * values[0],
            "The covariance matrix is not positive semidefinite. "
                + "Check its rows and columns, and give it with more digits."
        );
        PrePeriods = horizons.Count(h => h < 0);
    }

    /// <summary>The horizons, rising.</summary>
    public IReadOnlyList<double> Horizons { get; }

    /// <summary>The estimate at each horizon.</summary>
    public IReadOnlyList<double> Estimates { get; }

    /// <summary>How many of the first horizons lie before treatment.</summary>
    public int PrePeriods { get; init; }

    /// <summary>How many draws or clusters the covariance was estimated from; null if it is taken as known.</summary>
    public int? Draws { get; init; }

    /// <summary>Whether every estimate compares with the same period, as far as is known.</summary>
    internal bool SharesOneReference { get; init; } = true;

    internal Matrix Variance { get; }

    /// <summary>The draws that the covariance comes from, if any.</summary>
    internal PathDraws? Errors { get; init; }

    /// <summary>The influence functions that it comes from, if any.</summary>
    internal PathFormulas? Formulas { get; init; }

    /// <summary>The degrees of freedom of the covariance.</summary>
    internal double Degrees => Draws - 1 ?? double.PositiveInfinity;

    /// <summary>The covariance of some of the estimates.</summary>
    internal Matrix VarianceOf(int[] positions) => Variance.PickRows(positions).PickColumns(positions);

    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The covariance of two estimates, by position.</summary>
    public double Covariance(int first, int second) => Variance[first][second];

    /// <summary>The path with the columns horizon, estimate, cov_1, cov_2 and so on.</summary>
    public Table ToTable()
    {
        string[] columns = ["horizon", "estimate", .. Horizons.Select((_, k) => $"cov_{k + 1}")];
        object?[] Row(int h) => [Horizons[h], Estimates[h], .. Variance.Row(h)];
        return new Table("path", columns, Vec.Range(Horizons.Count).Select(Row));
    }

    /// <summary>
    /// Pointwise and sup-t bands, Wald tests, cumulative bounds, and restricted estimates with their plausible bounds.
    /// </summary>
    public PathBounds Bounds(
        double alpha = 0.05,
        int seed = 1,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    ) => new(this, alpha, seed, new Work(progress, cancellation));
}
