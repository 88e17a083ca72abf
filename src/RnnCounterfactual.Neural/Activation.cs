namespace RnnCounterfactual;

/// <summary>The activation of the recurrent layers' hidden state.</summary>
public enum Activation
{
    /// <summary>The hyperbolic tangent.</summary>
    Tanh,

    /// <summary>The logistic function.</summary>
    Sigmoid,
}
