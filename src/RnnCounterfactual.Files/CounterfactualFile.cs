using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Counterfactuals that were made elsewhere, with a row for each series and cell, matched by their labels.
/// </summary>
public sealed class CounterfactualFile
{
    private static readonly string[] UsualKeys = ["method", "unit", "time"];

    private readonly Sheet sheet;
    private readonly int groupColumn;
    private readonly string[] groups;
    private readonly double[] values;
    private readonly string[] keys;
    private readonly string[][] keyLabels;

    /// <summary>Reads the columns.</summary>
    /// <param name="file">The file.</param>
    /// <param name="group">The column that names each row's series.</param>
    /// <param name="value">The column of counterfactuals.</param>
    /// <param name="by">The columns that name a cell; by default those of method, unit and time that are there.</param>
    public CounterfactualFile(DataFile file, string group, string value, IReadOnlyList<string>? by)
    {
        sheet = file.Sheet;
        groupColumn = sheet.Column(group);
        groups = sheet.Labels(group);
        values = sheet.Numbers(value);
        keys = [.. by ?? UsualKeys.Where(key => sheet.Find(key) >= 0)];
        keyLabels = Array.ConvertAll(keys, sheet.Labels);
    }

    /// <summary>Reconciles every cell that has all of its series.</summary>
    public ReconciledFile Reconcile(
        Reconciler reconciler,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        string[] series = [.. reconciler.Hierarchy.Series];
        bool[] isRequired = Required(reconciler, series);
        Dictionary<string, int> positions = series.Index().ToDictionary(own => own.Item, own => own.Index);
        Func<double[], double[]?> solve = reconciler.Solver();

        CellResult Solve(int[] rows)
        {
            string cell = Describe(rows[0]);
            if (rows.GroupBy(row => groups[row]).FirstOrDefault(own => own.Count() > 1) is { } twice)
                throw sheet.Fault(
                    twice.Last(),
                    groupColumn,
                    $"'{twice.Key}' appears twice for {cell}. Name all the columns that tell cells apart with the setting 'by'."
                );

            double[] given = Vec.Filled(series.Length, double.NaN);
            foreach (int row in rows)
                given[positions[groups[row]]] = values[row];
            int[] lacking = Vec.Where(series.Length, s => isRequired[s] && double.IsNaN(given[s]));
            if (lacking.Length > 0)
                return new CellResult(rows[0], given, null, $"{cell} lacks '{series[lacking[0]]}'");
            return new CellResult(rows[0], given, solve(given) ?? throw Reconciler.Failure(cell), null);
        }

        int[] usedRows = Vec.Where(groups.Length, row => positions.ContainsKey(groups[row]));
        int[][] cells = [.. usedRows.GroupBy(row => string.Join('\0', KeysOf(row))).Select(rows => rows.ToArray())];
        return Assemble(series, new Work(progress, cancellation).Map(cells.Length, c => Solve(cells[c]), "cells"));
    }

    /// <summary>Which series a cell must have. Bottom-up needs no totals.</summary>
    private bool[] Required(Reconciler reconciler, string[] series)
    {
        bool sumsUp = reconciler.Weights == ReconciliationWeights.BottomUp;
        foreach (string absent in series.Except(groups))
        {
            InputException.Unless(
                reconciler.Hierarchy.IsTotal(Array.IndexOf(series, absent)),
                Wording.Unknown("series", absent, groups.Distinct())
            );
            InputException.Unless(
                sumsUp,
                $"The file has no counterfactual for the total '{absent}'. "
                    + "Add it, or use the setting 'reconcile' = bottom-up to sum its parts."
            );
        }
        return Vec.Of(series.Length, s => !(sumsUp && reconciler.Hierarchy.IsTotal(s)));
    }

    private ReconciledFile Assemble(string[] series, CellResult[] cells)
    {
        string[] skipped = [.. cells.Select(cell => cell.Lack).OfType<string>()];
        string[] unused = [.. groups.Except(series)];
        InputException.Unless(skipped.Length < cells.Length, $"No cell has every series: {skipped.FirstOrDefault()}.");
        List<string> warnings = [.. sheet.Warnings];
        if (skipped.Length > 0)
            warnings.Add($"Left {Wording.Count(skipped.Length, "cell")} unreconciled: {Wording.List(skipped, 3)}.");
        if (unused.Length > 0)
            warnings.Add(
                $"Left out {Wording.Count(unused.Length, "group")} that no sum names: {Wording.List(unused)}."
            );

        IEnumerable<object?[]> rows =
            from cell in cells
            from s in Vec.Range(series.Length)
            select (object?[])[.. KeysOf(cell.Row), series[s], cell.Given[s], cell.Reconciled?[s]];
        object?[] MovementRow(int s)
        {
            double[] moves = Array.ConvertAll(cells, cell => (cell.Reconciled?[s] ?? double.NaN) - cell.Given[s]);
            return [series[s], Stats.Mean(moves), Stats.Rms(moves)];
        }
        var reconciled = new Table("reconciled", [.. keys, "group", "counterfactual", "reconciled"], rows);
        Table movement = Table.Of("movement", "group,mean_move,rms_move", Vec.Range(series.Length), MovementRow);
        return new ReconciledFile(reconciled, movement, cells.Length - skipped.Length, warnings);
    }

    private string[] KeysOf(int row) => Array.ConvertAll(keyLabels, labels => labels[row]);

    private string Describe(int row) =>
        keys.Length == 0 ? "the table" : string.Join(", ", keys.Zip(KeysOf(row), (key, label) => $"{key} '{label}'"));

    private sealed record CellResult(int Row, double[] Given, double[]? Reconciled, string? Lack);
}
