using System.Text.RegularExpressions;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Writes tables for people, with numbers to four significant digits. Labels stay text, whatever they hold.
/// </summary>
public static partial class TableText
{
    /// <summary>The table in Markdown.</summary>
    public static string ToMarkdown(this Table table)
    {
        static string Escaped(string cell) => MarkdownSpecial().Replace(cell, @"\$0");
        static string Line(string[] row) => $"| {string.Join(" | ", row.Select(Escaped))} |";
        string[] lines = Array.ConvertAll(Cells(table), Line);
        string rule = "|" + string.Concat(Numeric(table).Select(isNumeric => isNumeric ? " ---: |" : " --- |"));
        return string.Join('\n', [lines[0], rule, .. lines[1..], ""]);
    }

    /// <summary>The table as a LaTeX tabular, which needs no package.</summary>
    public static string ToLatex(this Table table)
    {
        // The braces keep a row that starts with [ or * from being read as an argument of the line break before it.
        static string Line(string[] row) => "{}" + string.Join(" & ", row.Select(Escaped)) + @" \\";
        static string Escaped(string cell) => string.Concat(cell.Select(Latex));
        string[] lines = Array.ConvertAll(Cells(table), Line);
        string alignment = string.Concat(Numeric(table).Select(isNumeric => isNumeric ? 'r' : 'l'));
        string begin = $"\\begin{{tabular}}{{{alignment}}}";
        return string.Join(
            '\n',
            [begin, @"\hline", lines[0], @"\hline", .. lines[1..], @"\hline", @"\end{tabular}", ""]
        );
    }

    /// <summary>The table in aligned columns, for a terminal.</summary>
    public static string ToText(this Table table)
    {
        string[][] cells = Cells(table);
        bool[] numeric = Numeric(table);
        int[] widths = Vec.Of(numeric.Length, c => cells.Max(row => row[c].Length));
        string Padded(string cell, int column) =>
            numeric[column] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
        string Line(string[] row) => string.Join("  ", row.Select(Padded)).TrimEnd() + "\n";
        return string.Concat(cells.Select(Line));
    }

    private static bool[] Numeric(Table table) => Vec.Of(table.Columns.Count, table.IsNumeric);

    private static string[][] Cells(Table table) =>
        [.. table.Rows.Prepend(table.Columns).Select(row => row.Select(Wording.Cell).ToArray())];

    private static string Latex(char c) =>
        c switch
        {
            '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
            '\\' => @"\textbackslash{}",
            '~' => @"\textasciitilde{}",
            '^' => @"\textasciicircum{}",
            '<' => @"\textless{}",
            '>' => @"\textgreater{}",
            '|' => @"\textbar{}",
            _ => c.ToString(),
        };

    [GeneratedRegex(@"[\\`*_\[\]<>|&~$]")]
    private static partial Regex MarkdownSpecial();
}
