namespace RnnCounterfactual;

/// <summary>How <see cref="DynamicResponse"/> compares policy levels.</summary>
public enum ResponseEstimator
{
    /// <summary>
    /// Augmented inverse propensity weighting: right if either the propensity model or the outcome model is.
    /// </summary>
    Aipw,

    /// <summary>
    /// Inverse propensity weights, residualised on the covariates (Angrist, Jordà and Kuersteiner 2018).
    /// </summary>
    Ipw,

    /// <summary>The difference in means: right only if the policy is as good as random.</summary>
    Means,
}
