using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace RnnCounterfactual;

/// <summary>Reads delimited text, whatever its encoding and separator.</summary>
internal static class TextFile
{
    private const string Separators = "\t;|, ";

    public static Sheet Read(byte[] bytes, string name, FileFormat format, string[] expected)
    {
        var (text, encoding, assumed) = Decode(bytes, name, format.Encoding);
        InputException.Unless(!text.Contains('\0'), $"'{name}' is not a text table, nor an Excel, Parquet, Stata (114 to 119) or .rds file. Save it in one of those formats.");
        text = text.TrimStart('\uFEFF').TrimEnd('\x1A');
        char separator = format.Separator ?? (text.StartsWith("sep=", StringComparison.Ordinal) && text.Length > 4 ? text[4] : Detect(text, expected));
        InputException.Unless(separator is not ('"' or '\r' or '\n'), "The separator cannot be a quote or a line break.");
        Sheet sheet = HeaderSearch.Table(name, Parse(text, separator, name), expected);
        return sheet with
        {
            Description = $"text in {encoding}, separated by {separator switch { '\t' => "tabs", ' ' => "spaces", _ => $"'{separator}'" }}",
            Format = new FileFormat { Separator = separator },
            Warnings = assumed ? [.. sheet.Warnings, $"'{name}' is not UTF-8, and was read as Windows-1252. If labels look wrong, set --encoding."] : sheet.Warnings,
        };
    }

    public static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static (string Text, string Encoding, bool Assumed) Decode(byte[] bytes, string name, string? chosen)
    {
        ReadOnlySpan<byte> start = bytes.AsSpan(0, Math.Min(bytes.Length, 400));
        Encoding? encoding = chosen is not null ? Named(chosen)
            : start.StartsWith<byte>([0xFF, 0xFE, 0, 0]) ? Encoding.UTF32
            : start is [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] ? Encoding.Unicode
            : start is [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] ? Encoding.BigEndianUnicode
            : System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : null;
        string text = (encoding ?? Windows1252).GetString(bytes);
        InputException.Unless(chosen is null || !text.Contains('\uFFFD'), $"'{name}' is not valid {chosen}. Check --encoding.");
        return (text, (encoding ?? Windows1252).WebName, encoding is null);
    }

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

    /// <summary>The separator that reveals the expected names or, failing that, splits the most lines into equally many fields.</summary>
    private static char Detect(string text, string[] expected)
    {
        string[] lines = [.. text[..Math.Min(text.Length, 1 << 17)].Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Take(70)];
        (char Separator, int Names, int Lines) best = (',', 0, 0);
        foreach (char separator in Separators)
        {
            // Spaces are the last resort, since labels hold them too.
            if (separator == ' ' && best.Lines > 0)
                break;
            int names = 0, agreeing = 0;
            Dictionary<int, int> widths = [];
            foreach (string line in lines)
            {
                string[] stretches = line.Split('"');
                int width = stretches.Where((_, k) => k % 2 == 0).Sum(s => s.AsSpan().Count(separator));
                if (width == 0)
                    continue;
                agreeing = Math.Max(agreeing, widths[width] = widths.GetValueOrDefault(width) + 1);
                names = Math.Max(names, HeaderSearch.Matches([.. string.Concat(stretches).Split(separator, StringSplitOptions.TrimEntries)], expected));
            }
            if (names > best.Names || (names == best.Names && agreeing > best.Lines))
                best = (separator, names, agreeing);
        }
        return best.Separator;
    }

    private static List<(int Line, object?[] Cells)> Parse(string text, char separator, string name)
    {
        bool badQuotes = false;
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator.ToString(),
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == ' ' ? [] : [' '],
            // A stray quote inside a field is harmless. One that swallows a line break is not.
            BadDataFound = bad => badQuotes |= bad.Field.AsSpan().ContainsAny('\n', '\r'),
        });
        List<(int Line, object?[] Cells)> rows = [];
        Dictionary<string, string> seen = [];
        for (long cells = 0, line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            object?[] row = new object?[parser.Count];
            Limits.CheckTable(name, (cells += row.Length) / row.Length, row.Length);
            for (int c = 0; c < row.Length; c++)
            {
                string field = parser[c].Trim();
                field = field.StartsWith('\'') && CsvOutput.LooksLikeFormula(field.TrimStart('\'')) ? field[1..] : field;
                // Labels repeat, and one copy of each keeps a large file small in memory.
                row[c] = field.Length == 0 ? null : seen.TryGetValue(field, out string? known) ? known : seen.Count < 100_000 ? seen[field] = field : field;
            }
            if (badQuotes)
                throw new InputException($"{name}, row {line}: a quote is opened and not closed. Close it, or double the quotes inside a field.");
            if (Array.Exists(row, cell => cell is not null))
                rows.Add((parser.RawRow, separator == ' ' ? Array.FindAll(row, cell => cell is not null) : row));
        }
        return rows;
    }
}
