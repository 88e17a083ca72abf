using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>What one stand-in adds to the effects of a placebo.</summary>
/// <param name="StandIn">The stand-in, by rows of the real panel.</param>
/// <param name="Gaps">Its observed less predicted outcomes.</param>
/// <param name="Sign">The sign that they get.</param>
internal readonly record struct StandInGaps(StandIn StandIn, double[] Gaps, int Sign = 1);
