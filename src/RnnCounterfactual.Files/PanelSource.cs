using RnnCounterfactual.Files;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>A table whose columns have their meaning. It gives one panel, or one for each group.</summary>
public sealed class PanelSource
{
    private readonly PanelColumns columns;
    private readonly Sheet sheet;
    private readonly CellIndex index;
    private readonly double[] outcomes;
    private readonly bool[,] treated;

    /// <summary>Finds the units, periods and treatment in a table.</summary>
    /// <exception cref="InputException">
    /// The table holds no such panel. The message names the row and column.
    /// </exception>
    public PanelSource(DataFile file, PanelColumns columns)
    {
        this.columns = columns;
        bool[] ways = [columns.Treated is not null, columns.FirstTreated is not null, columns.TreatedUnits.Count > 0];
        InputException.Unless(
            ways.Count(given => given) <= 1,
            "Give the treatment in one way only: --treated, --first-treated, or --treated-units with --from."
        );
        InputException.Unless(
            (columns.TreatedUnits.Count > 0) == (columns.From is not null),
            "--treated-units and --from go together: name the units, and their first treated period."
        );

        sheet = Selected(WideLayout.ToLong(file.Sheet.Where(columns.Where), columns));
        string?[] roles = [columns.Unit, columns.Time, columns.Outcome, columns.Treated ?? columns.FirstTreated];
        int[] positions = [.. roles.OfType<string>().Select(sheet.Column)];
        InputException.Unless(
            positions.Distinct().Count() == positions.Length,
            "The unit, the time, the outcome and the treatment must be different columns."
        );

        index = new CellIndex(sheet, columns.Unit, columns.Time);
        outcomes = sheet.Numbers(columns.Outcome);
        treated = TreatmentReader.Read(sheet, columns, index, outcomes);
    }

    /// <summary>The rows that are used, in the long layout.</summary>
    public DataFile Rows => new(sheet);

    /// <summary>The place of a period on the panel's time axis.</summary>
    /// <param name="period">The period, spelled as in a file.</param>
    /// <param name="what">What it is for, to name in a refusal.</param>
    public double Position(string period, string what) => index.Reader.Required(period, what);

    /// <summary>The panel.</summary>
    public Panel Build() => Build(Vec.Range(sheet.Rows.Count));

    /// <summary>A panel for each value of a column, all on the same units, periods and treatment.</summary>
    public IReadOnlyDictionary<string, Panel> BuildGroups(string column)
    {
        string[] labels = sheet.Labels(column);
        var groups = Vec.Range(labels.Length).GroupBy(row => labels[row]).ToArray();
        InputException.Unless(
            (long)groups.Length * treated.Length <= Limits.PanelCells,
            $"{Wording.Count(groups.Length, "group")} in '{column}', each of "
                + $"{Wording.Count(treated.Length, "cell")}, exceed the limit of 50 million cells. "
                + "Check that --group names the right column."
        );
        return groups.ToDictionary(rows => rows.Key, rows => Build([.. rows]));
    }

    private Panel Build(int[] rows)
    {
        Panel panel = Panel.FromArrays(
            index.Units,
            index.Periods,
            index.Spread(outcomes, rows),
            treated,
            sheet.Header(columns.Outcome)
        );
        UnitFile? unitFile = columns.CovariatesFile is null ? null : new UnitFile(columns);
        double[,] Column(string name) =>
            unitFile?.Has(name) == true ? unitFile.Column(name, index) : index.Spread(sheet.Numbers(name), rows);

        foreach (string name in columns.Covariates.Where(name => unitFile?.Has(name) != true))
            panel = panel.WithCovariate(sheet.Header(name), Column(name));
        foreach (string name in unitFile?.Covariates ?? [])
            panel = panel.WithCovariate(name, Column(name));
        foreach (string name in columns.Predictors.Except(panel.Covariates, StringComparer.OrdinalIgnoreCase))
            panel = panel.WithPredictor(sheet.Header(name), Column(name));
        return panel.With(panel.Grid, [.. sheet.Warnings, .. unitFile?.Warnings ?? [], .. TwinLabels.Warnings(index)]);
    }

    private Sheet Selected(Sheet rows)
    {
        if (columns.ExcludeUnits.Count > 0)
        {
            string[] units = rows.Texts(columns.Unit);
            HashSet<string> excluded = [.. CellIndex.Resolve(columns.ExcludeUnits, units.ToHashSet())];
            rows = rows.Keep(row => !excluded.Contains(units[row]));
        }
        if (columns.Start is not null || columns.End is not null)
        {
            var (periods, reader) = PeriodReader.Read(rows, columns.Time);
            var (first, last) = reader.Range(columns.Start, columns.End);
            rows = rows.Keep(row => periods[row].Position >= first && periods[row].Position <= last);
            // The rows that told the day from the month may be gone now.
            rows = rows with { Format = rows.Format with { DayFirst = reader.DayFirst } };
        }
        InputException.Unless(
            rows.Rows.Count > 0,
            $"No row of '{rows.Name}' is left after --exclude-units, --start and --end."
        );
        return rows;
    }
}
