using Microsoft.Data.Analysis;

namespace RnnCounterfactual;

/// <summary>Converts from and to <see cref="DataFrame"/>.</summary>
public static class DataFrames
{
    /// <summary>Builds a panel from a frame. <c>DataFrame.LoadCsv</c> reads numbers as floats and loses digits; <see cref="PanelFile"/> does not.</summary>
    public static Panel ToPanel(this DataFrame frame, PanelColumns columns)
    {
        const string Name = "the DataFrame";
        Limits.CheckTable(Name, frame.Rows.Count, frame.Columns.Count);
        int rows = (int)frame.Rows.Count;
        Sheet sheet = Sheet.OfColumns(Name, [.. frame.Columns.Select(c => c.Name)], [.. frame.Columns.Select(c => Vec.Of<object?>(rows, r => c[r]))], rows);
        return new PanelBuilder(sheet with { Format = columns.Format }, columns).Build();
    }

    /// <summary>A frame with a double column for each column of numbers, null where one is missing, and a string column for any other.</summary>
    public static DataFrame ToDataFrame(this Table table) => new(table.Columns.Select(DataFrameColumn (name, c) => !table.IsNumeric(c)
        ? new StringDataFrameColumn(name, table.Texts(name))
        : new DoubleDataFrameColumn(name, table.Numbers(name).Select(v => double.IsNaN(v) ? (double?)null : v))));

    /// <summary>The observed and counterfactual outcomes of the treated units.</summary>
    public static DataFrame ToDataFrame(this Estimate estimate) => estimate.CounterfactualTable().ToDataFrame();
}
