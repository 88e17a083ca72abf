namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The mean gap of some units that adopt together, in one period.</summary>
/// <param name="Adoption">Their first treated period.</param>
/// <param name="Period">The period.</param>
/// <param name="EventTime">Its time since adoption.</param>
/// <param name="Units">The units that have a gap in it.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Gap">The mean gap.</param>
internal sealed record CohortCell(
    int Adoption,
    int Period,
    int EventTime,
    int[] Units,
    double[] Weights,
    LinearEstimate Gap
)
{
    /// <summary>Whether the period is the base of its own comparison, which makes the gap zero.</summary>
    public bool IsReference { get; init; }

    /// <summary>What its units' effects and noise are in proportion to, on average: one, or for counts the prediction.</summary>
    public double Size { get; init; } = 1;
}
