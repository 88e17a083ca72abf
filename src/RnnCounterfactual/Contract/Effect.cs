namespace RnnCounterfactual;

/// <summary>An average of observed less counterfactual outcomes.</summary>
/// <param name="Kind">Which cells it averages.</param>
/// <param name="Label">
/// The period, the time since adoption, the unit or the group; empty for the overall effects.
/// </param>
/// <param name="Value">The estimate, on the scale of the fitted outcome.</param>
/// <param name="Cells">The number of observed treated cells behind it.</param>
public sealed record Effect(EffectKind Kind, string Label, double Value, int Cells)
{
    /// <summary>The interval, where an inference procedure has given one.</summary>
    public Interval? Interval { get; init; }

    /// <summary>The standard error, where the procedure has a formula for it, or draws.</summary>
    public double? StandardError { get; init; }
}
