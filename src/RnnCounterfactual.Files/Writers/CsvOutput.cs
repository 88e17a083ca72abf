using System.Buffers;
using System.Globalization;

namespace RnnCounterfactual;

/// <summary>Writes tables as CSV.</summary>
public static class CsvOutput
{
    // Semicolons and tabs are quoted too, since spreadsheets in some locales split at them.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    /// <summary>
    /// The table as CSV, with invariant numbers at full precision. Text that a spreadsheet would run as a formula gets
    /// a leading apostrophe, which <see cref="PanelFile"/> takes off again.
    /// </summary>
    public static string ToCsv(this Table table)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        foreach (IReadOnlyList<object?> row in table.Unkept.Prepend(table.Columns))
        {
            for (int c = 0; c < row.Count; c++)
            {
                text.Write(c > 0 ? "," : "");
                text.Write(row[c] is string label ? Field(label) : Wording.Exact(row[c]));
            }
            text.Write('\n');
        }
        return text.ToString();
    }

    internal static bool LooksLikeFormula(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
        && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    private static string Field(string label)
    {
        label = LooksLikeFormula(label.TrimStart('\'')) ? "'" + label : label;
        return label.AsSpan().ContainsAny(NeedQuotes)
            ? $"\"{label.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : label;
    }
}
