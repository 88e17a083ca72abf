using Microsoft.Data.Analysis;
using RnnCounterfactual.Files;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>Converts from and to <see cref="DataFrame"/>.</summary>
public static class DataFrames
{
    /// <summary>
    /// Builds a panel from a frame. <c>DataFrame.LoadCsv</c> reads numbers as floats and loses digits;
    /// <see cref="PanelFile"/> does not.
    /// </summary>
    public static Panel ToPanel(this DataFrame frame, PanelColumns columns)
    {
        const string Name = "the DataFrame";
        Limits.CheckTable(Name, frame.Rows.Count, frame.Columns.Count);
        int rows = (int)frame.Rows.Count;
        object?[] Cells(DataFrameColumn column) => Vec.Of<object?>(rows, row => column[row]);
        string[] headers = [.. frame.Columns.Select(column => column.Name)];
        Sheet sheet = Sheet.OfColumns(Name, headers, [.. frame.Columns.Select(Cells)], rows);
        return new PanelSource(new DataFile(sheet with { Format = columns.Format }), columns).Build();
    }

    /// <summary>
    /// A frame with a double column for each column of numbers, null where one is missing, and a string column for any
    /// other.
    /// </summary>
    public static DataFrame ToDataFrame(this Table table)
    {
        DataFrameColumn Column(string name, int position)
        {
            if (!table.IsNumeric(position))
                return new StringDataFrameColumn(name, table.Texts(name));
            return new DoubleDataFrameColumn(
                name,
                table.Numbers(name).Select(value => double.IsNaN(value) ? (double?)null : value)
            );
        }
        return new DataFrame(table.Columns.Select(Column));
    }

    /// <summary>The observed and counterfactual outcomes of the treated units.</summary>
    public static DataFrame ToDataFrame(this Estimate estimate) => estimate.CounterfactualTable().ToDataFrame();
}
