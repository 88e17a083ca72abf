namespace RnnCounterfactual;

/// <summary>How <see cref="DynamicResponse"/> allows for dependence between rows.</summary>
public enum ResponseErrors
{
    /// <summary>
    /// Clustered with ten units or more, and otherwise HAC. Where the units share the policy's timing, Driscoll-Kraay
    /// errors if those are larger.
    /// </summary>
    Auto,

    /// <summary>Newey-West within each unit, over at least the longest horizon.</summary>
    Hac,

    /// <summary>Clustered by unit.</summary>
    Clustered,
}
