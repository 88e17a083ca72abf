using System.Text;
using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads delimited text, whatever its encoding and separator.</summary>
internal static class TextFile
{
    private const string Separators = "\t;|, ";

    // The separator is told from the start of the file: far enough to pass any title block.
    private const int SampleLength = 1 << 17;
    private const int SampleLines = HeaderSearch.Depth + 10;

    // Stands in for a separator that takes several bytes: ASCII's own separator of units.
    private const char StandIn = '\x1F';

    public static Sheet Read(byte[] bytes, string name, FileFormat format, string[] expected)
    {
        Encoding? known = TextEncodings.Chosen(format) ?? TextEncodings.Detect(bytes);
        Encoding encoding = known ?? TextEncodings.Windows1252;
        ReadOnlyMemory<byte> text = AsUtf8(bytes, encoding);
        InputException.Unless(
            format.Encoding is null
                || (
                    encoding is UTF8Encoding
                        ? System.Text.Unicode.Utf8.IsValid(bytes)
                        : text.Span.IndexOf("\uFFFD"u8) < 0
                ),
            $"'{name}' is not valid {format.Encoding}. Check the setting 'encoding'."
        );
        InputException.Unless(
            !text.Span.Contains((byte)0),
            $"'{name}' is not a text table, nor an Excel, Parquet, Arrow, Stata, SPSS or R file. "
                + "Save it in one of those formats."
        );

        string sample = Encoding.UTF8.GetString(text.Span[..Math.Min(text.Length, SampleLength)]);
        char? declared = sample is ['s', 'e', 'p', '=', var named, ..] ? named : null;
        char separator = format.Separator ?? declared ?? Detect(sample, expected);
        InputException.Unless(
            separator is not ('"' or '\r' or '\n'),
            "The separator cannot be a quote or a line break."
        );
        Sheet sheet = HeaderSearch.Table(name, Rows(text, separator, name), expected);
        if (known is null)
            sheet.Warn(
                $"'{name}' is not UTF-8, and was read as Windows-1252. If labels look wrong, use the setting 'encoding'."
            );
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
        };
    }

    /// <summary>The text without its byte-order mark, and without the end-of-file mark of DOS.</summary>
    private static ReadOnlyMemory<byte> AsUtf8(byte[] bytes, Encoding encoding)
    {
        bool isAlready = encoding is UTF8Encoding && System.Text.Unicode.Utf8.IsValid(bytes);
        ReadOnlyMemory<byte> text = isAlready ? bytes : Encoding.Convert(encoding, Encoding.UTF8, bytes);
        while (text.Span.StartsWith(Encoding.UTF8.Preamble))
            text = text[Encoding.UTF8.Preamble.Length..];
        return text.TrimEnd((byte)0x1A);
    }

    private static TextRows Rows(ReadOnlyMemory<byte> text, char separator, string name)
    {
        if (char.IsAscii(separator))
            return new TextRows(text, (byte)separator, name);
        string replaced = Encoding.UTF8.GetString(text.Span).Replace(separator, StandIn);
        return new TextRows(Encoding.UTF8.GetBytes(replaced), (byte)StandIn, name);
    }

    /// <summary>
    /// The separator that reveals the expected names or, failing that, splits the most lines into equally many fields.
    /// </summary>
    private static char Detect(string sample, string[] expected)
    {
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

    /// <summary>
    /// How many expected names a separator reveals, and how many lines it splits into equally many fields.
    /// </summary>
    private sealed record Split(char Separator, int Names, int AgreeingLines);
}
