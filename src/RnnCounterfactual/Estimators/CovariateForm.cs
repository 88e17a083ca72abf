namespace RnnCounterfactual;

/// <summary>How <see cref="CallawaySantanna"/> adjusts for covariates.</summary>
public enum CovariateForm
{
    /// <summary>By both models. It is right if either is (Sant'Anna and Zhao 2020).</summary>
    DoublyRobust,

    /// <summary>By weighting the controls with the odds of their propensity scores.</summary>
    Ipw,

    /// <summary>By a regression of the controls' changes.</summary>
    Regression,
}
