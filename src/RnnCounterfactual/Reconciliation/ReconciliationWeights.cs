namespace RnnCounterfactual;

/// <summary>How a reconciliation shares out the incoherence.</summary>
public enum ReconciliationWeights
{
    /// <summary>Every series alike, as in Cengiz and Tekguc.</summary>
    Equal,

    /// <summary>As if every bottom series had an independent error of the same size.</summary>
    Structural,

    /// <summary>By the variance of each series' out-of-sample placebo errors.</summary>
    Variance,

    /// <summary>By the covariance of those errors, shrunk towards its diagonal.</summary>
    Shrinkage,

    /// <summary>The bottom series stay, and the totals become their sums.</summary>
    BottomUp,
}
