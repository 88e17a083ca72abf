using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Turns R's data frame into a table.</summary>
internal static class RDataFrame
{
    // The classes that count days from 1970: R's own, and tsibble's.
    private static readonly string[] DayClasses = ["Date", "yearquarter", "yearmonth", "yearweek"];

    private static readonly Unreadable Compound = new(
        "the column is a matrix, a list or a POSIXlt time. Make it a plain vector."
    );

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
            sheet.Warn(
                $"Of the {frames.Length} data frames in '{name}', '{label}' was read. The setting 'sheet' chooses another."
            );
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
        RObject[] vectors = [.. frame.Items.Cast<RObject>()];

        // Row names are kept as NA and minus the count where they are only numbers.
        object?[] numbering = frame.Attributes.GetValueOrDefault(HeaderSearch.RowNames, vectors[0]).Items;
        int rows = numbering is [null, double count] ? (int)Math.Min(Math.Abs(count), int.MaxValue) : numbering.Length;
        InputException.Unless(
            vectors.Any(column => column.Items.Length == rows),
            $"The columns of '{name}' do not have its number of rows. It is damaged."
        );
        Limits.CheckTable(name, rows, vectors.Length);

        List<string> warnings = [];
        object?[] Column(RObject column, string header) =>
            column.Items.Length == rows && !column.Items.Any(item => item is RObject)
                ? Cells(column, ScaleOf(column, header, warnings))
                : Vec.Of<object?>(rows, _ => Compound);
        Sheet sheet = Sheet.OfColumns(name, frame.Names, [.. vectors.Zip(frame.Names, Column)], rows) with
        {
            Description = "R data frame",
            Categories = [.. frame.Names.Where((_, k) => vectors[k].Is("factor"))],
            Warnings = warnings,
        };
        string[] rowNames = frame.Strings(HeaderSearch.RowNames);
        bool hasRowNames =
            rowNames.Length == rows && !rowNames.Contains("") && !frame.Names.Contains(HeaderSearch.RowNames);
        return hasRowNames ? sheet.Adding(HeaderSearch.RowNames, new ValueColumn([.. rowNames])) : sheet;
    }

    private static object?[] Cells(RObject column, DateScale? scale)
    {
        string[] levels = column.Strings("levels");
        Dictionary<double, string> labels = ValueLabels(column);
        bool isInteger64 = column.Is("integer64");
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
                _ => item,
            };
        return Array.ConvertAll(column.Items, Cell);
    }

    private static DateScale? ScaleOf(RObject column, string header, List<string> warnings)
    {
        double[] values = [.. column.Items.OfType<double>().Where(double.IsFinite)];
        if (DayClasses.Any(column.Is))
            return DateScale.UnixDays;
        if (column.Is("POSIXct"))
            return column.Strings("tzone").FirstOrDefault("") is not "" and var zone
                ? DateScale.UnixSeconds(zone)
                : LocalClock(values, header, warnings);

        // R's arithmetic keeps attributes, so years that were computed from Stata's months still claim to be months.
        string format = column.Strings("format.stata").FirstOrDefault("");
        DateScale? scale = DateScale.Stata(format);
        if (
            scale is null
            || format.Contains("tw", StringComparison.Ordinal)
            || values.Length == 0
            || !values.All(NumberedPeriods.IsLikelyYear)
        )
            return scale;
        warnings.Add($"'{header}' carries Stata's format {format}, but its values are years, and are read as such.");
        return null;
    }

    /// <summary>Times without a zone were local where the file was saved, which it does not say.</summary>
    private static DateScale LocalClock(double[] seconds, string header, List<string> warnings)
    {
        if (!DateScale.AreLocalMidnights(seconds))
            return DateScale.UnixSeconds(null);
        warnings.Add(DateScale.TakenAsMidnights(header));
        return DateScale.NearestDay;
    }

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
