namespace RnnCounterfactual.Files.Formats;

/// <summary>Turns R's data frame into a table.</summary>
internal static class RDataFrame
{
    private const double SecondsPerDay = 86_400;

    public static Sheet ToSheet(RObject frame, string name)
    {
        bool hasColumns =
            frame.Items.Length > 0
            && frame.Names.Length == frame.Items.Length
            && frame.Items.All(column => column is RObject);
        InputException.Unless(
            frame.Is("data.frame") && hasColumns,
            $"'{name}' holds an R object that is not a data frame. Save one with saveRDS(as.data.frame(x), file)."
        );
        object?[][] columns = [.. frame.Items.Cast<RObject>().Select(Cells)];
        int rows = columns[0].Length;
        InputException.Unless(
            columns.All(column => column.Length == rows),
            $"The columns of '{name}' differ in length. It is damaged, or has a matrix as a column."
        );
        Limits.CheckTable(name, rows, columns.Length);
        return Sheet.OfColumns(name, frame.Names, columns, rows) with { Description = "R data frame" };
    }

    private static object?[] Cells(RObject column)
    {
        string[] levels = column.Strings("levels");
        Dictionary<double, string> labels = ValueLabels(column);
        bool isInteger64 = column.Is("integer64");
        bool isTime = column.Is("Date") || column.Is("POSIXct");
        double perDay = column.Is("Date") ? 1 : SecondsPerDay;
        object? Cell(object? item) =>
            item switch
            {
                double bits when isInteger64 => Integer64(bits),
                double.NaN => null,
                double code when levels.Length > 0 => levels.ElementAtOrDefault((int)code - 1),
                double time when isTime && Math.Abs(time / perDay) < Limits.Days => DateTime.UnixEpoch.AddDays(
                    time / perDay
                ),
                double value when labels.TryGetValue(value, out string? label) => new Labelled(value, label),
                RObject => "(list)",
                _ => item,
            };
        return Array.ConvertAll(column.Items, Cell);
    }

    /// <summary>The bit64 package keeps a whole number in a double's bits, and the smallest one for NA.</summary>
    private static long? Integer64(double bits)
    {
        long whole = BitConverter.DoubleToInt64Bits(bits);
        return whole == long.MinValue ? null : whole;
    }

    private static Dictionary<double, string> ValueLabels(RObject column)
    {
        Dictionary<double, string> labels = [];
        RObject set = column.Attributes.GetValueOrDefault("labels", RObject.Of());
        foreach (var (value, label) in set.Items.Zip(set.Names))
            labels[value as double? ?? double.NaN] = label;
        return labels;
    }
}
