using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual;

/// <summary>
/// Bands for an effect path (Freyaldenhoven and Hansen 2025). They treat the estimates as jointly normal.
/// </summary>
public sealed class PathBounds
{
    // With fewer draws for each horizon, the inverse of the covariance is too noisy.
    private const int DrawsPerHorizon = 5;

    private readonly List<string> warnings;

    internal PathBounds(EffectPath path, double alpha, int seed, Work work)
    {
        Stats.CheckAlpha(alpha);
        warnings = [.. path.Warnings];
        int n = path.Horizons.Count;
        InputException.Unless(
            path.PrePeriods >= 0 && path.PrePeriods < n,
            $"There are {Wording.Count(n, "horizon")} and {path.PrePeriods} pre-treatment ones, so none is "
                + "left after treatment."
        );
        double[] errors = Array.ConvertAll(path.Variance.Diagonal(), Math.Sqrt);

        // A period that is zero by construction, such as an event study's reference, has nothing to bound.
        int[] free = Vec.Where(n, h => errors[h] > 0 || path.Estimates[h] != 0);
        int[] before = [.. free.Where(h => h < path.PrePeriods)];
        int[] after = [.. free.Except(before)];
        InputException.Unless(
            after.Any(h => errors[h] > 0),
            "Every estimate after treatment has zero variance, so there is nothing to bound."
        );
        if (free.Length < n && path.Formulas is null)
            warnings.Add(
                $"Took {Wording.Count(n - free.Length, "horizon")} with a zero estimate and zero variance as "
                    + "reference periods."
            );

        double[] effects = path.Estimates.Pick(after);
        Matrix variance = path.VarianceOf(after);
        bool isInvertible = CheckCovariance(variance, path.Draws);

        double pointwise = Stats.Critical(alpha, path.Degrees);
        SupTCritical = SupT.Critical(path, free, alpha, seed);
        Average = effects.Average();
        AverageError = Math.Sqrt(Math.Max(0, variance.Data.Sum())) / after.Length;
        AverageInterval = path.Formulas is { } formulas
            ? LinearEstimate.Mean(formulas.Points.Pick(after)).IntervalAt(alpha) ?? Interval.Unbounded
            : Interval.FromError(Average, AverageError, alpha, path.Degrees);
        Tests = WaldTests.Of(path, before, after);
        if (path.Formulas is not null && Tests.Numbers("p_value").Any(double.IsNaN))
            warnings.Add(
                "Some Wald tests have no p-value: too few units or clusters carry their horizons for a test to hold its size."
            );
        Restricted = isInvertible ? RestrictedPath.Of(effects, variance, alpha, seed, warnings, work) : null;

        object?[] Row(int h)
        {
            double estimate = path.Estimates[h];
            double error = errors[h] > 0 ? errors[h] * (path.Formulas?.Points[h].Allowance.Stretch(alpha) ?? 1) : 0;
            object?[] Limits(double critical) => [estimate - critical * error, estimate + critical * error];
            return
            [
                path.Horizons[h],
                estimate,
                errors[h],
                .. Limits(pointwise),
                .. Limits(SupTCritical),
                .. AfterTreatment(Array.IndexOf(after, h)),
            ];
        }
        const string Columns =
            "horizon,estimate,se,pointwise_lower,pointwise_upper,supt_lower,supt_upper,"
            + "cumulative_lower,cumulative_upper,restricted,restricted_lower,restricted_upper";
        Bands = Table.Of("bounds", Columns, Vec.Range(n), Row);
    }

    /// <summary>
    /// By horizon: the pointwise band, the sup-t band that covers the whole path, the cumulative bounds, and the
    /// restricted estimate with its plausible bounds, which cover the chosen smooth surrogate of the path and not the
    /// path itself.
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

    /// <summary>The smoother behind the restricted estimates; null if there are none.</summary>
    public ChosenSurrogate? Surrogate =>
        Restricted is { Model: var model }
            ? new ChosenSurrogate(model.Name, model.Flattens, model.Df, Restricted.Critical)
            : null;

    internal RestrictedPath? Restricted { get; }

    /// <summary>Whether the covariance can be inverted. It warns if not, or if the inverse is unreliable.</summary>
    private bool CheckCovariance(Matrix variance, int? draws)
    {
        int rank = new Cholesky(variance, WaldTests.Singular).Rank;
        string horizons = Wording.Count(variance.Rows, "horizon");
        if (rank < variance.Rows)
            warnings.Add(
                $"The covariance is singular (rank {rank} for {horizons}), so there are no Wald tests and no "
                    + "restricted estimates."
            );
        else if (draws < DrawsPerHorizon * variance.Rows)
            warnings.Add(
                $"The covariance of {horizons} rests on {Wording.Count(draws.Value, "independent draw")}, "
                    + "fewer than five "
                    + "for each. The restricted bounds invert it, and are too narrow."
            );
        return rank == variance.Rows;
    }

    /// <summary>
    /// The cumulative bounds, and the restricted estimate with its bounds, at the k-th horizon after treatment.
    /// </summary>
    private object?[] AfterTreatment(int k)
    {
        if (k < 0)
            return new object?[5];
        double? fit = Restricted?.Estimates[k];
        double? half = Restricted?.Critical * Restricted?.Errors[k];
        return [AverageInterval.Lower, AverageInterval.Upper, fit, fit - half, fit + half];
    }
}
