namespace RnnCounterfactual;

/// <summary>A regression coefficient, with its standard error clustered by unit, or by the panel's clusters.</summary>
/// <param name="Name">The regressor.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Its clustered standard error.</param>
/// <param name="Interval">The t interval.</param>
public sealed record Coefficient(string Name, double Value, double StandardError, Interval Interval);
