using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Reconciliation;

/// <summary>
/// Makes the panels of a hierarchy ready to fit: complete in its series, checked against its sums, transformed, and on
/// the same units.
/// </summary>
internal static class SeriesPanels
{
    public static Panel[] Prepare(Reconciler reconciler, IReadOnlyDictionary<string, Panel> given)
    {
        Hierarchy hierarchy = reconciler.Hierarchy;
        string[] names = [.. hierarchy.Series];
        InputException.Unless(names.Length > 0, "The hierarchy names no series.");
        foreach (string part in names.Where((_, s) => !hierarchy.IsTotal(s)))
            InputException.Unless(given.ContainsKey(part), Wording.Unknown("series", part, given.Keys));

        Panel first = given[names.First(given.ContainsKey)];
        List<string> warnings = [.. first.Warnings];
        string[] unused = [.. given.Keys.Except(names).InLabelOrder(name => name)];
        if (unused.Length > 0)
            warnings.Add(
                $"Did not fit {Wording.Count(unused.Length, "group")} that no sum names: {Wording.List(unused)}."
            );

        Grid?[] aligned = Array.ConvertAll(names, name =>
            given.ContainsKey(name) ? Aligned(name, given[name], first.Grid) : null
        );
        Grid[] grids = WithTotals(reconciler, aligned, warnings);
        SumCheck.Run(hierarchy, grids);

        Panel Transform(int s) => Named(names[s], () => Transformed(grids[s], reconciler.Transform));
        Panel[] panels = Vec.Of(names.Length, Transform);
        int[] rows = [.. UnitsUsableInAll(names, panels, warnings).Select(first.IndexOf)];
        InputException.Unless(
            !rows.All(first.Grid.IsControl),
            "No treated unit has an untreated observation in every series."
        );
        return Array.ConvertAll(panels, panel => new Panel(panel.Grid.PickUnits(rows), warnings, panel.IsLog));
    }

    /// <summary>Runs some work on one series, and names the series in any refusal.</summary>
    public static T Named<T>(string series, Func<T> body)
    {
        try
        {
            return body();
        }
        catch (InputException e)
        {
            throw new InputException($"Series '{series}': {e.Message}", e) { Setting = e.Setting };
        }
    }

    private static Grid[] WithTotals(Reconciler reconciler, Grid?[] grids, List<string> warnings)
    {
        List<string> built = [];
        foreach (var (total, parts) in reconciler.Hierarchy.Definitions)
        {
            if (grids[total] is not null && !reconciler.RecomputeTotals)
                continue;
            Grid model = grids[total] ?? grids[parts[0]]!;
            var sum = new Matrix(model.UnitCount, model.PeriodCount);
            foreach (int part in parts)
                sum.Add(grids[part]!.Outcomes);
            grids[total] = model with { Outcomes = sum };
            built.Add(reconciler.Hierarchy.Series[total]);
        }
        if (built.Count > 0)
            warnings.Add($"Computed {Wording.List(built)} from the parts, with a gap wherever a part has one.");
        return grids!;
    }

    private static IEnumerable<string> UnitsUsableInAll(string[] names, Panel[] panels, List<string> warnings)
    {
        Panel[] usable = Vec.Of(names.Length, s => Named(names[s], panels[s].Usable));
        var seriesByWarning =
            from s in Vec.Range(names.Length)
            from warning in usable[s].Warnings
            group names[s] by warning;
        foreach (IGrouping<string, string> series in seriesByWarning)
        {
            bool concernsAll = series.Count() == names.Length;
            warnings.Add(
                concernsAll ? series.Key : $"In {Wording.List(series, 5)}, and so in every series: {series.Key}"
            );
        }
        return usable.Select(panel => panel.Units.AsEnumerable()).Aggregate(Enumerable.Intersect);
    }

    private static Panel Transformed(Grid grid, Transform transform)
    {
        Matrix y = grid.Outcomes;
        int fault = Array.FindIndex(y.Data, value =>
            !double.IsNaN(value) && !double.IsFinite(transform.Forward(value))
        );
        if (fault >= 0)
        {
            string message =
                $"the transform does not exist at {Wording.Short(y.Data[fault])}, the value for "
                + $"{grid.Describe(fault)}. A log needs positive values: "
                + "merge this series with another, exclude the unit, or drop the transform and keep the levels "
                + "non-negative.";
            throw new InputException(message) { Setting = "non-negative" };
        }
        Matrix transformed = y.Map(value => double.IsNaN(value) ? value : transform.Forward(value));
        return new Panel(grid with { Outcomes = transformed }, null, transform.IsLog);
    }

    private static Grid Aligned(string name, Panel panel, Grid reference)
    {
        InputException.Unless(
            !panel.IsLog,
            $"The series '{name}' is in logs. Give the original values, and set the reconciler's transform."
        );
        string differs = $"The series '{name}' must have the same units, periods and treatment as the others.";
        static IEnumerable<double> Positions(Grid grid) => grid.Periods.Select(period => period.Position);
        InputException.Unless(Positions(panel.Grid).SequenceEqual(Positions(reference)), differs);
        InputException.Unless(reference.Units.ToHashSet().SetEquals(panel.Units), differs);

        bool isInOrder = panel.Grid.Units.SequenceEqual(reference.Units);
        Grid grid = isInOrder ? panel.Grid : panel.Grid.PickUnits([.. reference.Units.Select(panel.IndexOf)]);
        InputException.Unless(grid.TreatedCells().SequenceEqual(reference.TreatedCells()), differs);
        return grid;
    }
}
