using System.Text.RegularExpressions;

namespace RnnCounterfactual;

/// <summary>Writes tables for people, with numbers to four significant digits. Labels stay text, whatever they hold.</summary>
public static partial class TableText
{
    /// <summary>The table in Markdown.</summary>
    public static string ToMarkdown(this Table table)
    {
        string[] lines = [.. Cells(table).Select(row => $"| {string.Join(" | ", row.Select(cell => MarkdownSpecial().Replace(cell, @"\$0")))} |")];
        return string.Join('\n', [lines[0], $"|{string.Concat(Numeric(table).Select(n => n ? " ---: |" : " --- |"))}", .. lines[1..], ""]);
    }

    /// <summary>The table as a LaTeX tabular, which needs no package.</summary>
    public static string ToLatex(this Table table)
    {
        // The braces keep a row that starts with [ or * from being read as an argument of the line break before it.
        string[] lines = [.. Cells(table).Select(row => "{}" + string.Join(" & ", row.Select(cell => string.Concat(cell.Select(Latex)))) + @" \\")];
        return string.Join('\n', [$"\\begin{{tabular}}{{{string.Concat(Numeric(table).Select(n => n ? 'r' : 'l'))}}}", @"\hline", lines[0], @"\hline", .. lines[1..], @"\hline", @"\end{tabular}", ""]);
    }

    /// <summary>The table in aligned columns, for a terminal.</summary>
    public static string ToText(this Table table)
    {
        string[][] cells = Cells(table);
        bool[] numeric = Numeric(table);
        int[] widths = Vec.Of(numeric.Length, c => cells.Max(row => row[c].Length));
        return string.Concat(cells.Select(row => string.Join("  ", row.Select((cell, c) => numeric[c] ? cell.PadLeft(widths[c]) : cell.PadRight(widths[c]))).TrimEnd() + "\n"));
    }

    private static bool[] Numeric(Table table) => Vec.Of(table.Columns.Count, table.IsNumeric);

    private static string[][] Cells(Table table) => [.. table.Rows.Prepend(table.Columns).Select(row => row.Select(Text.Cell).ToArray())];

    private static string Latex(char c) => c switch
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
