using RnnCounterfactual.Common;

namespace RnnCounterfactual.Reports.Paper;

/// <summary>Writes a paper's table in Markdown, padded so that its source reads as a table too.</summary>
internal static class PaperMarkdown
{
    private const int ShortestRule = 4;

    public static string Of(PaperLayout table)
    {
        // A pair of brackets is no link unless parentheses follow it.
        static string Cell(string text) =>
            text is ['[', .. var inner, ']'] ? $"[{Markup.Markdown(inner)}]" : Markup.Markdown(text);
        string[][] rows =
        [
            ["", .. table.Headings.Select((heading, c) => $"({c + 1}) {Markup.Markdown(heading)}")],
            .. table.Sections.SelectMany(own => own).Select(row => row.Cells.Prepend(row.Label).Select(Cell).ToArray()),
        ];
        int[] widths = [.. rows[0].Select((_, c) => Math.Max(ShortestRule, rows.Max(row => row[c].Length)))];
        string Line(IEnumerable<string> cells) =>
            $"| {string.Join(" | ", cells.Select((cell, c) => c == 0 ? cell.PadRight(widths[c]) : cell.PadLeft(widths[c])))} |";
        string[] lines =
        [
            $"**{Markup.Markdown(table.Title)}**",
            "",
            Line(rows[0]),
            Line(widths.Select((width, c) => new string('-', width - 1) + (c == 0 ? '-' : ':'))),
            .. rows[1..].Select(Line),
            "",
            $"*Notes:* {Markup.Markdown(table.Notes)}",
            "",
        ];
        return string.Join('\n', lines);
    }
}
