namespace RnnCounterfactual;

/// <summary>How <see cref="DynamicResponse"/> allows for dependence between rows.</summary>
public enum ResponseErrors
{
    /// <summary>Clustered with ten units or more, and otherwise HAC.</summary>
    Auto,

    /// <summary>Newey-West within each unit, over at least the longest horizon.</summary>
    Hac,

    /// <summary>Clustered by unit.</summary>
    Clustered,
}
