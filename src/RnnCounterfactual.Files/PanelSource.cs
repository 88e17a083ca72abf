using RnnCounterfactual.Files;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>A table whose columns have their meaning. It gives one panel, or one for each group.</summary>
public sealed class PanelSource
{
    private readonly PanelColumns columns;
    private readonly bool isSeries;
    private readonly Sheet sheet;
    private readonly ExcludedPeriods excluded;
    private readonly CellIndex index;
    private readonly double[] outcomes;
    private readonly Treatment treatment;
    private readonly int[] allRows;

    /// <summary>Finds the units, periods and treatment in a table.</summary>
    /// <exception cref="InputException">
    /// The table holds no such panel. The message names the row and column.
    /// </exception>
    public PanelSource(DataFile file, PanelColumns columns)
    {
        Sheet chosen = (file.Sheet with { Warnings = [.. file.Sheet.Warnings] }).Where(columns.Where);
        isSeries = columns.IsSeries;
        InputException.Unless(
            isSeries || columns.Controls.Count == 0,
            "The setting 'controls' is for one series, which has no column of units. A panel's controls are its untreated units."
        );
        if (isSeries)
            (chosen, columns) = SeriesLayout.AsPanel(chosen, columns);
        this.columns = columns;
        bool[] ways =
        [
            columns.Treated is not null,
            columns.FirstTreated is not null,
            columns.TreatedUnits.Count > 0,
            columns.Dose is not null,
        ];
        InputException.Unless(
            ways.Count(given => given) <= 1,
            "Give the treatment in one way only: by the setting 'treated', the setting 'first-treated', the setting 'treated-units' or the setting 'dose'."
        );
        InputException.Unless(
            columns.From is null
                ? columns.TreatedUnits.Count == 0
                : columns.TreatedUnits.Count > 0 || (columns.Treated ?? columns.Dose) is not null,
            "The setting 'treated-units' and the setting 'from' go together: name the units, or a column that marks them, and their first treated period."
        );

        Sheet all = WithoutExcluded(JoinedTime.Add(WideLayout.ToLong(chosen, columns), columns.Time));
        all.Encode(columns.Unit, columns.Time, columns.Treated ?? columns.FirstTreated);
        var time = new TimeColumn(all, columns.Time);
        Func<Extent, bool> isInRange = time.Between(columns.Start, columns.End);
        excluded = new ExcludedPeriods(time, columns.ExcludePeriods);
        bool IsWanted(Extent period) => isInRange(period) && !excluded.Has(period);
        int[] rows = time.RowsIn(IsWanted);
        if (columns.Dose is not null)
            rows = DoseColumn.WithExcludedPeriods(time, rows);
        int leftOut = time.Axis.Labels.Select(label => label.Extent).Where(isInRange).Distinct().Count(excluded.Has);
        if (leftOut > 0)
            all.Warn(
                $"Left out {Wording.Count(leftOut, "excluded period")}. The time since adoption still counts such periods."
            );
        if (excluded.Idle.Count > 0)
            all.Warn($"No row lies in these excluded periods: {Wording.List(excluded.Idle)}.");
        InputException.Unless(rows.Length > 0, NoRowLeft(all));
        sheet = rows.Length < all.RowCount ? all.Pick(rows) : all;
        allRows = rows.Length < all.RowCount ? Vec.Range(rows.Length) : rows;
        string?[] roles =
        [
            columns.Unit,
            columns.Time,
            columns.Outcome,
            columns.Treated ?? columns.FirstTreated ?? columns.Dose,
        ];
        int[] positions = [.. roles.OfType<string>().Select(sheet.Column)];
        InputException.Unless(
            positions.Distinct().Count() == positions.Length,
            "The unit, the time, the outcome and the treatment must be different columns."
        );

        index = new CellIndex(
            sheet,
            columns.Unit,
            time,
            rows,
            columns.Absent == AbsentRows.Zero ? calendar => calendar.Completed(IsWanted) : null
        );
        outcomes = columns.Dose is null
            ? sheet.Numbers(columns.Outcome)
            : DoseColumn.Outcomes(sheet, columns.Outcome, index, excluded);
        treatment = TreatmentReader.Read(sheet, columns, index, outcomes);
        if (columns is { Treated: not null, From: null, End: not null })
            treatment = treatment with { Later = TreatmentReader.LaterFlags(all, columns, index, treatment.Cells) };
    }

