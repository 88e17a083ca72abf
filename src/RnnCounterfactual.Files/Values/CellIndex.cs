using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Which unit and period each row of a long table belongs to.</summary>
internal sealed class CellIndex
{
    // A wrong column makes a huge grid that is nearly empty. Beyond a small size, one cell in 25 must have a row.
    private const int SmallGrid = 20_000;
    private const long MostCellsPerRow = 25;

    private readonly Sheet sheet;

    public CellIndex(Sheet sheet, string unit, string time)
    {
        this.sheet = sheet;
        string[] labels = sheet.Labels(unit);
        (Period[] byRow, Reader) = PeriodReader.Read(sheet, time);
        Dictionary<string, int> units = [];
        foreach (string label in labels)
            units.TryAdd(label, units.Count);
        UnitOf = Array.ConvertAll(labels, label => units[label]);
        Units = [.. units.Keys];
        Dictionary<double, Period> periods = [];
        foreach (Period period in byRow)
            periods[period.Position] = period;
        double[] positions = [.. periods.Keys];
        Array.Sort(positions);
        Periods = Array.ConvertAll(positions, p => periods[p]);
        PeriodOf = Array.ConvertAll(byRow, p => Array.BinarySearch(positions, p.Position));
        long cells = (long)Units.Length * Periods.Length;
        InputException.Unless(
            cells <= Limits.PanelCells && (cells <= SmallGrid || cells <= MostCellsPerRow * labels.Length),
            $"{sheet.Name}: {Wording.Count(Units.Length, "unit")} in '{unit}' by "
                + $"{Wording.Count(Periods.Length, "period")} in '{time}' make {Wording.Count(cells, "cell")}, for "
                + $"{Wording.Count(labels.Length, "row")}. "
                + "The limit is 50 million cells, at least 4% of them with a row. "
                + "Check that --unit and --time name the right columns."
        );
    }

    public string[] Units { get; }

    public Period[] Periods { get; }

    public int[] UnitOf { get; }

    public int[] PeriodOf { get; }

    public PeriodReader Reader { get; }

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
                string Label(int end) => string.Join(',', parts[from..end]).Trim();
                int to = parts.Length;
                while (to > from && !units.Contains(Label(to)))
                    to--;
                InputException.Unless(to > from, Wording.Unknown("unit", parts[from].Trim(), units));
                found.Add(Label(to));
                from = to;
            }
        }
        return found;
    }

    /// <summary>Lays some rows' values out as units by periods, with NaN where there is no row.</summary>
    public double[,] Spread(double[] values, IEnumerable<int> rows)
    {
        var cells = Matrix.Filled(Units.Length, Periods.Length, double.NaN);
        int[] line = new int[cells.Data.Length];
        foreach (int r in rows)
        {
            int k = UnitOf[r] * Periods.Length + PeriodOf[r];
            if (line[k] != 0)
            {
                throw new InputException(
                    $"{sheet.Name}: unit '{Units[UnitOf[r]]}' has duplicate rows for period "
                        + $"{Periods[PeriodOf[r]]} (rows {line[k]} and {sheet.Rows[r].Line}). "
                        + "If they are people or transactions, combine them with --aggregate mean or --aggregate sum. "
                        + "If the file holds several series, choose with --where COL=VALUE or use --group."
                );
            }
            line[k] = sheet.Rows[r].Line;
            cells.Data[k] = values[r];
        }
        return cells.ToArray();
    }
}
