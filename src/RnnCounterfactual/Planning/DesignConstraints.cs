using RnnCounterfactual.Common;

namespace RnnCounterfactual;

/// <summary>
/// What the units of a planned test must satisfy. With clusters, naming a unit names its whole cluster.
/// </summary>
public sealed record DesignConstraints
{
    /// <summary>Units that must be treated.</summary>
    public IReadOnlyList<string> MustTreat { get; init; } = [];

    /// <summary>Units that must not be treated. They stay donors.</summary>
    public IReadOnlyList<string> NeverTreat { get; init; } = [];

    /// <summary>Units that may be treated, and may not be donors.</summary>
    public IReadOnlyList<string> NotDonors { get; init; } = [];

    /// <summary>Pairs of units of which neither may be a donor while the other is treated.</summary>
    public IReadOnlyList<(string Unit, string Neighbour)> Neighbours { get; init; } = [];

    /// <summary>The least share of the total outcome that the treated units may have.</summary>
    [Setting("The least share of the total outcome that the treated units may have, such as 0.05.", 0, 1)]
    public double? MinShare { get; init; }

    /// <summary>The greatest such share.</summary>
    [Setting("The greatest share of the total outcome that the treated units may have.", 0, 1)]
    public double? MaxShare { get; init; }

    /// <summary>The cost of raising the outcome by one in one unit and period.</summary>
    [Setting("The cost of each unit of lift in the outcome.", 0)]
    public double? Cost { get; init; }

    /// <summary>The most that a lift of the detectable size may cost. It needs <see cref="Cost"/>.</summary>
    [Setting("The most that a lift of the detectable size may cost.", 0)]
    public double? Budget { get; init; }

    /// <summary>
    /// Whether the set's mean should also follow the mean of all units, as in Abadie and Zhao's design.
    /// </summary>
    [Setting("Also ask that the treated units resemble the whole population.")]
    public bool Representative { get; init; }
}
