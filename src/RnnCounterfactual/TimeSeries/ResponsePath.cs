namespace RnnCounterfactual;

/// <summary>The response to one policy level, against the baseline.</summary>
/// <param name="Level">The level.</param>
/// <param name="Regime">The regime; empty if there are none.</param>
/// <param name="Path">The effects by horizon, with their full covariance.</param>
/// <param name="Observations">The number of rows behind each horizon.</param>
public sealed record ResponsePath(string Level, string Regime, EffectPath Path, IReadOnlyList<int> Observations);
