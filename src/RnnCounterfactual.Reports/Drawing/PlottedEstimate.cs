namespace RnnCounterfactual;

/// <summary>One row of a figure of estimates.</summary>
/// <param name="Label">What it estimates, or how.</param>
/// <param name="Value">The estimate.</param>
/// <param name="Interval">Its interval, if it has one.</param>
public sealed record PlottedEstimate(string Label, double Value, Interval? Interval)
{
    /// <summary>A published figure to set beside it; NaN if there is none.</summary>
    public double Published { get; init; } = double.NaN;
}
