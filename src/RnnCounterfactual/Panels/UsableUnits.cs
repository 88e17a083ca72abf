using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// Finds the units of a panel that an estimator can use, and refuses a panel that holds no comparison.
/// </summary>
internal static class UsableUnits
{
    private const int MostNamedInAPaper = 10;

    /// <summary>
    /// The units that have an untreated observation, in canonical order. The others are named in the warnings.
    /// </summary>
    public static Panel Of(Panel panel)
    {
        RequireOutcomes(panel.Grid);
        return WithHistories(panel.IsSeries ? SeriesControls.Standardised(panel) : panel);
    }

    /// <summary>One series must have outcomes before its controls are put on their scale.</summary>
    private static void RequireOutcomes(Grid grid)
    {
        int[] units = grid.IsSeries ? grid.TreatedUnits() : Vec.Range(grid.UnitCount);
        InputException.Unless(
            units.Length == 0 || units.Any(unit => grid.Outcomes[unit].ContainsAnyExcept(double.NaN)),
            $"The outcome '{grid.OutcomeName}' has no value in any period."
        );
        InputException.Unless(
            !grid.IsSeries || units.All(grid.HasUntreatedObservation),
            $"The outcome '{grid.OutcomeName}' has no value before the treatment, so there is nothing to forecast it from."
        );
    }

    private static Panel WithHistories(Panel panel)
    {
        Grid grid = panel.Grid;
        InputException.Unless(
            grid.TreatedUnits().Length > 0,
            "No unit is treated in any period. "
                + "Check the treatment column, or name the treated units and their first period."
        );

        string?[] faults = Vec.Of(grid.UnitCount, unit => Fault(grid, unit));
        string[] warnings = [.. LeftOut(grid, faults, "Left out", int.MaxValue)];
        int[] kept = Array.FindAll(grid.CanonicalOrder(), unit => faults[unit] is null);

        int[] treated = Array.FindAll(grid.TreatedUnits(), unit => faults[unit] is null);
        bool HasTreatedObservation(int t) => treated.Any(i => grid.Treated[i][t] && grid.IsObserved(i, t));
        bool HasUntreatedObservation(int t) => kept.Any(i => grid.IsUntreatedObservation(i, t));
        int[] treatedPeriods = Vec.Where(grid.PeriodCount, HasTreatedObservation);
        string noEffect =
            $"No treated unit is observed both untreated and treated, so there is no effect on '{grid.OutcomeName}' to estimate.";
        InputException.Unless(treatedPeriods.Length > 0, string.Join(' ', warnings.Prepend(noEffect)));
        InputException.Unless(
            grid.IsSeries || treatedPeriods.Any(HasUntreatedObservation),
            "There is no control unit: no unit is untreated and observed in a period in which another is "
                + "treated. Add units that were not treated. For one series, name no unit column."
        );
        Grid usable = grid.PickUnits(kept) with
        {
            LacksTreatedCells = grid.LacksTreatedCells || treated.Length < grid.TreatedUnits().Length,
        };
        return panel.With(usable.Noting(LeftOut(grid, faults, "We leave out", MostNamedInAPaper)), warnings);
    }

    private static string? Fault(Grid grid, int unit)
    {
        if (grid.HasUntreatedObservation(unit))
            return null;
        if (grid.IsControl(unit))
            return "never observed";
        if (!grid.Treated[unit].Contains(false))
            return "treated in every period";
        return grid.Anticipation > 0
            ? "with no observation before anticipation"
            : "with no observation before treatment";
    }

    private static IEnumerable<string> LeftOut(Grid grid, string?[] faults, string verb, int mostNamed)
    {
        foreach (string fault in faults.OfType<string>().Distinct().Order(StringComparer.Ordinal))
        {
            string[] units = grid.Units.Pick(Vec.Where(faults.Length, unit => faults[unit] == fault));
            string names = Wording.List(units.InLabelOrder(unit => unit), mostNamed);
            yield return $"{verb} {Wording.Count(units.Length, "unit")} {fault}: {names}.";
        }
    }
}
