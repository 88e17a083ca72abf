using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Lays the columns of one series' rows out as units by periods, and combines the rows of a cell.</summary>
internal sealed class CellValues
{
    private const string Count = "count";

    private readonly Sheet sheet;
    private readonly CellIndex index;
    private readonly PanelColumns columns;
    private readonly double[] outcomes;
    private readonly int[] rows;

    /// <summary>How much each row counts within its cell.</summary>
    private readonly double[] rowWeights = [];

    public CellValues(Sheet sheet, CellIndex index, PanelColumns columns, double[] outcomes, int[] rows)
    {
        this.sheet = sheet;
        this.index = index;
        this.columns = columns;
        this.outcomes = outcomes;
        this.rows = rows;
        bool weighsRows =
            columns is { Aggregate: not null, Weights: not null }
            && !WeightsAreCounts
            && sheet.Find(columns.Weights) >= 0;
        if (columns.Aggregate is not null)
            rowWeights = weighsRows
                ? CheckedWeights(sheet, columns.Weights!, outcomes, rows)
                : Vec.Ones(outcomes.Length);
    }

    private bool WeightsAreCounts =>
        columns.Aggregate is not null
        && Count.Equals(columns.Weights, StringComparison.OrdinalIgnoreCase)
        && sheet.Find(Count) < 0;

    public Matrix Outcomes()
    {
        Matrix cells = Combined(outcomes);
        foreach (int row in BlankTerms())
            cells[index.UnitOf[row], index.PeriodOf[row]] = double.NaN;
        foreach (int cell in ZeroCells())
            cells.Data[cell] = 0;
        return cells;
    }

    /// <summary>Each cell's sum or mean, as the columns ask.</summary>
    public Matrix Combined(double[] values) => columns.Aggregate == Aggregation.Sum ? Totals(values) : Means(values);

    /// <summary>Each cell's weighted mean; NaN where it has no value.</summary>
    public Matrix Means(double[] values)
    {
        if (columns.Aggregate is null)
            return index.Spread(values, rows);
        Matrix totals = Totals(Vec.Times(values, rowWeights));
        Matrix weights = Totals(WherePresent(rowWeights, values));
        return Matrix.Of(totals.Rows, totals.Columns, (i, t) => totals[i, t] / weights[i, t]);
    }

    /// <summary>
    /// The exposures, combined as the counts are. But where a cell without rows is a zero, the rows are events. An exposure
    /// that they only repeat is then their cell's, and one that is the same in all of a unit's rows is also that of its zeros.
    /// </summary>
    public Matrix Exposures(string column)
    {
        double[] values = sheet.Numbers(column);
        Matrix means = Means(values);
        double MeanAt(int row) => means[index.UnitOf[row], index.PeriodOf[row]];
        bool repeats = rows.All(row => double.IsNaN(values[row]) || IsSame(values[row], MeanAt(row)));
        if (columns.Absent != AbsentRows.Zero)
        {
            if (repeats && columns.Aggregate == Aggregation.Sum && Stats.Observed(Counts().Data).Distinct().Count() > 1)
                sheet.Warn(
                    $"The exposure '{sheet.Header(column)}' is summed over the rows of each cell, which all repeat one value. "
                        + "If that is the whole cell's exposure, give a file with one row for each cell."
                );
            return Combined(values);
        }

        Matrix exposures = repeats ? means : Combined(values);
        double[][] seen = Vec.Of(exposures.Rows, unit => Stats.Observed(exposures.Row(unit)));
        foreach (int cell in ZeroCells())
        {
            var (unit, period) = Math.DivRem(cell, exposures.Columns);
            InputException.Unless(
                seen[unit].Length > 0 && IsSame(seen[unit].Min(), seen[unit].Max()),
                $"The exposure '{sheet.Header(column)}' changes within unit '{index.Units[unit]}', so it is unknown in period {index.Periods[period]}, "
                    + "which has no row. Add a row with a count of zero and its exposure."
            );
            exposures.Data[cell] = seen[unit][0];
        }
        return exposures;
    }

    /// <summary>A cell that is zero for want of a row has the mean weight of its unit.</summary>
    public (string Name, double[,] Values) Weights(string column)
    {
        var (name, given) = GivenWeights(column);
        var weights = Matrix.Of(given);
        double[] ofUnit = Vec.Of(weights.Rows, unit => Stats.Mean(weights.Row(unit)));
        foreach (int cell in ZeroCells())
            weights.Data[cell] = ofUnit[cell / weights.Columns];
        return (name, weights.ToArray());
    }

