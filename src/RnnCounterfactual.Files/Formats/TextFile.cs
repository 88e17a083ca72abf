using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads delimited text, whatever its encoding and separator.</summary>
internal static class TextFile
{
    private const string Separators = "\t;|, ";

    // The separator is told from the start of the file: far enough to pass any title block.
    private const int SampleLength = 1 << 17;
    private const int SampleLines = HeaderSearch.Depth + 10;

    // Labels repeat, and one copy of each keeps a large file small in memory. Numbers do not, so the pool has a limit.
    private const int MostPooled = 100_000;

    public static Sheet Read(byte[] bytes, string name, FileFormat format, string[] expected)
    {
        Encoding? known = format.Encoding is null ? DetectEncoding(bytes) : Named(format.Encoding);
        Encoding encoding = known ?? Windows1252;
        string text = encoding.GetString(bytes);
        InputException.Unless(
            format.Encoding is null || !text.Contains('\uFFFD'),
            $"'{name}' is not valid {format.Encoding}. Check --encoding."
        );
        InputException.Unless(
            !text.Contains('\0'),
            $"'{name}' is not a text table, nor an Excel, Parquet, Stata (114 to 119) or .rds file. "
                + "Save it in one of those formats."
        );
        text = text.TrimStart('\uFEFF').TrimEnd('\x1A');
        char? declared = text is ['s', 'e', 'p', '=', var named, ..] ? named : null;
        char separator = format.Separator ?? declared ?? Detect(text, expected);
        InputException.Unless(
            separator is not ('"' or '\r' or '\n'),
            "The separator cannot be a quote or a line break."
        );
        Sheet sheet = HeaderSearch.Table(name, Parse(text, separator, name), expected);
        string separators = separator switch
        {
            '\t' => "tabs",
            ' ' => "spaces",
            _ => $"'{separator}'",
        };
        return sheet with
        {
            Description = $"text in {encoding.WebName}, separated by {separators}",
            Format = new FileFormat { Separator = separator },
            Warnings = known is null
                ?
                [
                    .. sheet.Warnings,
                    $"'{name}' is not UTF-8, and was read as Windows-1252. If labels look wrong, set --encoding.",
                ]
                : sheet.Warnings,
        };
    }

    public static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>
    /// By the byte-order mark, or by the zeros that UTF-16 has between Latin letters; null if it is no Unicode.
    /// </summary>
    private static Encoding? DetectEncoding(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };

    private static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new InputException($"There is no encoding '{name}'. Try utf-8, utf-16 or windows-1252.", e);
        }
    }

    /// <summary>
    /// The separator that reveals the expected names or, failing that, splits the most lines into equally many fields.
    /// </summary>
    private static char Detect(string text, string[] expected)
    {
        string sample = text[..Math.Min(text.Length, SampleLength)];
        string[] lines = [.. sample.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Take(SampleLines)];
        var best = new Split(',', 0, 0);
        foreach (char separator in Separators)
        {
            // Spaces are the last resort, since labels hold them too.
            if (separator == ' ' && best.AgreeingLines > 0)
                break;
            Split split = Try(separator, lines, expected);
            if (split.Names > best.Names || (split.Names == best.Names && split.AgreeingLines > best.AgreeingLines))
                best = split;
        }
        return best.Separator;
    }

    private static Split Try(char separator, string[] lines, string[] expected)
    {
        int names = 0;
        List<int> widths = [];
        foreach (string line in lines)
        {
            string[] stretches = line.Split('"');
            IEnumerable<string> outsideQuotes = stretches.Where((_, k) => k % 2 == 0);
            int width = outsideQuotes.Sum(stretch => stretch.AsSpan().Count(separator));
            if (width == 0)
                continue;
            widths.Add(width);
            string[] fields = string.Concat(stretches).Split(separator, StringSplitOptions.TrimEntries);
            names = Math.Max(names, HeaderSearch.Matches([.. fields], expected));
        }
        int agreeing = widths.CountBy(width => width).Select(count => count.Value).DefaultIfEmpty().Max();
        return new Split(separator, names, agreeing);
    }

    private static string? Cell(string field, HashSet<string> pool)
    {
        field = field.Trim();
        if (field.StartsWith('\'') && CsvOutput.LooksLikeFormula(field.TrimStart('\'')))
            field = field[1..];
        if (field.Length == 0)
            return null;
        if (pool.TryGetValue(field, out string? pooled))
            return pooled;
        if (pool.Count < MostPooled)
            pool.Add(field);
        return field;
    }

    private static List<SheetRow> Parse(string text, char separator, string name)
    {
        bool badQuotes = false;
        using var parser = new CsvParser(
            new StringReader(text),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = separator.ToString(),
                TrimOptions = TrimOptions.Trim,
                WhiteSpaceChars = separator == ' ' ? [] : [' '],
                // A stray quote inside a field is harmless. One that swallows a line break is not.
                BadDataFound = bad => badQuotes |= bad.Field.AsSpan().ContainsAny('\n', '\r'),
            }
        );
        List<SheetRow> rows = [];
        HashSet<string> pool = [];
        for (long cells = 0, line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            object?[] row = new object?[parser.Count];
            cells += row.Length;
            Limits.CheckTable(name, cells / row.Length, row.Length);
            for (int c = 0; c < row.Length; c++)
                row[c] = Cell(parser[c], pool);
            if (badQuotes)
                throw new InputException(
                    $"{name}, row {line}: a quote is opened and not closed. "
                        + "Close it, or double the quotes inside a field."
                );
            if (Array.Exists(row, cell => cell is not null))
                rows.Add(
                    new SheetRow(parser.RawRow, separator == ' ' ? Array.FindAll(row, cell => cell is not null) : row)
                );
        }
        return rows;
    }

    /// <summary>
    /// How many expected names a separator reveals, and how many lines it splits into equally many fields.
    /// </summary>
    private sealed record Split(char Separator, int Names, int AgreeingLines);
}
