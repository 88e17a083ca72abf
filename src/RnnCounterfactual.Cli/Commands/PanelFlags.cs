namespace RnnCounterfactual.Cli;

/// <summary>The flags that say how to read a file and find a panel in it.</summary>
internal static class PanelFlags
{
    public const string GunsExample = "data/guns.csv --unit state --time year --outcome violent --treated law";

    public static readonly Flag Transform = new("transform", "log", "Fit the natural log of the outcome.");

    public static IEnumerable<Flag> File =>
    [
        new("where", "COL=VALUE", "Keep only the rows with this value.", Repeats: true),
        new("separator", "CHAR|tab", "The field separator, if it is not detected."),
        new("decimal", "point|comma", "The decimal mark, where numbers such as 1,234 leave it open."),
        new("date-order", "dmy|mdy", "Whether the day or the month comes first, where dates leave it open."),
        new("encoding", "NAME", "The text encoding, if it is not UTF-8, UTF-16 or Windows-1252."),
        new("sheet", "NAME", "The sheet of a workbook."),
    ];

    public static IEnumerable<Flag> Panel =>
    [
        new("unit", "COL", "The column of unit labels."),
        new("time", "COL", "The column of periods."),
        new("outcome", "COL", "The column of outcomes. For a wide file, a name for them, or the World Bank indicator."),
        new("treated", "COL", "A column of 0/1, true/false or yes/no."),
        new("first-treated", "COL", "A column of adoption periods; empty or 0 means never."),
        new("treated-units", "A,B", "The treated units, with --from.", Repeats: true),
        new("from", "PERIOD", "Their first treated period."),
        Transform,
        new("covariates", "A,B|FILE", "Columns of covariates, or a file of them with one row for each unit.", Repeats: true),
        new("covariates-file", "FILE", "A file with one row for each unit; --covariates may choose among its columns."),
        new("exclude-units", "A,B", "Units to leave out.", Repeats: true),
        new("start", "PERIOD", "The first period to keep."),
        new("end", "PERIOD", "The last period to keep."),
        new("layout", "auto|tidy|periods-across|units-across", "Whether the table is long (tidy) or wide."),
        .. File,
    ];

    public static bool IsLog(Call call) => call["transform"]?.ToLowerInvariant() switch
    {
        null or "none" => false,
        "log" => true,
        var other => throw new InputException($"--transform needs log or none, not '{other}'."),
    };

    /// <summary>The file's rows that --where keeps.</summary>
    public static Sheet Rows(Call call, params string?[] expected)
    {
        string[] names = [.. expected.OfType<string>()];
        Sheet sheet = call.BuiltIn is { } data ? SheetReader.Read(data, "the sample", Format(call), names) : SheetReader.Read(call.Argument, Format(call), names);
        return PanelBuilder.Filtered(sheet, Pairs(call, "where"));
    }

    /// <param name="call">The call.</param>
    /// <param name="extraColumns">Further columns to load as covariates.</param>
    /// <param name="needsTreatment">Whether the treatment must be given.</param>
    public static PanelBuilder Open(Call call, IEnumerable<string>? extraColumns = null, bool needsTreatment = true)
    {
        InputException.Unless(!needsTreatment || call.Has("treated") || call.Has("first-treated") || call.Has("treated-units") || call.Has("from"),
            "Say who is treated: --treated COL, --first-treated COL, or --treated-units A,B with --from PERIOD.");
        var columns = new PanelColumns(call.Required("unit"), call.Required("time"), call.Required("outcome"))
        {
            Treated = call["treated"],
            FirstTreated = call["first-treated"],
            TreatedUnits = call.All("treated-units"),
            From = call["from"],
            Covariates = [.. CovariateColumns(call).Concat(extraColumns ?? []).Distinct(StringComparer.OrdinalIgnoreCase)],
            CovariatesFile = CovariatesFile(call),
            ExcludeUnits = call.All("exclude-units"),
            Start = call["start"],
            End = call["end"],
            Layout = call.Value<PanelLayout>("layout") ?? PanelLayout.Auto,
            Format = Format(call),
        };
        return new PanelBuilder(Rows(call, columns.Unit, columns.Time, columns.Outcome), columns);
    }

    public static Panel Transformed(Call call, Panel panel) => IsLog(call) ? panel.Log() : panel;

    public static string[] CovariateColumns(Call call) => call.Has("covariates-file") || CovariatesFile(call) is null ? call.List("covariates") : [];

    public static Dictionary<string, string> Pairs(Call call, string flag)
    {
        Dictionary<string, string> pairs = [];
        foreach (string pair in call.All(flag))
            InputException.Unless(pair.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value] && pairs.TryAdd(name, value), $"--{flag} needs NAME=VALUE, each name once, not '{pair}'.");
        return pairs;
    }

    private static string? CovariatesFile(Call call) => call["covariates-file"] ?? (call.All("covariates") is [var one] && System.IO.File.Exists(one) ? one : null);

    private static FileFormat Format(Call call)
    {
        InputException Needs(string flag, string what) => new($"--{flag} needs {what}, not '{call[flag]}'.");
        return new FileFormat
        {
            Separator = call["separator"] switch { null => null, "tab" or @"\t" => '\t', [var one] => one, _ => throw Needs("separator", "one character, or tab") },
            DecimalMark = call["decimal"] switch { null => null, "point" or "." => '.', "comma" or "," => ',', _ => throw Needs("decimal", "point or comma") },
            DayFirst = call["date-order"] switch { null => null, "dmy" => true, "mdy" => false, _ => throw Needs("date-order", "dmy or mdy") },
            Encoding = call["encoding"],
            Sheet = call["sheet"],
        };
    }
}
