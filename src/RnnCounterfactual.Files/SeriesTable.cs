using RnnCounterfactual.Files;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// A file's rows as time series: in time order, unit after unit, with an empty row for each period that a unit skips.
/// </summary>
public sealed class SeriesTable
{
    private const int NoRow = -1;

    private readonly Sheet sheet;

    /// <summary>The file's row behind each row of the series.</summary>
    private readonly List<int> rows = [];
    private readonly List<int> periods = [];

    /// <summary>Orders a file's rows.</summary>
    /// <param name="file">The file.</param>
    /// <param name="unit">The column of units, in a pooled panel.</param>
    /// <param name="time">The column of periods. Without it, rows are taken as consecutive.</param>
    /// <param name="start">
    /// The first period whose policy counts. Rows outside the range still supply leads and lags.
    /// </param>
    /// <param name="end">The last such period.</param>
    public SeriesTable(DataFile file, string? unit, string? time, string? start, string? end)
    {
        sheet = file.Sheet with { Warnings = [] };
        if (time is not null)
            sheet = JoinedTime.Add(sheet, time);
        string[] labels = unit is null ? Vec.Of(sheet.RowCount, _ => "") : sheet.Labels(unit);
        var series = Vec.Range(labels.Length)
            .GroupBy(row => labels[row])
            .OrderBy(own => own.Key, StringComparer.Ordinal)
            .ToArray();

        Func<int[], int[]> arrange = own => own;
        Func<int, bool> isInRange = _ => true;
        Func<int, int> placeOf = _ => 0;
        if (time is not null)
        {
            var column = new TimeColumn(sheet, time);
            bool[] inRange = column.RowsBetween(start, end);
            var (calendar, periodOf) = column.CalendarOf(Vec.Range(sheet.RowCount));
            sheet.Warnings.AddRange(calendar.Warnings());
            InputException.Unless(
                (long)calendar.Length * series.Length <= Limits.PanelCells,
                "The units and periods make more than 50 million cells. Check the setting 'unit' and the setting 'time'."
            );
            placeOf = row => calendar.Places[periodOf[row]];
            arrange = own => OnCalendar(own, periodOf, calendar, time);
            isInRange = row => row != NoRow && inRange[row];
        }

        List<string> units = [];
        foreach (IGrouping<string, int> own in series)
        {
            int[] arranged = arrange([.. own]);
            rows.AddRange(arranged);
            periods.AddRange(Enumerable.Range(placeOf(arranged[0]), arranged.Length));
            units.AddRange(arranged.Select(_ => own.Key));
        }
        Units = unit is null ? null : units;
        InRange = [.. rows.Select(isInRange)];
    }

    /// <summary>Each row's unit; null for a single series.</summary>
    public IReadOnlyList<string>? Units { get; }

    /// <summary>Each row's place in the calendar that all units share.</summary>
    public IReadOnlyList<int> Periods => periods;

    /// <summary>What was assumed about periods that have no row, and about the columns read so far.</summary>
    public IReadOnlyList<string> Warnings => sheet.Warnings;

    /// <summary>Whether each row's policy counts.</summary>
    public IReadOnlyList<bool> InRange { get; }

    /// <summary>A column of numbers, with NaN for a gap.</summary>
    public double[] Numbers(string column)
    {
        double[] values = sheet.Numbers(column);
        return [.. rows.Select(row => row == NoRow ? double.NaN : values[row])];
    }

    /// <summary>A column as it stood some periods earlier, in the same unit.</summary>
    public double[] Lagged(string column, int lag)
    {
        double[] values = Numbers(column);
        bool HasLag(int row) => row >= lag && Units?[row - lag] == Units?[row];
        return Vec.Of(values.Length, row => HasLag(row) ? values[row - lag] : double.NaN);
    }

    /// <summary>A column of categories, in which 1 and 1.0 are the same, with null for a gap.</summary>
    public string?[] Levels(string column)
    {
        int position = sheet.Column(column);
        string? Level(int row)
        {
            object? cell = row == NoRow ? null : sheet.Columns[position][row];
            if (MissingMarks.IsMissing(cell))
                return null;
            string text = Sheet.TextOf(cell);
            return NumberText.Parse(text, '.') is { } number && Math.Abs(number) < Sheet.LastWhole
                ? Sheet.TextOf(number)
                : text;
        }
        return [.. rows.Select(Level)];
    }

    /// <summary>One unit's rows, with a place for every period from its first to its last.</summary>
    private int[] OnCalendar(int[] own, int[] periodOf, Calendar calendar, string time)
    {
        int[] places = Array.ConvertAll(own, row => calendar.Places[periodOf[row]]);
        int first = places.Min();
        int[] slots = Vec.Of(places.Max() - first + 1, _ => NoRow);
        foreach (var (row, place) in own.Zip(places))
        {
            if (slots[place - first] != NoRow)
                throw sheet.Fault(
                    row,
                    sheet.Column(time),
                    $"the period {calendar.Periods[periodOf[row]]} appears twice in one series. "
                        + "For a pooled panel, use the setting 'unit'."
                );
            slots[place - first] = row;
        }
        return slots;
    }
}
