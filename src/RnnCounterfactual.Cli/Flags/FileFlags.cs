using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags that say how to read a file.</summary>
internal static class FileFlags
{
    public static readonly Flag<Dictionary<string, string>> Where = Flag.Pairs(
        "where",
        "COL=VALUE",
        "Keep only the rows with this value."
    );
    private static readonly Flag<char?> Separator = Flag.Parsed(
        "separator",
        "CHAR|tab",
        "The field separator, if it is not detected.",
        ParseSeparator
    );
    private static readonly Flag<char?> DecimalMark = Flag.Parsed(
        "decimal",
        "point|comma",
        "The decimal mark, where numbers such as 1,234 leave it open.",
        ParseMark
    );
    private static readonly Flag<bool?> DayFirst = Flag.Parsed(
        "date-order",
        "dmy|mdy",
        "Whether the day or the month comes first, where dates leave it open.",
        ParseOrder
    );
    private static readonly Flag<string?> Encoding = Flag.Text(
        "encoding",
        "NAME",
        "The text encoding, if it is not UTF-8, UTF-16 or Windows-1252."
    );
    private static readonly Flag<string?> Sheet = Flag.Text("sheet", "NAME", "The sheet of a workbook.");

    public static Flag[] All => [Where, Separator, DecimalMark, DayFirst, Encoding, Sheet];

    /// <summary>The file's rows that --where keeps.</summary>
    public static DataFile Read(Call call, params string[] expected)
    {
        call.Progress?.Report(new ProgressStep("reading", 0, 1));
        FileFormat format = Format(call);
        DataFile file = call.BuiltIn is { } data
            ? DataFile.Read(data, "the sample", format, expected)
            : DataFile.Read(call.Argument, format, expected);
        return file.Where(call.Get(Where));
    }

    public static FileFormat Format(Call call) =>
        new()
        {
            Separator = call.Get(Separator),
            DecimalMark = call.Get(DecimalMark),
            DayFirst = call.Get(DayFirst),
            Encoding = call.Get(Encoding),
            Sheet = call.Get(Sheet),
        };

    private static char ParseSeparator(string text) =>
        text switch
        {
            "tab" or @"\t" => '\t',
            [var one] => one,
            _ => throw ValueText.Needs(Separator.Name, "one character, or tab", text),
        };

    private static char ParseMark(string text) =>
        text switch
        {
            "point" or "." => '.',
            "comma" or "," => ',',
            _ => throw ValueText.Needs(DecimalMark.Name, "point or comma", text),
        };

    private static bool ParseOrder(string text) =>
        text switch
        {
            "dmy" => true,
            "mdy" => false,
            _ => throw ValueText.Needs(DayFirst.Name, "dmy or mdy", text),
        };
}
