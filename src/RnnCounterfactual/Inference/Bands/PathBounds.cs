using MathNet.Numerics.Distributions;

namespace RnnCounterfactual;

/// <summary>Bands for an effect path (Freyaldenhoven and Hansen 2025). They treat the estimates as jointly normal.</summary>
public sealed class PathBounds
{
    private const int Simulations = 20_000;

    private readonly List<string> warnings;
    private readonly int? draws;

    internal PathBounds(EffectPath path, double alpha, int seed, bool restricted, Work work)
    {
        Stats.CheckAlpha(alpha);
        (warnings, draws) = ([.. path.Warnings], path.Draws);
        int n = path.Horizons.Count;
        InputException.Unless(path.PrePeriods >= 0 && path.PrePeriods < n, $"There are {Text.Count(n, "horizon")} and {path.PrePeriods} pre-treatment ones, so none is left after treatment.");
        double[] b = [.. path.Estimates], se = Array.ConvertAll(path.Variance.Diagonal(), Math.Sqrt);
        // A period that is zero by construction, such as an event study's reference, has nothing to bound.
        int[] free = Vec.Where(n, h => se[h] > 0 || b[h] != 0), pre = [.. free.Where(h => h < path.PrePeriods)], post = [.. free.Except(pre)];
        InputException.Unless(post.Any(h => se[h] > 0), "Every estimate after treatment has zero variance, so there is nothing to bound.");
        if (free.Length < n)
            warnings.Add($"Took {Text.Count(n - free.Length, "horizon")} with a zero estimate and zero variance as reference periods.");
        Matrix Block(int[] horizons) => path.Variance.PickRows(horizons).PickColumns(horizons);
        Matrix v = Block(post);
        int rank = new Cholesky(v, 1e-9).Rank;
        if (rank < post.Length)
            warnings.Add($"The covariance is singular (rank {rank} for {Text.Count(post.Length, "horizon")}), so there are no Wald tests and no restricted estimates.");
        else if (draws < 5 * post.Length)
            warnings.Add($"The covariance of {Text.Count(post.Length, "horizon")} rests on {Text.Count(draws.Value, "draw")}, fewer than five for each. The restricted bounds invert it, and are too narrow.");

        double degrees = draws - 1 ?? double.PositiveInfinity, pointwise = Stats.Critical(alpha, degrees);
        SupTCritical = Math.Max(pointwise, SupT(Block(free), alpha, degrees, new Rng(seed, 31)));
        Average = post.Average(h => b[h]);
        AverageError = Math.Sqrt(Math.Max(0, v.Data.Sum())) / post.Length;
        AverageInterval = Interval.FromError(Average, AverageError, alpha, degrees);
        Matrix differences = Matrix.Of(post.Length - 1, post.Length, (d, h) => h == d + 1 ? 1 : h == d ? -1 : 0);
        (string Name, double[] Values, Matrix Variance)[] hypotheses =
            [("no effect", b.Pick(post), v), ("constant effect", differences.Times(b.Pick(post)), differences.Times(v).TimesTransposed(differences)), ("no pre-trend", b.Pick(pre), Block(pre))];
        Tests = new Table("wald-tests", ["hypothesis", "statistic", "df", "p_value"], [.. hypotheses.Where(h => h.Values.Length > 0).Select(h => Wald(h.Name, h.Values, h.Variance))]);

        Restricted = restricted && rank == post.Length ? RestrictedPath.Of(b.Pick(post), v, alpha, seed, warnings, work) : null;
        Bands = Table.Of("bounds", "horizon,estimate,se,pointwise_lower,pointwise_upper,supt_lower,supt_upper,cumulative_lower,cumulative_upper,restricted,restricted_lower,restricted_upper", Vec.Range(n), h =>
        {
            int k = Array.IndexOf(post, h);
            double? fit = k < 0 ? null : Restricted?.Estimates[k], half = k < 0 ? null : Restricted?.Critical * Restricted?.Errors[k];
            return
            [
                path.Horizons[h], b[h], se[h], b[h] - pointwise * se[h], b[h] + pointwise * se[h], b[h] - SupTCritical * se[h], b[h] + SupTCritical * se[h],
                k < 0 ? null : AverageInterval.Lower, k < 0 ? null : AverageInterval.Upper, fit, fit - half, fit + half,
            ];
        });
    }

    /// <summary>
    /// By horizon: the pointwise band, the sup-t band that covers the whole path, the cumulative bounds, and the restricted estimate
    /// with its plausible bounds, which cover the chosen smooth surrogate of the path and not the path itself.
    /// </summary>
    public Table Bands { get; }

    /// <summary>Wald tests of no effect, of a constant effect and, given pre-periods, of no pre-trend.</summary>
    public Table Tests { get; }

    /// <summary>The mean effect over the post-treatment horizons.</summary>
    public double Average { get; }

    /// <summary>The standard error of <see cref="Average"/>.</summary>
    public double AverageError { get; }

    /// <summary>The interval of <see cref="Average"/>: the cumulative bounds.</summary>
    public Interval AverageInterval { get; }

    /// <summary>The critical value of the sup-t band.</summary>
    public double SupTCritical { get; }

    /// <summary>Whether the covariance is singular, or rests on too few draws.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    internal RestrictedPath? Restricted { get; }

    /// <summary>The 1 - alpha quantile of the largest standardised deviation. An estimated covariance makes the draws t-distributed.</summary>
    private static double SupT(Matrix variance, double alpha, double degrees, Rng rng)
    {
        double[] sd = Array.ConvertAll(variance.Diagonal(), Math.Sqrt);
        Matrix root = new Cholesky(Matrix.Of(sd.Length, sd.Length, (h, k) => sd[h] * sd[k] > 0 ? variance[h, k] / (sd[h] * sd[k]) : 0), 1e-9).Lower;
        Matrix deviations = new Matrix(Simulations, sd.Length, rng.Normals(Simulations * sd.Length)).TimesTransposed(root);
        double normal = Stats.Quantile(Vec.Of(Simulations, q => deviations.Row(q).Max(Math.Abs)), 1 - alpha);
        return Stats.Critical(Stats.TwoSidedP(normal), degrees);
    }

    /// <summary>Chi-squared for a known covariance, and Hotelling's F for an estimated one.</summary>
    private object?[] Wald(string hypothesis, double[] values, Matrix variance)
    {
        int k = values.Length;
        var factor = new Cholesky(variance, 1e-9);
        if (factor.Rank < k || draws <= k)
            return [hypothesis, null, k, null];
        double statistic = Math.Max(0, Vec.Dot(values, factor.Solve(values)));
        return [hypothesis, statistic, k, 1 - (draws is { } m ? FisherSnedecor.CDF(k, m - k, statistic * (m - k) / (k * (m - 1.0))) : ChiSquared.CDF(k, statistic))];
    }
}
