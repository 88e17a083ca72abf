namespace RnnCounterfactual.Panels;

/// <summary>A unit that pretends to be a treated one.</summary>
/// <param name="TreatedUnit">The row of the treated unit, whose dates and gaps it takes.</param>
/// <param name="Unit">Its own row.</param>
internal readonly record struct StandIn(int TreatedUnit, int Unit)
{
    /// <summary>The row whose weights it takes.</summary>
    public int WeightsFrom { get; init; } = TreatedUnit;

    /// <summary>A factor on those weights in an average, by which its cluster counts as much as the treated one.</summary>
    public double Share { get; init; } = 1;

    public double Weight(Grid grid) => Share * grid.Weight(WeightsFrom);

    public double Weight(Grid grid, int period) => Share * grid.Share(WeightsFrom, period);
}
