namespace RnnCounterfactual;

/// <summary>What it means that a table has no row for a unit and period.</summary>
public enum AbsentRows
{
    /// <summary>The outcome is unknown.</summary>
    Missing,

    /// <summary>The outcome is zero, as in a list of orders or events.</summary>
    Zero,
}
