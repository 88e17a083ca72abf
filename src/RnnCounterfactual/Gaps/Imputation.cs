namespace RnnCounterfactual;

/// <summary>How gaps in untreated outcomes are filled before a fit. None of them reads a treated cell.</summary>
public enum Imputation
{
    /// <summary>Unit and period effects, plus the unit's own deviation from them, interpolated over time.</summary>
    TwoWay,

    /// <summary>The last observation; before the first one, the first.</summary>
    CarryForward,

    /// <summary>Linear interpolation on the time axis, flat beyond the ends.</summary>
    Linear,

    /// <summary>The median of the five most similar units that are observed in the period.</summary>
    Knn,

    /// <summary>Chained equations with predictive mean matching, across similar units.</summary>
    Mice,

    /// <summary>Iterated random forests, across similar units.</summary>
    RandomForest,
}
