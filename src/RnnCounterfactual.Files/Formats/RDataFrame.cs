using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Turns R's data frame into a table.</summary>
internal static class RDataFrame
{
    // The classes that count days from 1970: R's own, and tsibble's.
    private static readonly string[] DayClasses = ["Date", "yearquarter", "yearmonth", "yearweek"];

    /// <summary>The data frame that is meant, among the objects of an .rda file.</summary>
    public static Sheet FromWorkspace(RObject workspace, string name, string? wanted, string[] expected)
    {
        var frames = workspace.Attributes.Where(item => item.Value.Is("data.frame")).ToArray();
        (string, int)[] matches =
        [
            .. frames.Select(frame => (frame.Key, HeaderSearch.Matches(frame.Value.Names, expected))),
        ];
        var (label, chosen) = frames[TableChoice.Among(matches, wanted, "data frame", name)];
        Sheet sheet = ToSheet(chosen, name);
        if (frames.Length > 1 && wanted is null)
            sheet.Warn($"Of the {frames.Length} data frames in '{name}', '{label}' was read. --sheet chooses another.");
        return sheet with { Description = $"R workspace, data frame '{label}'" };
    }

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
            $"The columns of '{name}' differ in length. It is damaged, or has a matrix or a POSIXlt time as a column."
        );
        Limits.CheckTable(name, rows, columns.Length);

        Sheet sheet = Sheet.OfColumns(name, frame.Names, columns, rows) with { Description = "R data frame" };
        string[] rowNames = frame.Strings(HeaderSearch.RowNames);
        bool hasRowNames =
            rowNames.Length == rows && !rowNames.Contains("") && !frame.Names.Contains(HeaderSearch.RowNames);
        return hasRowNames ? sheet.Adding(HeaderSearch.RowNames, new ValueColumn([.. rowNames])) : sheet;
    }

    private static object?[] Cells(RObject column)
    {
        string[] levels = column.Strings("levels");
        Dictionary<double, string> labels = ValueLabels(column);
        bool isInteger64 = column.Is("integer64");
        DateScale? scale = ScaleOf(column);
        Func<object?, bool> isDeclaredMissing = DeclaredMissing(column);
        object? Cell(object? item) =>
            item switch
            {
                double bits when isInteger64 => Integer64(bits),
                double.NaN => null,
                _ when isDeclaredMissing(item) => null,
                double code when levels.Length > 0 => levels.ElementAtOrDefault((int)code - 1),
                double time when scale is not null => scale.Cell(time),
                double value when labels.TryGetValue(value, out string? label) => new Labelled(value, label),
                RObject => "(list)",
                _ => item,
            };
        return Array.ConvertAll(column.Items, Cell);
    }

    private static DateScale? ScaleOf(RObject column) =>
        DayClasses.Any(column.Is) ? DateScale.UnixDays
        : column.Is("POSIXct") ? DateScale.UnixSeconds(column.Strings("tzone").FirstOrDefault())
        : DateScale.Stata(column.Strings("format.stata").FirstOrDefault(""));

    /// <summary>haven keeps SPSS's missing values in the data, and lists them in an attribute.</summary>
    private static Func<object?, bool> DeclaredMissing(RObject column)
    {
        HashSet<object?> listed = [.. column.Attributes.GetValueOrDefault("na_values")?.Items ?? []];
        if (column.Attributes.GetValueOrDefault("na_range")?.Items is [double least, double most])
            return item => listed.Contains(item) || (item is double value && value >= least && value <= most);
        return listed.Contains;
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
