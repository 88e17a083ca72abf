using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>A panel's design in words and a table: its size, its gaps, and who is treated when.</summary>
public sealed class PanelSummary(Panel panel)
{
    // Months and quarters differ in length by a tenth, and still count as evenly spaced.
    private const double UnevenStep = 1.3;

    private readonly Grid grid = panel.Grid;

    /// <summary>A sentence or two for each thing worth knowing.</summary>
    public IEnumerable<string> Lines()
    {
        double[] steps = Vec.Of(grid.PeriodCount - 1, t => grid.Periods[t + 1].Position - grid.Periods[t].Position);
        string spacing = steps.Length > 1 && steps.Max() > UnevenStep * steps.Min() ? ", unevenly spaced" : "";
        int[] gaps = Vec.Of(grid.UnitCount, unit => grid.Outcomes[unit].Count(double.NaN));
        yield return $"{Wording.Count(grid.UnitCount, "unit")} by {Wording.Count(grid.PeriodCount, "period")}, from "
            + $"{grid.Periods[0]} to {grid.Periods[^1]}{spacing}. "
            + $"{gaps.Sum()} of {Wording.Count(grid.Outcomes.Data.Length, "outcome")} are missing.";

        IEnumerable<int> worst = Vec.Where(grid.UnitCount, unit => gaps[unit] > 0)
            .OrderByDescending(unit => gaps[unit]);
        if (gaps.Sum() > 0)
            yield return $"Most gaps: {Wording.List(worst.Select(unit => $"{grid.Units[unit]} ({gaps[unit]})"), 8)}.";
    }

    /// <summary>The units by their first treated period.</summary>
    public Table Cohorts()
    {
        var cohorts = Vec.Range(grid.UnitCount)
            .InLabelOrder(unit => grid.Units[unit])
            .GroupBy(grid.Adoption, unit => grid.Units[unit])
            .OrderBy(cohort => cohort.Key);
        string Date(int adoption) => adoption == grid.PeriodCount ? "never" : grid.Periods[adoption].Label;
        return Table.Of("cohorts", "first_treated,units,which", cohorts, cohort =>
            [Date(cohort.Key), cohort.Count(), Wording.List(cohort, 6)]
        );
    }
}
