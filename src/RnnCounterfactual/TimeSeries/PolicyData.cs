namespace RnnCounterfactual;

/// <summary>
/// A policy that switches between levels in one series, or in a pooled panel. Rows are in time order, unit after unit.
/// </summary>
/// <param name="Outcomes">Each row's outcomes by horizon.</param>
/// <param name="Treatment">Each row's policy level, or null if it is missing.</param>
/// <param name="Covariates">What the policy maker knew, by name, with NaN for a gap.</param>
public sealed record PolicyData(
    Leads Outcomes,
    IReadOnlyList<string?> Treatment,
    IReadOnlyDictionary<string, IReadOnlyList<double>> Covariates
)
{
    /// <summary>Each row's unit, in a pooled panel.</summary>
    public IReadOnlyList<string>? Units { get; init; }

    /// <summary>
    /// In a pooled panel, each row's place in a calendar that all units share. By default every unit starts in the same
    /// period.
    /// </summary>
    public IReadOnlyList<int>? Periods { get; init; }

    /// <summary>
    /// Each row's regime, such as boom or slump. Outcome models and effects are then separate for each.
    /// </summary>
    public IReadOnlyList<string?>? Regimes { get; init; }

    /// <summary>The covariates of the outcome model, if they differ from those of the propensity model.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>>? OutcomeCovariates { get; init; }
}
