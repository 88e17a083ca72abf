using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>What one seat adds to the effects of a placebo.</summary>
/// <param name="Seat">The seat, by rows of the real panel.</param>
/// <param name="Gaps">Its unit's observed less predicted outcomes.</param>
/// <param name="Sign">The sign that they get.</param>
/// <param name="Share">A factor on its unit's weights.</param>
internal readonly record struct SeatedGaps(Seat Seat, double[] Gaps, int Sign, double Share);
