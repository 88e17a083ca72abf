namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// One linear counterfactual path over all of the donors' periods, and the weight of each donor in it.
/// </summary>
internal sealed record PathFit(double[] Path, double[] Weights);
