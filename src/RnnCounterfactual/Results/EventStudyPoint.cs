namespace RnnCounterfactual;

/// <summary>The treated units' mean gap at one time since adoption.</summary>
/// <param name="EventTime">The time since adoption; negative for a lead.</param>
/// <param name="Estimate">The mean of observed less counterfactual outcomes.</param>
/// <param name="Units">How many treated units it rests on.</param>
public sealed record EventStudyPoint(int EventTime, double Estimate, int Units)
{
    /// <summary>Its standard error; null for a reference period, and where the inference has none.</summary>
    public double? StandardError { get; init; }

    /// <summary>Its pointwise confidence interval.</summary>
    public Interval? Interval { get; init; }

    /// <summary>The limits of the band that covers all points at once.</summary>
    public (double Lower, double Upper)? Band { get; init; }
}
