using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Counts the periods since each unit's adoption.</summary>
internal sealed class EventClock(Grid grid)
{
    /// <summary>Each unit's first treated period; the number of periods for a control.</summary>
    public int[] Adoptions { get; } = Vec.Of(grid.UnitCount, grid.Adoption);

    /// <summary>Zero in a unit's period of adoption, and negative before it.</summary>
    public int Since(int unit, int period) => period - Adoptions[unit];
}
