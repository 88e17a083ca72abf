namespace RnnCounterfactual.Studies.Running;

/// <summary>Draws a long table of results as a forest plot.</summary>
internal static class Forest
{
    /// <param name="table">A table with the column "paper", and "lower" and "upper" if it has intervals.</param>
    /// <param name="labels">The columns that name a row, with commas between them.</param>
    /// <param name="value">The column of our results.</param>
    /// <param name="axis">What they are.</param>
    /// <param name="caption">What the table is.</param>
    public static Figure Of(Table table, string labels, string value, string axis, string caption)
    {
        double[] Column(string name) =>
            table.Columns.Contains(name) ? table.Numbers(name) : [.. table.Rows.Select(_ => double.NaN)];
        var (values, lower, upper, paper) = (Column(value), Column("lower"), Column("upper"), Column("paper"));
        PlottedEstimate Row(IReadOnlyList<object?> names, int row)
        {
            string label = string.Join(", ", names.Select(Wording.Cell));
            return new PlottedEstimate(label, values[row], new Interval(lower[row], upper[row], 1))
            {
                Published = paper[row],
            };
        }
        Figure figure = ComparisonPlots.Estimates([.. table.Select(labels).Rows.Select(Row)], axis);
        return figure with { Name = table.Name, Caption = $"{caption} The numbers are in {table.Name}.csv." };
    }
}
