namespace RnnCounterfactual.Cli;

/// <summary>Shows what was read, who is treated when, what is missing, and which methods fit.</summary>
internal static class InspectCommand
{
    public static Verb Verb => new("inspect", "Show what a file holds and, given its columns, which methods fit the design.", PanelFlags.GunsExample, "FILE", () => PanelFlags.Panel, Run);

    private static void Run(Call call)
    {
        PanelBuilder? source = call.Has("unit") || call.Has("time") || call.Has("outcome") ? PanelFlags.Open(call, needsTreatment: false) : null;
        if (source is null)
            call.Refuse("needs --unit, --time and --outcome.", PanelFlags.Panel.Except(PanelFlags.File).Select(f => f.Name));
        Sheet sheet = source?.Sheet ?? PanelFlags.Rows(call);
        call.Print($"{Text.Plain(sheet.Name)}: {sheet.Description}; {Text.Count(sheet.Rows.Count, "row")}, the first being row {sheet.Rows[0].Line}.\n");
        call.Print(Table.Of("columns", "column,kind,distinct,missing,examples", Vec.Range(sheet.Headers.Length).Take(100), c => Describe(sheet, c)).ToText());
        if (source is null)
        {
            call.Warn(sheet.Warnings);
            call.Print((WideLayout.PeriodColumns(sheet).Length >= 2 ? "The headers look like periods, so the table is wide: give --time and --outcome any names. " : "") +
                "Add --unit, --time, --outcome and the treatment to see the design.");
            return;
        }

        Panel panel = PanelFlags.Transformed(call, source.Build());
        Grid grid = panel.Grid;
        int periods = grid.Periods.Length, missing = grid.Outcomes.Data.Count(double.IsNaN);
        double[] steps = [.. grid.Periods.Zip(grid.Periods.Skip(1), (a, b) => b.Position - a.Position)];
        call.Print($"{Text.Count(grid.Units.Length, "unit")} by {Text.Count(periods, "period")}, from {grid.Periods[0]} to {grid.Periods[^1]}" +
            $"{(steps.Length > 1 && steps.Max() > 1.3 * steps.Min() ? ", unevenly spaced" : "")}. {missing} of {Text.Count(grid.Outcomes.Data.Length, "outcome")} are missing.");
        int Gaps(int i) => grid.Outcomes[i].Count(double.NaN);
        if (missing > 0)
            call.Print($"Most gaps: {Text.Plain(Text.List(Vec.Where(grid.Units.Length, i => Gaps(i) > 0).OrderByDescending(Gaps).Select(i => $"{grid.Units[i]} ({Gaps(i)})"), 8))}.");
        call.Print("\n" + Table.Of("cohorts", "first_treated,units,which", Vec.Range(grid.Units.Length).InLabelOrder(i => grid.Units[i]).GroupBy(grid.Adoption).OrderBy(g => g.Key),
            g => [g.Key == periods ? "never" : grid.Periods[g.Key].Label, g.Count(), Text.List(g.Select(i => grid.Units[i]), 6)]).ToText());
        if (!grid.Treated.Any(row => row.Contains(true)))
        {
            call.Warn([.. panel.Warnings, "No unit is treated. Give --treated, --first-treated, or --treated-units with --from."]);
            return;
        }
        call.Warn(panel.Usable().Warnings);
        foreach (var verdict in Catalogue.All.Select(m => m.Method).GroupBy(m => m.Objection(new UntreatedPanel(m.Prepare(panel).Grid)) is { } why ? "it" + why[m.Name.Length..] : null, m => m.Name).OrderBy(v => v.Key is not null))
            call.Print(verdict.Key is null ? $"Methods that fit this design: {Text.List(verdict)}." : $"Not {Text.List(verdict)}: {Text.Plain(verdict.Key)}");
    }

    private static object?[] Describe(Sheet sheet, int column)
    {
        object?[] cells = [.. sheet.Rows.Select(r => r.Cells[column]).Where(c => !NumberColumn.IsMissing(c)).Distinct()];
        bool All(Func<object?, bool> test) => cells.Take(2000).All(test);
        string kind = cells.Length == 0 ? "empty"
            : All(c => TreatmentReader.Flag(c) is not null) ? "yes/no"
            : All(c => c is not string text || (NumberColumn.Parse(text, '.') ?? NumberColumn.Parse(text, ',')) is not null) ? "number"
            : All(c => PeriodReader.Recognises(Sheet.TextOf(c))) ? "period" : "text";
        return [sheet.Headers[column], kind, cells.Length, sheet.Rows.Count(r => NumberColumn.IsMissing(r.Cells[column])), string.Join(", ", cells.Take(3).Select(c => Sheet.TextOf(c) is { Length: > 20 } t ? t[..20] + "..." : Sheet.TextOf(c)))];
    }
}
