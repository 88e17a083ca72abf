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

        string?[] further = [LateEntry(), CovariateGaps(), Clusters(), Weights(), Anticipation()];
        foreach (string line in further.OfType<string>())
            yield return line;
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

    private string? LateEntry()
    {
        int Entry(int unit) => grid.Outcomes[unit].IndexOfAnyExcept(double.NaN);
        int[] late = [.. Vec.Where(grid.UnitCount, unit => Entry(unit) > 0).OrderByDescending(Entry)];
        if (late.Length == 0)
            return null;

        string who = Wording.List(late.Select(unit => $"{grid.Units[unit]} ({grid.Periods[Entry(unit)]})"), 8);
        int[] treated = [.. late.Where(unit => !grid.IsControl(unit))];
        int History(int unit) => Vec.Where(grid.Adoption(unit), t => grid.IsUntreatedObservation(unit, t)).Length;
        string histories =
            treated.Length == 0
                ? "None of them is treated."
                : $"Treated among them: {treated.Length}, with as few as "
                    + $"{Wording.Count(treated.Min(History), "period")} before treatment.";
        return $"Late entry, for {Wording.Count(late.Length, "unit")}: {who}. {histories}";
    }

    private string? CovariateGaps()
    {
        string[] counts =
        [
            .. from covariate in grid.Covariates.DistinctBy(covariate => covariate.Column)
            let gaps = grid.GapsIn(covariate)
            where gaps > 0
            select $"{covariate.Column} ({gaps})",
        ];
        return counts.Length == 0 ? null : $"Gaps in covariates: {Wording.List(counts, 8)}.";
    }

    private string? Clusters()
    {
        if (grid.Clusters is null)
            return null;
        int[] sizes = [.. grid.Blocks().Select(block => block.Length)];
        return $"{Wording.Count(sizes.Length, "cluster")} in '{grid.Clusters.Name}', of {(sizes.Min() < sizes.Max() ? $"{sizes.Min()} to " : "")}{sizes.Max()} "
            + $"units each. Treated clusters: {grid.TreatedBlocks().Length}.";
    }

    private string? Weights()
    {
        if (grid.Weights is not { Values.Data: var cells })
            return null;
        string range =
            $"The weights '{grid.Weights.Name}' run from {Wording.Short(cells.Min())} to "
            + $"{Wording.Short(cells.Max())} times their mean.";
        double[] treated = Array.ConvertAll(grid.TreatedUnits(), grid.Weight);
        if (treated.Length < 2)
            return range;

        // Kish's effective sample size.
        double effective = Math.Pow(treated.Sum(), 2) / Vec.SumOfSquares(treated);
        return $"{range} The {treated.Length} treated units count as "
            + $"{Wording.Short(Math.Round(effective, 1))} equal ones.";
    }

    private string? Anticipation() =>
        grid.Anticipation == 0
            ? null
            : $"Anticipation: {Wording.Count(grid.Anticipation, "period")} before treatment, kept out of every fit.";
}
