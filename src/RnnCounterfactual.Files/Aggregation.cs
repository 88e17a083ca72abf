namespace RnnCounterfactual;

/// <summary>How the outcomes of several rows in one cell are combined. Covariates are always averaged.</summary>
public enum Aggregation
{
    /// <summary>
    /// Their mean. Under a column of weights it is the weighted mean, and the cell has their total weight.
    /// </summary>
    Mean,

    /// <summary>Their sum. Under a column of weights, the cell has their mean weight.</summary>
    Sum,
}
