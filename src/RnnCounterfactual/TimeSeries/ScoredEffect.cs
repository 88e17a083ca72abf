namespace RnnCounterfactual.TimeSeries;

/// <summary>The response at one horizon.</summary>
/// <param name="Effect">The estimate.</param>
/// <param name="Influence">Each sample row's share of its error.</param>
/// <param name="EffectiveRows">How many equal rows would estimate its variance as well (Satterthwaite).</param>
internal sealed record ScoredEffect(double Effect, double[] Influence, double EffectiveRows);
