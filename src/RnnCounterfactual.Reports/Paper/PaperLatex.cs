using System.Text.RegularExpressions;
using RnnCounterfactual.Common;

namespace RnnCounterfactual.Reports.Paper;

/// <summary>Writes a paper's table in LaTeX, with booktabs and no other package.</summary>
internal static partial class PaperLatex
{
    // More columns do not fit the text width of the class article, so they go on in another tabular below.
    private const int MostColumns = 4;

    // A longer heading is broken in two.
    private const int LongestHeading = 13;

    public static string Of(PaperLayout table)
    {
        int[][] parts = [.. Enumerable.Range(0, table.Headings.Length).Chunk(MostColumns)];
        string[] lines =
        [
            @"% Needs \usepackage{booktabs}.",
            @"\begin{table}[htbp]",
            @"\centering",
            $@"\caption{{{Markup.Latex(table.Title)}}}",
            @"\smallskip",
            parts[0].Length < MostColumns ? @"\small" : @"\footnotesize",
            .. parts.SelectMany(columns => Tabular(table, columns)),
            @"\begin{minipage}{\linewidth}",
            $@"\footnotesize\emph{{Notes:}} {Markup.Latex(table.Notes)}",
            @"\end{minipage}",
            @"\end{table}",
            "",
        ];
        return string.Join('\n', lines);
    }

    private static IEnumerable<string> Tabular(PaperLayout table, int[] columns)
    {
        // The braces keep a row that starts with [ or * from being read as an argument of the line break before it.
        string Line(string label, Func<int, string> cell) =>
            $@"{{}}{Markup.Latex(label)} & {string.Join(" & ", columns.Select(cell))} \\";
        string Row(PaperRow row) =>
            Line(row.Label, c => row.Aligned(c) is { } number ? Padded(number, table.Digits(c)) : Text(row.Cells[c]));
        return
        [
            @"\setlength{\tabcolsep}{2pt}",
            $@"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}l{new string('c', columns.Length)}}}",
            @"\toprule",
            Line("", c => Heading(table.Headings[c])),
            Line("", c => $"({c + 1})"),
            .. table.Sections.SelectMany(rows => rows.Select(Row).Prepend(@"\midrule")),
            @"\bottomrule",
            @"\end{tabular*}",
            @"\par\smallskip",
        ];
    }

    private static string Heading(string text)
    {
        int[] breaks = [.. Enumerable.Range(1, Math.Max(0, text.Length - 1)).Where(k => text[k - 1] is ' ' or '-')];
        if (text.Length <= LongestHeading || breaks.Length == 0)
            return Markup.Latex(text);
        int middle = breaks.MinBy(k => Math.Abs(2 * k - text.Length));
        return $@"\shortstack{{\strut{{}}{Markup.Latex(text[..middle].TrimEnd())}\\\strut{{}}{Markup.Latex(text[middle..])}}}";
    }

    /// <summary>All of a column's numbers get the same width on either side of the point, so centring aligns them.</summary>
    private static string Padded(AlignedNumber number, (int Whole, int Decimals) digits)
    {
        static string Hidden(string text) => text == "" ? "" : $@"\phantom{{{text}}}";
        static string Hanging(string command, string text) =>
            text == "" ? "" : $@"\{command}{{{text.Replace("-", "$-$")}}}";
        var (left, right) = number.Padding(digits);
        return Hidden(left)
            + Hanging("llap", number.Before)
            + number.Whole
            + number.Decimals
            + Hanging("rlap", number.After)
            + Hidden(right);
    }

    private static string Text(string cell) => Minus().Replace(Markup.Latex(cell), "$$-$$");

    [GeneratedRegex(@"(?<=^|[\[ (])-(?=\d)")]
    private static partial Regex Minus();
}
