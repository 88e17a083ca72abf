using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Writes tables for people, with numbers to four significant digits. Labels stay text, whatever they hold.
/// </summary>
public static class TableText
{
    /// <summary>The table in Markdown.</summary>
    public static string ToMarkdown(this Table table)
    {
        static string Line(string[] row) => $"| {string.Join(" | ", row.Select(Markup.Markdown))} |";
        string[] lines = Array.ConvertAll(table.ForPeople(), Line);
        string rule = "|" + string.Concat(Numeric(table).Select(isNumeric => isNumeric ? " ---: |" : " --- |"));
        return string.Join('\n', [lines[0], rule, .. lines[1..], ""]);
    }

    /// <summary>The table as a LaTeX tabular, which needs no package.</summary>
    public static string ToLatex(this Table table)
    {
        // The braces keep a row that starts with [ or * from being read as an argument of the line break before it.
        static string Line(string[] row) => "{}" + string.Join(" & ", row.Select(Markup.Latex)) + @" \\";
        string[] lines = Array.ConvertAll(table.ForPeople(), Line);
        string alignment = string.Concat(Numeric(table).Select(isNumeric => isNumeric ? 'r' : 'l'));
        string begin = $"\\begin{{tabular}}{{{alignment}}}";
        return string.Join(
            '\n',
            [begin, @"\hline", lines[0], @"\hline", .. lines[1..], @"\hline", @"\end{tabular}", ""]
        );
    }

    /// <summary>The table in aligned columns, for a terminal.</summary>
    public static string ToText(this Table table) => $"{table}\n";

    private static bool[] Numeric(Table table) => Vec.Of(table.Columns.Count, table.IsNumeric);
}
