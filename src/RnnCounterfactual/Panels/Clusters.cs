using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Groups of units that are assigned to treatment together, and may share shocks.</summary>
/// <param name="Name">What the groups are called.</param>
/// <param name="Labels">Each unit's group.</param>
internal sealed record Clusters(string Name, string[] Labels)
{
    public Clusters Pick(IReadOnlyList<int> units) => this with { Labels = Labels.Pick(units) };
}
