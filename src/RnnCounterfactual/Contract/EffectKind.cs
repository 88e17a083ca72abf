namespace RnnCounterfactual;

/// <summary>Which treated cells an effect averages.</summary>
public enum EffectKind
{
    /// <summary>All observed treated cells: the ATT.</summary>
    Overall,

    /// <summary>The mean of the per-period means (Poulos and Zeng, eq. 3).</summary>
    MeanOfPeriods,

    /// <summary>One period.</summary>
    Period,

    /// <summary>One number of periods since adoption, from 0.</summary>
    EventTime,

    /// <summary>One unit.</summary>
    Unit,

    /// <summary>The sum of the per-period means up to a period.</summary>
    Cumulative,

    /// <summary>
    /// One of the periods of <see cref="Panel.Anticipation"/>, from -1 back. It enters no other effect.
    /// </summary>
    Anticipation,

    /// <summary>The units that adopt in one period, where there are several such periods.</summary>
    Cohort,

    /// <summary>The units with one value of <see cref="Panel.WithSubgroups"/>.</summary>
    Subgroup,
}
