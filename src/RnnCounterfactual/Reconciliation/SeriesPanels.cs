namespace RnnCounterfactual;

/// <summary>Makes the panels of a hierarchy ready to fit: complete in its series, checked against its sums, transformed, and on the same units.</summary>
internal static class SeriesPanels
{
    public static Panel[] Prepare(Reconciler reconciler, IReadOnlyDictionary<string, Panel> given)
    {
        Hierarchy hierarchy = reconciler.Hierarchy;
        string[] names = [.. hierarchy.Series];
        InputException.Unless(names.Length > 0, "The hierarchy names no series.");
        foreach (int s in Vec.Range(names.Length).Except(hierarchy.Definitions.Select(d => d.Total)))
            InputException.Unless(given.ContainsKey(names[s]), Text.Unknown("series", names[s], given.Keys));
        Panel first = given[Array.Find(names, given.ContainsKey)!];
        Grid?[] grids = Array.ConvertAll(names, name => given.TryGetValue(name, out Panel? panel) ? Aligned(name, panel, first.Grid) : null);
        List<string> warnings = [.. first.Warnings];
        if (given.Keys.Except(names).InLabelOrder(n => n).ToArray() is { Length: > 0 } unused)
            warnings.Add($"Did not fit {Text.Count(unused.Length, "group")} that no sum names: {Text.List(unused)}.");
        var built = hierarchy.Definitions.Where(d => grids[d.Total] is null || reconciler.RecomputeTotals).ToArray();
        foreach (var (total, parts) in built)
        {
            Matrix sum = parts.Aggregate(new Matrix(first.Units.Count, first.Periods.Count), (all, p) => all.Add(grids[p]!.Outcomes));
            grids[total] = (grids[total] ?? grids[parts[0]]!) with { Outcomes = sum };
        }
        if (built.Length > 0)
            warnings.Add($"Computed {Text.List(built.Select(d => names[d.Total]))} from their parts, with a gap wherever a part has one.");
        CheckSums(hierarchy, grids!);

        Panel[] panels = Vec.Of(names.Length, s => Named(names[s], () => Transformed(new Panel(grids[s]!), reconciler.Transform)));
        Panel[] usable = Vec.Of(names.Length, s => Named(names[s], panels[s].Usable));
        foreach (var shared in usable.SelectMany((p, s) => p.Warnings.Select(w => (Warning: w, Name: names[s]))).GroupBy(w => w.Warning, w => w.Name))
            warnings.Add(shared.Count() == names.Length ? shared.Key : $"In {Text.List(shared, 5)}, and so in every series: {shared.Key}");
        int[] rows = [.. usable.Select(p => p.Units.AsEnumerable()).Aggregate(Enumerable.Intersect).Select(first.IndexOf)];
        InputException.Unless(rows.Any(i => first.Grid.Adoption(i) < first.Periods.Count), "No treated unit has an untreated observation in every series.");
        return Array.ConvertAll(panels, p => new Panel(p.Grid.PickUnits(rows), warnings, p.IsLog));
    }

    public static T Named<T>(string series, Func<T> body)
    {
        try
        {
            return body();
        }
        catch (InputException e)
        {
            throw new InputException($"Series '{series}': {e.Message}", e);
        }
    }

    private static Panel Transformed(Panel panel, Transform transform)
    {
        Matrix y = panel.Grid.Outcomes;
        if (Array.FindIndex(y.Data, v => !double.IsNaN(v) && !double.IsFinite(transform.Forward(v))) is var k and >= 0)
        {
            throw new InputException($"the transform does not exist at {Text.Short(y.Data[k])}, the value for unit '{panel.Units[k / y.Columns]}' in period {panel.Periods[k % y.Columns]}. " +
                "A log needs positive values: drop the transform (--non-negative keeps levels at zero or above), merge this series with another, or exclude the unit.");
        }
        return new Panel(panel.Grid with { Outcomes = y.Map(v => double.IsNaN(v) ? v : transform.Forward(v)) }, null, ReferenceEquals(transform, Transform.Log));
    }

    private static Grid Aligned(string name, Panel panel, Grid reference)
    {
        InputException.Unless(!panel.IsLog, $"The series '{name}' is in logs. Give the original values, and set the reconciler's transform.");
        bool alike = panel.Grid.Periods.Select(p => p.Position).SequenceEqual(reference.Periods.Select(p => p.Position)) && reference.Units.ToHashSet().SetEquals(panel.Units);
        Grid grid = alike && !panel.Grid.Units.SequenceEqual(reference.Units) ? panel.Grid.PickUnits([.. reference.Units.Select(panel.IndexOf)]) : panel.Grid;
        InputException.Unless(alike && grid.Treated.Zip(reference.Treated).All(w => w.First.SequenceEqual(w.Second)), $"The series '{name}' must have the same units, periods and treatment as the others.");
        return grid;
    }

    /// <summary>Rounding is half of the last printed digit for each term, plus 0.01% for parts that are sums of rounded figures themselves.</summary>
    private static void CheckSums(Hierarchy hierarchy, Grid[] grids)
    {
        double[] sample = [.. grids.SelectMany(g => Stats.Observed(g.Outcomes.Data).Take(2000))];
        double digit = Vec.Of(7, d => Math.Pow(10, -d)).FirstOrDefault(d => sample.All(v => Math.Abs(v / d - Math.Round(v / d)) < 1e-4));
        Matrix y = grids[0].Outcomes;
        for (int k = 0; k < y.Data.Length; k++)
        {
            double[] values = Array.ConvertAll(grids, g => g.Outcomes.Data[k]);
            for (int c = 0; c < hierarchy.Constraints.Count; c++)
            {
                var (gap, size) = hierarchy.Check(c, values);
                if (Math.Abs(gap) > 0.5001 * digit * hierarchy.Constraints[c].Sum(t => Math.Abs(t.Coefficient)) + 1e-4 * size)
                {
                    throw new InputException($"The data do not satisfy {hierarchy.Describe(c)} for unit '{grids[0].Units[k / y.Columns]}' in period {grids[0].Periods[k % y.Columns]}: " +
                        $"the two sides differ by {Text.Short(gap)} in {Text.Short(size)}, which is more than rounding. Add the missing part, or use --recompute-totals.");
                }
            }
        }
    }
}
