namespace RnnCounterfactual;

/// <summary>How <see cref="Hcw"/> chooses donors.</summary>
public enum DonorSelection
{
    /// <summary>The best subset by the corrected Akaike criterion.</summary>
    Aicc,

    /// <summary>The best subset by the Akaike criterion.</summary>
    Aic,

    /// <summary>The best subset by the Bayesian criterion.</summary>
    Bic,

    /// <summary>
    /// Among the best subsets of each size, the best by leave-many-out cross-validation (Du and Zhang 2015).
    /// </summary>
    CrossValidation,

    /// <summary>
    /// The lasso, tuned by leaving out one period at a time (Li and Bell 2017); five folds beyond 50 periods.
    /// </summary>
    Lasso,
}
