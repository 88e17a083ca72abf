using System.Globalization;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads a column of numbers. One decimal mark holds for the whole column, and it is never guessed.</summary>
internal static class NumberColumn
{
    private static readonly HashSet<string> MissingMarks = new(
        ["NA", "N/A", "NaN", "null", ".", "..", "...", "#N/A", "(D)", "(NA)", "(L)"],
        StringComparer.OrdinalIgnoreCase
    );

    // The mark is settled by the majority of so many values that read in only one way.
    private const int TellingValues = 25;

    public static double? ParseEither(string text) => Parse(text, '.') ?? Parse(text, ',');

    public static bool IsMissing(object? cell) =>
        cell is null || (cell is string { Length: <= 4 } text && MissingMarks.Contains(text));

    public static double[] Read(Sheet sheet, int column)
    {
        char mark = sheet.Format.DecimalMark ?? Evidence(sheet, column) ?? Settle(sheet, column);
        InputException NotANumber(int row, string text) =>
            sheet.Fault(
                row,
                column,
                ParseEither(text) is null
                    ? $"'{text}' is not a number. Correct it, or leave the cell empty if the value is missing."
                    : $"'{text}' is not a number with '{mark}' as the decimal mark, which the rest of the "
                        + "column has. Correct it, or set --decimal."
            );
        double Number(int row) =>
            sheet.Rows[row].Cells[column] switch
            {
                double value => value,
                Labelled labelled => labelled.Value,
                string text when !IsMissing(text) => Parse(text, mark) ?? throw NotANumber(row, text),
                _ => double.NaN,
            };
        return Vec.Of(sheet.Rows.Count, Number);
    }

    /// <summary>
    /// The number, if the text is one under this decimal mark. Thousands separators must stand in their proper places.
    /// </summary>
    public static double? Parse(string text, char mark)
    {
        const NumberStyles Plain =
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        if (mark == '.' && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value))
            return double.IsFinite(value) ? value : null;
        string[] parts = text.Replace('\u2212', '-').Split(mark);
        string[] groups = parts[0].Split(mark == '.' ? ',' : '.', ' ', '\u00A0', '\u202F', '\u2009', '\'', '\u2019');
        if (parts.Length > 2 || !AreThousands(groups))
            return null;
        string plain = string.Concat(groups) + (parts.Length == 2 ? "." + parts[1] : "");
        return double.TryParse(plain, Plain, CultureInfo.InvariantCulture, out value) && double.IsFinite(value)
            ? value
            : null;
    }

    /// <summary>Groups of three digits, or in the Indian style of two before the last.</summary>
    private static bool AreThousands(string[] groups)
    {
        if (groups.Length == 1)
            return true;
        string lead = groups[0].TrimStart('-', '+');
        if (lead.Length is < 1 or > 3 || lead[0] == '0' || groups[^1].Length != 3)
            return false;
        string[] middle = groups[1..^1];
        return middle.All(group => group.Length == 3) || (lead.Length < 3 && middle.All(group => group.Length == 2));
    }

    /// <summary>The mark that most of the column's first telling values need, if any tells.</summary>
    private static char? Evidence(Sheet sheet, int column)
    {
        int points = 0;
        int commas = 0;
        for (int r = 0; r < sheet.Rows.Count && points + commas < TellingValues; r++)
        {
            if (sheet.Rows[r].Cells[column] is not string text || !text.AsSpan().ContainsAny('.', ','))
                continue;
            bool point = Parse(text, '.').HasValue;
            bool comma = Parse(text, ',').HasValue;
            points = points + (point && !comma ? 1 : 0);
            commas = commas + (comma && !point ? 1 : 0);
        }
        return points + commas == 0 ? null
            : points >= commas ? '.'
            : ',';
    }

    /// <summary>For a column in which every value, like 1,234, reads both ways.</summary>
    private static char Settle(Sheet sheet, int column)
    {
        static bool ReadsTwoWays(object? cell) =>
            cell is string text && text.AsSpan().ContainsAny('.', ',') && Parse(text, '.') != Parse(text, ',');
        int row = sheet.Rows.FindIndex(own => ReadsTwoWays(own.Cells[column]));
        if (row < 0)
            return '.';
        char[] elsewhere =
        [
            .. Enumerable.Range(0, sheet.Headers.Length).Select(c => Evidence(sheet, c)).OfType<char>().Distinct(),
        ];
        string value = Sheet.TextOf(sheet.Rows[row].Cells[column]);
        return elsewhere.Length == 1 ? elsewhere[0]
            : value.Contains('.') && sheet.Format.Separator != ';' ? '.'
            : throw sheet.Fault(
                row,
                column,
                $"'{value}' could hold a decimal mark or a thousands separator, and nothing in the file tells "
                    + "which. Set --decimal point or --decimal comma."
            );
    }
}
