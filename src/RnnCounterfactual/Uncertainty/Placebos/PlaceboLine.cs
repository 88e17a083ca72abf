namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// A placebo's effect as a function of the null: Value + Slope d, for a null that lies d below the estimate.
/// </summary>
internal readonly record struct PlaceboLine(double Value, double Slope = 0);
