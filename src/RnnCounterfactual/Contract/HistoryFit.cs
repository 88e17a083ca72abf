namespace RnnCounterfactual;

/// <summary>How closely a method follows the treated units before adoption.</summary>
/// <param name="Rmse">The root mean squared gap between observed and predicted outcomes.</param>
/// <param name="IsOutOfSample">
/// Whether the predictions are rolling forecasts. If not, they were fitted to the same periods, and look better than a
/// forecast would.
/// </param>
public sealed record HistoryFit(double Rmse, bool IsOutOfSample);
