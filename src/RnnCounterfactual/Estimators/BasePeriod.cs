namespace RnnCounterfactual;

/// <summary>
/// What <see cref="CallawaySantanna"/> compares a period before adoption with. No effect depends on it.
/// </summary>
public enum BasePeriod
{
    /// <summary>The period before it, so that each estimate is the change over one period.</summary>
    Varying,

    /// <summary>The last period before treatment, as in an event study.</summary>
    Universal,
}
