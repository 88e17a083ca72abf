using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// A division of the units: into those that are assigned together, or those that are reported together.
/// </summary>
/// <param name="Name">What the groups are called.</param>
/// <param name="Labels">Each unit's group.</param>
internal sealed record Clusters(string Name, string[] Labels)
{
    public Clusters Pick(IReadOnlyList<int> units) => this with { Labels = Labels.Pick(units) };
}