    /// <summary>The rows that are used, in the long layout.</summary>
    public DataFile Rows => new(sheet);

    /// <summary>The place of a period on the panel's time axis.</summary>
    /// <param name="period">The period, spelled as in a file.</param>
    /// <param name="what">What it is for, to name in a refusal.</param>
    public double Position(string period, string what)
    {
        Extent time = index.Time.Required(period, what);
        return PeriodsIn(time) is [var first, ..] ? first.Position : PositionOutside(period, time);
    }

    /// <summary>The place of the last of the panel's periods within a period, such as 2019Q4 within 2019.</summary>
    /// <param name="period">The period, spelled as in a file.</param>
    /// <param name="what">What it is for, to name in a refusal.</param>
    public double LastPosition(string period, string what)
    {
        Extent time = index.Time.Required(period, what);
        return PeriodsIn(time) is [.., var last] ? last.Position : PositionOutside(period, time);
    }

    /// <summary>A label for the period so many after the last; null if the periods are not evenly spaced.</summary>
    public string? PeriodAfter(int steps) => index.Calendar.After(steps);

    /// <summary>The units that a user named. A comma separates names, unless it is part of a label.</summary>
    public IReadOnlyList<string> UnitsNamed(IEnumerable<string> typed) =>
        CellIndex.Resolve(typed, index.Units.ToHashSet());

    /// <summary>The panel.</summary>
    public Panel Build() => Build(allRows);

    /// <summary>A panel for each value of a column, all on the same units, periods and treatment.</summary>
    public IReadOnlyDictionary<string, Panel> BuildGroups(string column)
    {
        InputException.Unless(!isSeries, "Groups are for a panel. Name its column of units with the setting 'unit'.");
        InputException.Unless(
            columns is { CrossSections: false, Dose: null, Eligible: null, Exposure: null },
            "The setting 'group' is for plain panels, and does not go with the setting 'cross-sections', the setting 'dose', the setting 'eligible' "
                + "or the setting 'exposure'. Estimate each series alone, with the setting 'where'."
        );
        string[] labels = sheet.Labels(column);
        int cellCount = index.Units.Length * index.Periods.Length;
        var groups = Vec.Range(labels.Length).GroupBy(row => labels[row]).ToArray();
        InputException.Unless(
            (long)groups.Length * cellCount <= Limits.PanelCells,
            $"{Wording.Count(groups.Length, "group")} in '{column}', each of "
                + $"{Wording.Count(cellCount, "cell")}, exceed the limit of 50 million cells. "
                + "Check that the setting 'group' names the right column."
        );
        return groups.ToDictionary(rows => rows.Key, rows => Build([.. rows]));
    }

    private static string NoRowLeft(Sheet rows) =>
        $"No row of '{rows.Name}' is left between the start and the end, without the excluded units and periods.";

    private double PositionOutside(string period, Extent time) =>
        (index.Time.Axis.KeepsNumbers ? NumberText.ParseEither(period) : null) ?? time.Start;

    private Period[] PeriodsIn(Extent time)
    {
        bool Overlaps(Extent own) => own.End > time.Start && own.Start < time.End;
        return [.. index.Periods.Where((_, t) => Overlaps(index.Calendar.ExtentOf(t)))];
    }

