namespace RnnCounterfactual;

/// <summary>A panel regression.</summary>
/// <param name="Coefficients">The regressor of interest first, then the covariates.</param>
/// <param name="Observations">The number of cells used.</param>
/// <param name="Warnings">What was left out, and why the errors may mislead.</param>
public sealed record RegressionResult(
    IReadOnlyList<Coefficient> Coefficients,
    int Observations,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>An event study's coefficients by time since adoption, with zero in the reference period.</summary>
    public EffectPath? Path { get; init; }

    /// <summary>The coefficients as a table.</summary>
    public Table ToTable() =>
        Table.Of("regression", "term,estimate,se,lower,upper,p_value", Coefficients, c =>
            [c.Name, c.Value, c.StandardError, c.Interval.Lower, c.Interval.Upper, c.Interval.PValue]
        );
}
