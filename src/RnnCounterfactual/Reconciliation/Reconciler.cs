using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reconciliation;

namespace RnnCounterfactual;

/// <summary>
/// Moves counterfactuals as little as possible so that they add up (Cengiz and Tekguc, eq. 5). It follows any method.
/// </summary>
/// <param name="Hierarchy">The constraints.</param>
public sealed record Reconciler(Hierarchy Hierarchy)
{
    /// <summary>The scale on which series are fitted and distance is measured.</summary>
    public Transform Transform { get; init; } = Transform.None;

    /// <summary>How the incoherence is shared out.</summary>
    public ReconciliationWeights Weights { get; init; }

    /// <summary>
    /// Your own weight for each series in the loss, in place of <see cref="Weights"/>. A heavier series moves less, and
    /// the default is 1.
    /// </summary>
    public IReadOnlyDictionary<string, double>? SeriesWeights { get; init; }

    /// <summary>Keeps untransformed values at zero or above.</summary>
    public bool NonNegative { get; init; }

    /// <summary>
    /// Replaces the observed totals by the sums of their parts. Otherwise a mismatch beyond rounding is refused.
    /// </summary>
    public bool RecomputeTotals { get; init; }

    internal bool NeedsErrors => Weights is ReconciliationWeights.Variance or ReconciliationWeights.Shrinkage;

    /// <summary>Reconciles one cell's counterfactuals, given by series on the transformed scale.</summary>
    public IReadOnlyDictionary<string, double> Reconcile(IReadOnlyDictionary<string, double> values)
    {
        double ValueOf(string series)
        {
            double value = values.GetValueOrDefault(series, double.NaN);
            return double.IsFinite(value)
                ? value
                : throw new InputException($"There is no value for the series '{series}'.");
        }
        double[] reconciled = Solver()([.. Hierarchy.Series.Select(ValueOf)]) ?? throw Failure("this cell");
        return Hierarchy.Series.Zip(reconciled).ToDictionary();
    }

    /// <summary>Fits a method to each series, then reconciles each cell of the treated units.</summary>
    /// <param name="method">Any method.</param>
    /// <param name="series">
    /// Untransformed panels by name, with the same units, periods and treatment. A total that is absent is built from
    /// its parts.
    /// </param>
    /// <param name="progress">Hears of the fits.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ReconciledEstimate Estimate(
        Method method,
        IReadOnlyDictionary<string, Panel> series,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Check();
        return new(this, method, SeriesPanels.Prepare(this, series), new Work(progress, cancellation));
    }

    internal static InputException Failure(string cell) =>
        new(
            $"Reconciliation found no solution for {cell}: "
                + "the counterfactuals are too far from adding up, or the constraints cannot hold on this scale. "
                + "Try bottom-up weights, or another method."
        );

    /// <summary>
    /// For many cells: a function that reconciles one, given in the order of the hierarchy's series. It returns null if
    /// it finds no solution.
    /// </summary>
    /// <param name="errorsByUnit">
    /// For variance and shrinkage weights: each placebo unit's errors, as cells by series.
    /// </param>
    public Func<double[], double[]?> Solver(IEnumerable<double[][]>? errorsByUnit = null)
    {
        Check();
        InputException.Unless(
            !NeedsErrors || errorsByUnit is not null,
            "Variance and shrinkage weights need placebo errors, and so the panel. "
                + "Estimate with groups, or give your own weights."
        );
        if (Weights == ReconciliationWeights.BottomUp)
            return SumUp;

        Matrix? covariance = NeedsErrors
            ? ErrorCovariance.Shrunk(ErrorCovariance.Pooled(errorsByUnit!, Hierarchy.Series.Count))
            : null;
        double[] variances = covariance?.Diagonal() ?? GivenVariances();
        bool usesCorrelations = Weights == ReconciliationWeights.Shrinkage;
        return new Projection(Hierarchy, Transform, variances, usesCorrelations ? covariance : null, NonNegative).Apply;
    }

    private double[] SumUp(double[] values)
    {
        double[] levels = Hierarchy.BottomUp(
            Array.ConvertAll(values, z => NonNegative ? Math.Max(z, 0) : Transform.Inverse(z))
        );
        InputException.Unless(
            Hierarchy.Holds(levels),
            "Bottom-up needs one set of bottom series under every total, and a total here has two unrelated "
                + "sets of parts. Use other weights."
        );
        return [.. levels.Select(Transform.Forward)];
    }

    private double[] GivenVariances()
    {
        if (Weights != ReconciliationWeights.Structural)
            return [.. Hierarchy.Series.Select(series => 1 / (SeriesWeights?.GetValueOrDefault(series, 1) ?? 1))];

        // A sum of k like series has k times the variance, and one k-th of the relative variance that a log measures.
        double[] bottomCounts = Hierarchy.BottomUp(Vec.Ones(Hierarchy.Series.Count));
        return Array.ConvertAll(bottomCounts, k => Transform.IsLog ? 1 / k : k);
    }

    private void Check()
    {
        InputException.Unless(
            !NonNegative || Transform.IsNone,
            "non-negative applies without a transform. Under a log, values are positive already."
        );
        InputException.Unless(
            SeriesWeights is null || Weights == ReconciliationWeights.Equal,
            "Give either your own series weights or a kind of weights, not both."
        );
        bool needsSums =
            RecomputeTotals || Weights is ReconciliationWeights.Structural or ReconciliationWeights.BottomUp;
        InputException.Unless(
            Hierarchy.Definitions.Count > 0 || !needsSums,
            "Structural weights, bottom-up and recomputed totals need a hierarchy of sums."
        );
        foreach (var (name, weight) in SeriesWeights ?? new Dictionary<string, double>())
        {
            InputException.Unless(Hierarchy.Series.Contains(name), Wording.Unknown("series", name, Hierarchy.Series));
            InputException.Unless(
                weight > 0 && double.IsFinite(weight),
                $"The weight of the series '{name}' must be positive; it is {Wording.Short(weight)}."
            );
        }
    }
}
