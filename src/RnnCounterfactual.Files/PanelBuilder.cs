namespace RnnCounterfactual;

/// <summary>Turns a table into one panel, or into one for each group.</summary>
internal sealed class PanelBuilder
{
    private readonly PanelColumns columns;
    private readonly CellIndex index;
    private readonly double[] outcomes;
    private readonly bool[,] treated;

    public PanelBuilder(Sheet table, PanelColumns columns)
    {
        this.columns = columns;
        int ways = (columns.Treated is null ? 0 : 1) + (columns.FirstTreated is null ? 0 : 1) + (columns.TreatedUnits.Count > 0 ? 1 : 0);
        InputException.Unless(ways <= 1, "Give the treatment in one way only: --treated, --first-treated, or --treated-units with --from.");
        InputException.Unless(columns.TreatedUnits.Count > 0 == columns.From is not null, "--treated-units and --from go together: name the units, and their first treated period.");
        Sheet = Selected(WideLayout.ToLong(Filtered(table, columns.Where), columns));
        int[] roles = [.. new[] { columns.Unit, columns.Time, columns.Outcome, columns.Treated ?? columns.FirstTreated }.OfType<string>().Select(Sheet.Column)];
        InputException.Unless(roles.Distinct().Count() == roles.Length, "The unit, the time, the outcome and the treatment must be different columns.");
        index = new CellIndex(Sheet, columns.Unit, columns.Time);
        outcomes = Sheet.Numbers(columns.Outcome);
        treated = TreatmentReader.Read(Sheet, columns, index, outcomes);
    }

    public Sheet Sheet { get; }

    public PeriodReader Periods => index.Reader;

    public static Sheet Filtered(Sheet sheet, IReadOnlyDictionary<string, string> where)
    {
        foreach (var (column, value) in where)
        {
            string[] texts = sheet.Texts(column);
            InputException.Unless(texts.Contains(value), $"{sheet.Name}, column '{column}': {Text.Unknown("value", value, texts.Distinct())}");
            sheet = sheet.Keep(r => texts[r] == value);
        }
        return sheet;
    }

    public Panel Build() => Build(Vec.Range(Sheet.Rows.Count));

    /// <summary>A panel for each value of a column, all on the same units, periods and treatment.</summary>
    public Dictionary<string, Panel> BuildGroups(string column)
    {
        string[] groups = Sheet.Labels(column);
        var rows = Vec.Range(groups.Length).GroupBy(r => groups[r]).ToArray();
        InputException.Unless((long)rows.Length * treated.Length <= Limits.PanelCells,
            $"{Text.Count(rows.Length, "group")} in '{column}', each of {Text.Count(treated.Length, "cell")}, exceed the limit of 50 million cells. Check that --group names the right column.");
        return rows.ToDictionary(g => g.Key, g => Build([.. g]));
    }

    private Panel Build(int[] rows)
    {
        string Header(string name) => Sheet.Headers[Sheet.Column(name)];
        Panel panel = Panel.FromArrays(index.Units, index.Periods, index.Spread(outcomes, rows), treated, Header(columns.Outcome));
        Sheet? byUnit = columns.CovariatesFile is { } file ? SheetReader.Read(file, new FileFormat { DecimalMark = columns.Format.DecimalMark }, columns.Unit) : null;
        string[] fromFile = [.. columns.Covariates.Where(c => byUnit?.Find(c) >= 0)];
        foreach (string name in columns.Covariates.Except(fromFile))
            panel = panel.WithCovariate(Header(name), index.Spread(Sheet.Numbers(name), rows));
        if (byUnit is not null)
        {
            string[] labels = byUnit.Labels(columns.Unit);
            if (labels.CountBy(l => l).FirstOrDefault(l => l.Value > 1).Key is { } twice)
                throw new InputException($"{byUnit.Name}: unit '{twice}' has more than one row. A covariates file has one row for each unit.");
            foreach (string name in fromFile.Length > 0 ? fromFile : byUnit.Headers.Where((h, c) => h != "" && c != byUnit.Column(columns.Unit)))
                panel = panel.WithCovariate(name, labels.Zip(byUnit.Numbers(name)).ToDictionary());
        }
        return panel.With(panel.Grid, [.. Sheet.Warnings, .. byUnit?.Warnings ?? [], .. TwinLabels.Warnings(index)]);
    }

    private Sheet Selected(Sheet sheet)
    {
        if (columns.ExcludeUnits.Count > 0)
        {
            string[] units = sheet.Texts(columns.Unit);
            HashSet<string> excluded = [.. CellIndex.Resolve(columns.ExcludeUnits, units.ToHashSet())];
            sheet = sheet.Keep(r => !excluded.Contains(units[r]));
        }
        if (columns.Start is not null || columns.End is not null)
        {
            var (periods, reader) = PeriodReader.Read(sheet, columns.Time);
            var (first, last) = reader.Range(columns.Start, columns.End);
            sheet = sheet.Keep(r => periods[r].Position >= first && periods[r].Position <= last) with { Format = sheet.Format with { DayFirst = reader.DayFirst } };
        }
        InputException.Unless(sheet.Rows.Count > 0, $"No row of '{sheet.Name}' is left after --exclude-units, --start and --end.");
        return sheet;
    }
}
