using System.Runtime.CompilerServices;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Which unit and period each row of a long table belongs to.</summary>
internal sealed class CellIndex
{
    // A wrong column makes a huge grid that is nearly empty. Beyond a small size, one cell in 25 must have a row.
    private const int SmallGrid = 20_000;
    private const long MostCellsPerRow = 25;

    private readonly Sheet sheet;

    /// <param name="sheet">The rows that are used.</param>
    /// <param name="unit">The column of units.</param>
    /// <param name="time">The periods of a table that may have further rows.</param>
    /// <param name="rows">The used rows among those.</param>
    /// <param name="complete">Adds the periods that have no row, where those count.</param>
    public CellIndex(Sheet sheet, string unit, TimeColumn time, int[] rows, Func<Calendar, Calendar>? complete = null)
    {
        this.sheet = sheet;
        int column = sheet.Column(unit);
        Coded codes = sheet.Filled(column);
        string[] labels = sheet.DistinctLabels(column);
        // Distinct texts stay distinct. A number and a text may be spelt alike.
        bool areTexts = Array.TrueForAll(codes.Values, cell => cell is string);
        Coded units = areTexts ? codes : new LevelColumn([.. labels], codes.Codes).Coded;
        if (Array.Exists(codes.Values, cell => cell is double and (> Sheet.LastWhole or < -Sheet.LastWhole)))
            sheet.Warn(
                $"The file keeps '{sheet.Headers[column]}' as floating-point numbers, which hold about 16 digits, so "
                    + "longer identifiers may have merged. Save the column as text."
            );
        UnitOf = units.Codes;
        Units = Array.ConvertAll(units.Values, label => (string)label!);
        Time = time;
        (Calendar, PeriodOf) = time.CalendarOf(rows);
        if (complete?.Invoke(Calendar) is { } whole)
        {
            Dictionary<Period, int> places = whole
                .Periods.Index()
                .ToDictionary(period => period.Item, period => period.Index);
            PeriodOf = Array.ConvertAll(Periods, period => places[period]).Pick(PeriodOf);
            Calendar = whole;
        }

        // Where absent rows are zeros, few rows are no sign of a wrong column.
        long cells = (long)Units.Length * Periods.Length;
        bool isFilled = complete is not null || cells <= SmallGrid || cells <= MostCellsPerRow * rows.Length;
        InputException.Unless(
            cells <= Limits.PanelCells && isFilled,
            $"{sheet.Name}: {Wording.Count(Units.Length, "unit")} in '{unit}' by "
                + $"{Wording.Count(Periods.Length, "period")} in '{time.Header}' make "
                + $"{Wording.Count(cells, "cell")}, for "
                + $"{Wording.Count(rows.Length, "row")}. "
                + $"The limit is 50 million cells{(complete is null ? ", at least 4% of them with a row" : "")}. "
                + "Check that the setting 'unit' and the setting 'time' name the right columns."
        );
    }

    public string[] Units { get; }

    public Period[] Periods => Calendar.Periods;

    public int[] UnitOf { get; }

    public int[] PeriodOf { get; }

    public TimeColumn Time { get; }

    public Calendar Calendar { get; }

    /// <summary>
    /// The units that the user named. A comma separates names, unless it is part of a label, as in "Korea, Rep.".
    /// </summary>
    public static List<string> Resolve(IEnumerable<string> typed, IReadOnlyCollection<string> units)
    {
        List<string> found = [];
        foreach (string[] parts in typed.Select(t => t.Split(',')))
        {
            for (int from = 0; from < parts.Length; )
            {
                string Label(int end) => AsSpelledIn(units, string.Join(',', parts[from..end]).Trim());
                int to = parts.Length;
                while (to > from && !units.Contains(Label(to)))
                    to--;
                if (to == from)
                    throw new InputException(Wording.Unknown("unit", parts[from].Trim(), units));
                found.Add(Label(to));
                from = to;
            }
        }
        return found;
    }

    /// <summary>A long number may be typed with an exponent, as a spreadsheet shows it.</summary>
    private static string AsSpelledIn(IReadOnlyCollection<string> units, string typed) =>
        !units.Contains(typed)
        && typed.Contains("E+", StringComparison.Ordinal)
        && NumberText.Parse(typed, '.') is { } id
            ? Sheet.TextOf(id)
            : typed;

    /// <summary>Whether each cell, unit after unit, has one of some rows.</summary>
    public bool[] HasRow(int[] rows)
    {
        bool[] hasRow = new bool[Units.Length * Periods.Length];
        foreach (int row in rows)
            hasRow[UnitOf[row] * Periods.Length + PeriodOf[row]] = true;
        return hasRow;
    }

    /// <summary>Names the first cells that have no row.</summary>
    public IEnumerable<string> AbsentCells(int[] rows, AbsentRows meaning)
    {
        const int MostNamed = 3;
        bool[] hasRow = HasRow(rows);
        int absent = hasRow.AsSpan().Count(false);
        if (absent == 0)
            yield break;

        IEnumerable<string> examples =
            from unit in Vec.Range(Units.Length).InLabelOrder(unit => Units[unit])
            from period in Vec.Range(Periods.Length)
            where !hasRow[unit * Periods.Length + period]
            select $"{Units[unit]} in {Periods[period]}";
        string more = absent > MostNamed ? ", and others" : "";
        yield return $"The file has no row for {Wording.Count(absent, "cell")}: "
            + $"{Wording.List(examples.Take(MostNamed))}{more}.{(meaning == AbsentRows.Zero ? " Their outcome is taken as zero." : "")}";
    }

    /// <summary>Lays some rows' values out as units by periods, with NaN where there is no row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Spread(double[] values, int[] rows)
    {
        var cells = Matrix.Filled(Units.Length, Periods.Length, double.NaN);
        bool[] isFilled = new bool[cells.Data.Length];
        int FirstLine(int row) =>
            sheet.Lines[rows.First(own => UnitOf[own] == UnitOf[row] && PeriodOf[own] == PeriodOf[row])];
        foreach (int r in rows)
        {
            int k = UnitOf[r] * Periods.Length + PeriodOf[r];
            if (isFilled[k])
            {
                throw new InputException(
                    $"{sheet.Name}: unit '{Units[UnitOf[r]]}' has duplicate rows for period "
                        + $"{Periods[PeriodOf[r]]} (rows {FirstLine(r)} and {sheet.Lines[r]}). "
                        + "Combine them with the setting 'aggregate' = mean or the setting 'aggregate' = sum. If the file holds several series, choose one with the setting 'where' = COL=VALUE. "
                        + "An estimate also takes the setting 'cross-sections' for a survey's people, and the setting 'group' for several series."
                );
            }
            isFilled[k] = true;
            cells.Data[k] = values[r];
        }
        return cells;
    }
}
