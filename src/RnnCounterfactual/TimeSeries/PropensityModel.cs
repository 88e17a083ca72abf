namespace RnnCounterfactual;

/// <summary>The model of the policy's level. All but the first two are cross-fitted in five blocks of time.</summary>
public enum PropensityModel
{
    /// <summary>The multinomial logit.</summary>
    Logit,

    /// <summary>The probit, for two levels.</summary>
    Probit,

    /// <summary>The multinomial logit with a lasso penalty.</summary>
    Lasso,

    /// <summary>The multinomial logit with a ridge penalty.</summary>
    Ridge,

    /// <summary>A random forest.</summary>
    Forest,

    /// <summary>A support vector machine, with calibrated probabilities.</summary>
    Svm,
}
