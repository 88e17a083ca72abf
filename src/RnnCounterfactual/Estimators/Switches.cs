using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators;

/// <summary>When and how each unit's dose first changes, and who it can then be compared with.</summary>
internal sealed class Switches
{
    private readonly Grid grid;
    private readonly Matrix doses;
    private readonly int[] firstChanges;
    private readonly int[] ends;
    private readonly Dictionary<double, int[]> byFirstDose;

    public Switches(Grid grid)
    {
        this.grid = grid;
        doses = grid.Dose!.Values;
        firstChanges = Vec.Of(grid.UnitCount, grid.Adoption);
        ends = Vec.Of(grid.UnitCount, FirstCrossing);
        byFirstDose = Vec.Range(grid.UnitCount)
            .GroupBy(unit => doses[unit, 0])
            .ToDictionary(units => units.Key, units => units.ToArray());
    }

    /// <summary>One if a unit's first change is a rise or there is none, and minus one if it is a fall.</summary>
    public double Sign(int unit) =>
        firstChanges[unit] < grid.PeriodCount && Change(unit, firstChanges[unit]) < 0 ? -1 : 1;

    /// <summary>The first period by which a unit has been both above and below its first dose.</summary>
    public int End(int unit) => ends[unit];

    /// <summary>The dose less the first one.</summary>
    public double Change(int unit, int period) => doses[unit, period] - doses[unit, 0];

    /// <summary>The period whose effect a period stands for: itself, or for a placebo its mirror image about the base.</summary>
    public int Later(int unit, int period) => firstChanges[unit] - 1 + Math.Abs(period - (firstChanges[unit] - 1));

    /// <summary>The comparisons in one period of some units that first switch together.</summary>
    public IEnumerable<SwitchBlock> Blocks(int[] units, int period)
    {
        int basePeriod = firstChanges[units[0]] - 1;
        int later = Math.Max(Later(units[0], period), basePeriod + 1);
        if (later >= grid.PeriodCount)
            yield break;

        bool IsSeen(int unit) =>
            grid.IsObserved(unit, basePeriod) && grid.IsObserved(unit, period) && grid.IsObserved(unit, later);
        var alike = units.Where(unit => later < ends[unit] && IsSeen(unit)).GroupBy(unit => doses[unit, 0]);
        foreach (IGrouping<double, int> starters in alike)
        {
            int[] controls = Array.FindAll(byFirstDose[starters.Key], unit =>
                firstChanges[unit] > later && IsSeen(unit)
            );
            foreach (IGrouping<double, int> switchers in controls.Length > 0 ? starters.GroupBy(Sign) : [])
                yield return new SwitchBlock(grid, [.. switchers], controls, switchers.Key, basePeriod, period);
        }
    }

    private int FirstCrossing(int unit)
    {
        int period = firstChanges[unit];
        while (period < grid.PeriodCount && Sign(unit) * Change(unit, period) >= 0)
            period++;
        return period;
    }
}

/// <summary>Units that share their first dose and the date and sign of their first switch, with their controls.</summary>
internal sealed record SwitchBlock(Grid Grid, int[] Switchers, int[] Controls, double Sign, int BasePeriod, int Period)
{
    /// <summary>The change in a unit's outcome since the base period.</summary>
    public double Change(int unit) => Grid.Outcomes[unit, Period] - Grid.Outcomes[unit, BasePeriod];

    public double Weight(int unit) => Grid.Weight(unit, Period);

    public double Mean(int[] units) => units.Sum(unit => Weight(unit) * Change(unit)) / units.Sum(Weight);
}