    private Panel Build(int[] rows)
    {
        var cells = new CellValues(sheet, index, columns, outcomes, rows);
        Survey? people = columns.CrossSections
            ? SurveyRows.Read(sheet, columns, index, outcomes, treatment.WithoutDoubtful(rows, index))
            : null;
        UnitFile? unitFile = columns.CovariatesFile is null ? null : new UnitFile(columns);
        Panel panel = Panel.Of(
            index.Units,
            index.Periods,
            treatment.WithoutDoubtful(people?.Means(outcomes) ?? cells.Outcomes()),
            treatment.Cells,
            sheet.Header(columns.Outcome)
        );
        int[]? places = index.Calendar.HasAbsentPeriods ? index.Calendar.Places : null;
        panel = panel.With(
            panel.Grid with
            {
                Places = places,
                Years =
                    index.Time.Axis is DateAxis
                        ? Vec.Of(index.Periods.Length, t => index.Calendar.ExtentOf(t).Start)
                        : null,
                IsSeries = isSeries,
                UnseenTreated = treatment.Unseen,
                LaterAdoptions = treatment.Later,
                Preparation = [.. columns.Preparation()],
                AveragesRows = columns.Aggregate == Aggregation.Mean,
                HasImpliedZeros = cells.ZeroCells().Length > 0,
                LacksTreatedCells = excluded.Reach(FirstAdoption(panel.Grid)),
            },
            [
                .. index.Calendar.Warnings(excluded.Has),
                .. index.AbsentCells(rows, columns.Absent),
                .. TwinLabels.Warnings(index),
                .. TotalRows.Warnings(panel.Grid),
                .. cells.Warnings(),
            ]
        );
        if (columns.Dose is not null)
            panel = DoseColumn.Add(panel, sheet, columns, cells, index, excluded);
        var survey = new SurveyPanel(sheet, columns, index);
        if (people is null)
            panel = WithWeights(WithCovariates(panel, cells, unitFile), cells, unitFile);
        if (people?.Clusters is null)
            panel = isSeries ? WithControls(panel, cells) : WithClusters(panel, unitFile);
        if (columns.Exposure is { } exposure)
            panel = panel.WithExposure(sheet.Header(exposure), cells.Exposures(exposure).ToArray());
        if (columns.Subgroups is { } subgroups && !survey.Divides(subgroups))
            panel = panel.WithSubgroups(NameOf(subgroups, unitFile), UnitLabels(subgroups, "subgroup", unitFile));
        if (columns.Eligible is { } eligible && !survey.Divides(eligible))
            panel = panel.WithEligibility(sheet.Header(eligible), TreatmentReader.Eligible(sheet, eligible, index));
        if (people is not null)
            panel = survey.With(panel, people);
        IEnumerable<string> labelled = columns
            .Covariates.Append(columns.Cluster)
            .Append(columns.Subgroups)
            .OfType<string>()
            .Where(name => sheet.Find(name) >= 0);
        panel = panel.With(panel.Grid, labelled.SelectMany(name => TwinLabels.InColumn(name, WordsIn(name))));
        // What reading the columns has noted comes first.
        panel = new Panel(panel.Grid, [.. sheet.Warnings, .. unitFile?.Warnings ?? [], .. panel.Warnings]);
        return panel.WithAnticipation(columns.Anticipation);
    }

    private Panel WithCovariates(Panel panel, CellValues cells, UnitFile? unitFile)
    {
        string[] idle =
        [
            .. columns.Categorical.Except(
                columns.Covariates.Concat(unitFile?.Covariates ?? []),
                StringComparer.OrdinalIgnoreCase
            ),
        ];
        InputException.Unless(
            idle.Length == 0,
            $"Only a covariate can be a category, and {Wording.List(idle.Select(name => $"'{name}'"))} is not among them.",
            "covariates"
        );
        IEnumerable<string> inTable = columns.Covariates.Where(name => unitFile?.Has(name) != true);
        foreach (
            var (name, values, category) in inTable.SelectMany(column =>
                CovariateColumn.Read(sheet, column, columns.Categorical)
            )
        )
            panel = panel.WithCovariate(name, cells.Means(values).ToArray(), category);
        foreach (var (name, values, category) in unitFile?.Covariates.SelectMany(unitFile.Read) ?? [])
            panel = panel.WithCovariate(name, unitFile!.Spread(name, values, index), category);
        foreach (string name in columns.Predictors.Except(panel.Covariates, StringComparer.OrdinalIgnoreCase))
        {
            double[,] values =
                unitFile?.Has(name) == true ? unitFile.Column(name, index) : cells.Means(sheet.Numbers(name)).ToArray();
            panel = panel.WithPredictor(sheet.Header(name), values);
        }
        return panel;
    }

