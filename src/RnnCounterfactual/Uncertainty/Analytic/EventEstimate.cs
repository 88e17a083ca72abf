namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>One point of an event study.</summary>
/// <param name="Time">The time since adoption.</param>
/// <param name="Gap">The estimate.</param>
/// <param name="Units">How many treated units it rests on.</param>
internal sealed record EventEstimate(int Time, LinearEstimate Gap, int Units)
{
    /// <summary>Whether it is zero by construction.</summary>
    public bool IsReference { get; init; }
}
