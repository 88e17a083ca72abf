namespace RnnCounterfactual;

/// <summary>What the controls' own forecast errors changed in a fit.</summary>
/// <param name="Shift">How far the correction moved the overall effect.</param>
/// <param name="EffectiveControls">How many equally weighted controls it rests on (Kish's count).</param>
public sealed record BiasCorrection(double Shift, double EffectiveControls);