    /// <summary>When the treatment starts, or the last period before that if it starts in an absent one.</summary>
    private double FirstAdoption(Grid grid)
    {
        int first = grid.TreatedUnits().Select(grid.Adoption).DefaultIfEmpty(-1).Min();
        bool startsUnseen = grid.TreatedUnits()
            .Any(unit => grid.Adoption(unit) == first && treatment.Unseen?[unit] > 0);
        return first < 0
            ? double.PositiveInfinity
            : index.Calendar.ExtentOf(startsUnseen ? Math.Max(0, first - 1) : first).Start;
    }

    /// <summary>The rows of a control are combined as the outcome's are.</summary>
    private Panel WithControls(Panel series, CellValues cells)
    {
        foreach (string name in columns.Controls)
            series = series.WithControl(sheet.Header(name), cells.Combined(sheet.Numbers(name)).Data);
        return series;
    }

    private Panel WithWeights(Panel panel, CellValues cells, UnitFile? unitFile)
    {
        if (columns.Weights is not { } column)
            return panel;
        InputException.Unless(
            sheet.Find(column) != sheet.Column(columns.Outcome),
            $"The outcome '{column}' cannot also be the weight: its treated values would leak into the fit."
        );
        var (name, values) = IsOnlyIn(unitFile, column)
            ? (column, unitFile!.Column(column, index))
            : cells.Weights(column);
        return panel.WithWeights(name, values);
    }

    private Panel WithClusters(Panel panel, UnitFile? unitFile)
    {
        if (columns.Cluster is { } column)
            return panel.WithClusters(NameOf(column, unitFile), UnitLabels(column, "cluster", unitFile));
        string?[] used =
        [
            columns.Unit,
            columns.Time,
            columns.Outcome,
            columns.Treated,
            columns.FirstTreated,
            columns.Weights,
            columns.Dose,
            columns.Exposure,
            columns.Eligible,
        ];
        IEnumerable<int> unused = Vec.Range(sheet.Headers.Length).Except(used.OfType<string>().Select(sheet.Find));
        return ClusterColumn.WithSuggestions(panel, sheet, unused, index);
    }

    private string NameOf(string column, UnitFile? unitFile) =>
        IsOnlyIn(unitFile, column) ? column : sheet.Header(column);

    private Dictionary<string, string> UnitLabels(string column, string role, UnitFile? unitFile) =>
        IsOnlyIn(unitFile, column) ? unitFile!.Labels(column) : ClusterColumn.Read(sheet, column, role, index);

    private IEnumerable<string> WordsIn(string column)
    {
        int position = sheet.Column(column);
        return sheet
            .Columns[position]
            .Coded.Values.OfType<string>()
            .Where(text => !MissingMarks.IsMissing(text) && NumberText.ParseEither(text) is null);
    }

    private bool IsOnlyIn(UnitFile? unitFile, string column) => sheet.Find(column) < 0 && unitFile?.Has(column) == true;

    private Sheet WithoutExcluded(Sheet rows)
    {
        if (columns.ExcludeUnits.Count > 0)
        {
            int column = rows.Column(columns.Unit);
            string[] units = rows.Columns[column].Coded.Spread(rows.DistinctLabels(column));
            HashSet<string> named = [.. CellIndex.Resolve(columns.ExcludeUnits, units.ToHashSet())];
            rows = rows.Keep(row => !named.Contains(units[row]));
        }
        InputException.Unless(rows.RowCount > 0, NoRowLeft(rows));
        return rows;
    }
}
