using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Counts the time since each unit's adoption on the calendar, so that absent periods count too.</summary>
internal sealed class EventClock
{
    private readonly int[] places;

    /// <summary>The place at which each unit adopts.</summary>
    private readonly int[] starts;

    public EventClock(Grid grid)
    {
        places = grid.Places ?? Vec.Range(grid.PeriodCount);
        Adoptions = Vec.Of(grid.UnitCount, grid.Adoption);
        starts = Vec.Of(grid.UnitCount, unit =>
            grid.IsControl(unit) ? places[^1] + 1 : places[Adoptions[unit]] - (grid.UnseenTreated?[unit] ?? 0)
        );
    }

    /// <summary>Each unit's first treated period; the number of periods for a control.</summary>
    public int[] Adoptions { get; }

    /// <summary>The number of places on the calendar, which no time since adoption reaches.</summary>
    public int Length => places[^1] - places[0] + 1;

    /// <summary>Zero in a unit's period of adoption, and negative before it.</summary>
    public int Since(int unit, int period) => places[period] - starts[unit];

    /// <summary>The period at some time since a unit's adoption; null if the panel lacks it.</summary>
    public int? PeriodAt(int unit, int sinceAdoption) =>
        Array.BinarySearch(places, starts[unit] + sinceAdoption) is >= 0 and var period ? period : null;
}
