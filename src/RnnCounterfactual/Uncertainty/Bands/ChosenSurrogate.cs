namespace RnnCounterfactual;

/// <summary>The smoother that the data chose for an effect path.</summary>
/// <param name="Name">"constant", "linear", "quadratic", "cubic", "shrinkage" or "unrestricted".</param>
/// <param name="Flattens">For shrinkage, K: the horizon from which first differences are penalised.</param>
/// <param name="Df">Its degrees of freedom.</param>
/// <param name="Critical">The critical value of the plausible bounds, which allows for the choice.</param>
public sealed record ChosenSurrogate(string Name, int? Flattens, double Df, double Critical);
