using System.Net;

namespace RnnCounterfactual.Reports.Paper;

/// <summary>Writes a paper's table in HTML. Its styles are inline, so that it can be pasted anywhere.</summary>
internal static class PaperHtml
{
    private const string Cell = "padding:.12em .7em;white-space:nowrap;text-align:center";
    private const string Heavy = "2px solid";
    private const string Light = "1px solid";

    public static string Of(PaperLayout table)
    {
        int[] columns = [.. Enumerable.Range(0, table.Headings.Length)];
        string Heading(int c) =>
            $"<th style=\"{Cell};white-space:normal;font-weight:normal;vertical-align:bottom;border:0\">{Encode(table.Headings[c])}<br>({c + 1})</th>";
        string Content(PaperRow row, int c) =>
            row.Aligned(c) is { } number ? Padded(number, table.Digits(c)) : Encode(row.Cells[c]);
        string Row(PaperRow row) =>
            $"<tr><td style=\"{Cell};text-align:left;border:0\">{Encode(row.Label)}</td>"
            + string.Concat(columns.Select(c => $"<td style=\"{Cell};border:0\">{Content(row, c)}</td>"))
            + "</tr>";
        string[] lines =
        [
            "<table style=\"border-collapse:collapse;font-variant-numeric:tabular-nums;min-width:60%\">",
            $"<caption style=\"font-weight:bold;padding:.3em\">{Encode(table.Title)}</caption>",
            $"<thead style=\"border-top:{Heavy}\"><tr><td></td>{string.Concat(columns.Select(Heading))}</tr></thead>",
            .. table.Sections.Select(rows =>
                $"<tbody style=\"border-top:{Light}\">\n{string.Join('\n', rows.Select(Row))}\n</tbody>"
            ),
            $"<tfoot style=\"border-top:{Heavy}\"><tr><td colspan=\"{columns.Length + 1}\" style=\"font-size:.88em;padding:.3em 0;text-align:left\">"
                + $"<i>Notes:</i> {Encode(table.Notes)}</td></tr></tfoot>",
            "</table>",
            "",
        ];
        return string.Join('\n', lines);
    }

    /// <summary>Spaces as wide as a digit or a point give the numbers equal widths, and what hangs outside takes none.</summary>
    private static string Padded(AlignedNumber number, (int Whole, int Decimals) digits)
    {
        static string Hidden(string text) => string.Concat(text.Select(c => c == '0' ? "&#8199;" : "&#8200;"));
        static string Hanging(string side, string text) =>
            text == "" ? "" : $"<span style=\"display:inline-flex;width:0;justify-content:{side}\">{text}</span>";
        var (left, right) = number.Padding(digits);
        return Hidden(left)
            + Hanging("flex-end", number.Before)
            + number.Whole
            + number.Decimals
            + Hanging("flex-start", number.After)
            + Hidden(right);
    }

    /// <summary>Letters beyond ASCII become entities, since a fragment has no place to declare its encoding.</summary>
    private static string Encode(string text) =>
        string.Concat(
            WebUtility.HtmlEncode(text).EnumerateRunes().Select(own => own.IsAscii ? $"{own}" : $"&#{own.Value};")
        );
}
