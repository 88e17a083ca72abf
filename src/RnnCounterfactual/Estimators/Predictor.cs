namespace RnnCounterfactual;

/// <summary>Something for a synthetic control to match: the mean of a column over a window before treatment.</summary>
/// <param name="Column">The outcome's name, or a covariate's.</param>
/// <param name="First">The window's first position on the time axis; by default the start of the panel.</param>
/// <param name="Last">The window's last position; by default the period before adoption.</param>
public sealed record Predictor(string Column, double? First = null, double? Last = null);
