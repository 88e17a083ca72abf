namespace RnnCounterfactual;

/// <summary>How a table holds a panel.</summary>
public enum PanelLayout
{
    /// <summary>Long, unless the time and outcome columns are absent and the headers are periods.</summary>
    Auto,

    /// <summary>One row for each unit and period.</summary>
    Tidy,

    /// <summary>One row for each unit, and one column for each period.</summary>
    PeriodsAcross,

    /// <summary>One row for each period, and one column for each unit.</summary>
    UnitsAcross,
}