    private (string Name, double[,] Values) GivenWeights(string column)
    {
        if (WeightsAreCounts)
            return (Count, Counts().ToArray());
        if (columns.Aggregate is null)
            return (sheet.Header(column), index.Spread(sheet.Numbers(column), rows).ToArray());

        Matrix totals = Totals(WherePresent(rowWeights, outcomes));
        Matrix divisors =
            columns.Aggregate == Aggregation.Sum ? Counts() : Matrix.Filled(totals.Rows, totals.Columns, 1);
        return (
            sheet.Header(column),
            Matrix.Of(totals.Rows, totals.Columns, (i, t) => totals[i, t] / divisors[i, t]).ToArray()
        );
    }

    /// <summary>Says what was combined.</summary>
    public IEnumerable<string> Warnings()
    {
        if (columns.Aggregate is not { } how)
            yield break;
        double[] counts = Stats.Observed(Counts().Data);
        if (counts.Length == 0)
            yield break;

        string advice =
            how == Aggregation.Mean && columns.Weights is null && counts.Min() < counts.Max()
                ? $" Each cell counts alike; the setting 'weights' = {Count} makes each row count alike."
                : "";
        string range = counts.Min() < counts.Max() ? $"{counts.Min()} to " : "";
        yield return $"Took the {Wording.Kebab(how.ToString())} of {range}{counts.Max()} rows in each of "
            + $"{Wording.Count(counts.Length, "cell")}.{advice}";

        if (how == Aggregation.Mean && columns.Covariates.Count > 0 && counts.Max() > 1)
            yield return "The covariates are averaged too. If the rows are people, the setting 'cross-sections' keeps each one's own.";
        int[] blank = Array.FindAll(rows, row => double.IsNaN(outcomes[row]));
        if (blank is [var first, ..])
            yield return how == Aggregation.Sum
                ? $"A sum with a blank term is unknown, so the cells of {Wording.Count(blank.Length, "row")} without an outcome count as missing. The first is row {sheet.Lines[first]}."
                : $"Left out {Wording.Count(blank.Length, "row")} without an outcome.";
        int empty = index.HasRow(rows).Count(has => !has);
        if (how == Aggregation.Sum && empty > 0 && columns.Absent == AbsentRows.Missing)
            yield return $"Took {Wording.Count(empty, "cell")} without a row as missing. If such a sum is zero, use the setting 'absent' = zero.";
    }

    private IEnumerable<int> BlankTerms() =>
        columns.Aggregate == Aggregation.Sum ? rows.Where(row => double.IsNaN(outcomes[row])) : [];

    public int[] ZeroCells()
    {
        bool[] hasRow = columns.Absent == AbsentRows.Zero ? index.HasRow(rows) : [];
        return Vec.Where(hasRow.Length, cell => !hasRow[cell]);
    }

    /// <summary>Whether two numbers differ by no more than a mean's rounding.</summary>
    private static bool IsSame(double first, double second) => Math.Abs(first - second) <= 1e-9 * Math.Abs(first);

    private static double[] WherePresent(double[] weights, double[] values) =>
        Vec.Of(values.Length, row => double.IsNaN(values[row]) ? double.NaN : weights[row]);

    private Matrix Counts() => Totals(WherePresent(Vec.Ones(outcomes.Length), outcomes));

    /// <summary>
    /// Each cell's sum, taken from the smallest value up, so that the order of the rows changes no digit.
    /// </summary>
    private Matrix Totals(double[] values)
    {
        var totals = Matrix.Filled(index.Units.Length, index.Periods.Length, double.NaN);
        foreach (int row in rows.Where(row => !double.IsNaN(values[row])).OrderBy(row => values[row]))
        {
            ref double total = ref totals[index.UnitOf[row], index.PeriodOf[row]];
            total = double.IsNaN(total) ? values[row] : total + values[row];
        }
        return totals;
    }

    public static double[] CheckedWeights(Sheet sheet, string column, double[] outcomes, int[] rows)
    {
        double[] weights = sheet.Numbers(column);
        foreach (int row in rows.Where(row => !double.IsNaN(outcomes[row]) && !(weights[row] >= 0)))
            throw sheet.Fault(
                row,
                sheet.Column(column),
                $"the weight is {(weights[row] < 0 ? "negative" : "missing")}. "
                    + "Every outcome needs a weight of zero or more."
            );
        InputException.Unless(
            rows.Any(row => weights[row] > 0),
            $"The weights '{sheet.Header(column)}' are all zero. At least some rows must count."
        );
        return weights;
    }
}
