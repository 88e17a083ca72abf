namespace RnnCounterfactual;

/// <summary>Moves counterfactuals as little as possible so that they add up (Cengiz and Tekguc, eq. 5). It follows any method.</summary>
/// <param name="Hierarchy">The constraints.</param>
public sealed record Reconciler(Hierarchy Hierarchy)
{
    /// <summary>The scale on which series are fitted and distance is measured.</summary>
    public Transform Transform { get; init; } = Transform.None;

    /// <summary>How the incoherence is shared out.</summary>
    public ReconciliationWeights Weights { get; init; }

    /// <summary>Your own weight for each series in the loss, in place of <see cref="Weights"/>. A heavier series moves less, and the default is 1.</summary>
    public IReadOnlyDictionary<string, double>? SeriesWeights { get; init; }

    /// <summary>Keeps untransformed values at zero or above.</summary>
    public bool NonNegative { get; init; }

    /// <summary>Replaces the observed totals by the sums of their parts. Otherwise a mismatch beyond rounding is refused.</summary>
    public bool RecomputeTotals { get; init; }

    internal bool NeedsErrors => Weights is ReconciliationWeights.Variance or ReconciliationWeights.Shrinkage;

    /// <summary>Reconciles one cell's counterfactuals, given by series on the transformed scale.</summary>
    public IReadOnlyDictionary<string, double> Reconcile(IReadOnlyDictionary<string, double> values)
    {
        double[] ordered = [.. Hierarchy.Series.Select(s => values.TryGetValue(s, out double v) && double.IsFinite(v) ? v : throw new InputException($"There is no value for the series '{s}'."))];
        return Hierarchy.Series.Zip(Solver(null)(ordered) ?? throw Failure("this cell")).ToDictionary();
    }

    /// <summary>Fits a method to each series, then reconciles each cell of the treated units.</summary>
    /// <param name="method">Any method.</param>
    /// <param name="series">Untransformed panels by name, with the same units, periods and treatment. A total that is absent is built from its parts.</param>
    /// <param name="progress">Hears of the fits.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ReconciledEstimate Estimate(Method method, IReadOnlyDictionary<string, Panel> series, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        Check();
        return new(this, method, SeriesPanels.Prepare(this, series), new Work(progress, cancellation));
    }

    internal static InputException Failure(string cell) =>
        new($"Reconciliation found no solution for {cell}: the counterfactuals are too far from adding up, or the constraints cannot hold on this scale. Try bottom-up weights, or another method.");

    /// <summary>The reconciliation of one cell, with null for a failure.</summary>
    /// <param name="errors">Placebo errors, as cells by series, for the weights that need them.</param>
    internal Func<double[], double[]?> Solver(Matrix? errors)
    {
        Check();
        int n = Hierarchy.Series.Count;
        InputException.Unless(!NeedsErrors || errors is not null, "Variance and shrinkage weights need placebo errors, and so the panel. Estimate with groups, or give your own weights.");
        if (Weights == ReconciliationWeights.BottomUp)
        {
            return values =>
            {
                double[] levels = Hierarchy.BottomUp(Array.ConvertAll(values, z => NonNegative ? Math.Max(z, 0) : Transform.Inverse(z)));
                return Enumerable.Range(0, Hierarchy.Constraints.Count).All(c => Hierarchy.Check(c, levels) is var (gap, size) && Math.Abs(gap) <= 1e-9 * size)
                    ? Array.ConvertAll(levels, v => Transform.Forward(v))
                    : throw new InputException("Bottom-up needs one set of bottom series under every total, and a total here has two unrelated sets of parts. Use other weights.");
            };
        }
        Matrix? covariance = NeedsErrors ? ErrorCovariance.Shrunk(errors!) : null;
        // A sum of k like series has k times the variance, and one k-th of the relative variance that a log measures.
        double[] variances = Weights == ReconciliationWeights.Structural
            ? Array.ConvertAll(Hierarchy.BottomUp(Vec.Of(n, _ => 1.0)), k => ReferenceEquals(Transform, Transform.Log) ? 1 / k : k)
            : covariance?.Diagonal() ?? [.. Hierarchy.Series.Select(s => 1 / (SeriesWeights?.GetValueOrDefault(s, 1) ?? 1))];
        return new Projection(Hierarchy, Transform, variances, Weights == ReconciliationWeights.Shrinkage ? covariance : null, NonNegative).Apply;
    }

    private void Check()
    {
        InputException.Unless(!NonNegative || ReferenceEquals(Transform, Transform.None), "non-negative applies without a transform. Under a log, values are positive already.");
        InputException.Unless(SeriesWeights is null || Weights == ReconciliationWeights.Equal, "Give either your own series weights or a kind of weights, not both.");
        InputException.Unless(Hierarchy.Definitions.Count > 0 || !(RecomputeTotals || Weights is ReconciliationWeights.Structural or ReconciliationWeights.BottomUp),
            "Structural weights, bottom-up and recomputed totals need a hierarchy of sums.");
        foreach (var (name, weight) in SeriesWeights ?? new Dictionary<string, double>())
        {
            InputException.Unless(Hierarchy.Series.Contains(name), Text.Unknown("series", name, Hierarchy.Series));
            InputException.Unless(weight > 0 && double.IsFinite(weight), $"The weight of the series '{name}' must be positive; it is {Text.Short(weight)}.");
        }
    }
}
