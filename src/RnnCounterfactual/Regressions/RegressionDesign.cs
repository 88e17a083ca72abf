namespace RnnCounterfactual.Regressions;

/// <summary>What a regression was, for the notes of a table.</summary>
/// <param name="Heading">Its name, for a column.</param>
/// <param name="Description">What is regressed on what.</param>
/// <param name="Panel">The panel that was fitted.</param>
/// <param name="Alpha">One less the level of its intervals.</param>
internal sealed record RegressionDesign(string Heading, string Description, Panel Panel, double Alpha)
{
    public bool HasUnitEffects { get; init; } = true;

    public bool IsPoisson { get; init; }

    /// <summary>Whether the errors are CR2.</summary>
    public bool IsCorrected { get; init; }
}
