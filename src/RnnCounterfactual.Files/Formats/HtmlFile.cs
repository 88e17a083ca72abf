using System.Text;
using AngleSharp.Html.Dom;
using AngleSharp.Html.Parser;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>Reads a table of a web page, as many agencies' downloads named .xls are. Nothing in it is run or fetched.</summary>
internal static class HtmlFile
{
    private static readonly string[] Openings =
    [
        "<!doctype html",
        "<html",
        "<table",
        "<meta",
        "<head",
        "<body",
        "<style",
        "<div",
    ];

    public static bool Recognises(ReadOnlySpan<byte> content)
    {
        string start = Encoding
            .UTF8.GetString(content[..Math.Min(content.Length, 200)])
            .TrimStart('\uFEFF')
            .TrimStart();
        return Openings.Any(opening => start.StartsWith(opening, StringComparison.OrdinalIgnoreCase));
    }

    public static Sheet Read(byte[] bytes, string name, string? wanted, Encoding? encoding, string[] expected)
    {
        using IHtmlDocument page = new HtmlParser().ParseDocument(TextEncodings.Decode(bytes, encoding));
        NamedRows[] tables =
        [
            .. page.QuerySelectorAll("table")
                .OfType<IHtmlTableElement>()
                .Select((table, k) => RowsOf(table, $"{k + 1}", name))
                .Where(rows => rows.Count > 0),
        ];
        NamedRows chosen = tables[
            TableChoice.Among([.. tables.Select(rows => (rows.Name, rows.Matches(expected)))], wanted, "table", name)
        ];
        return HeaderSearch.Table(name, chosen, expected) with { Description = $"HTML, table {chosen.Name}" };
    }

    /// <summary>As in a workbook, a merged cell's value holds for each of its rows, and for its first column.</summary>
    private static NamedRows RowsOf(IHtmlTableElement table, string number, string name)
    {
        IHtmlTableRowElement[] source = [.. table.Rows];
        Dictionary<int, object?>[] rows = Vec.Of(source.Length, _ => new Dictionary<int, object?>());
        int width = 0;
        foreach (var (row, element) in source.Index())
        {
            int column = 0;
            foreach (IHtmlTableCellElement cell in element.Cells)
            {
                while (rows[row].ContainsKey(column))
                    column++;
                int span = Math.Clamp(cell.ColumnSpan, 1, Limits.Columns);
                width = Math.Max(width, column + span);
                Limits.CheckTable(name, rows.Length, width);
                foreach (Dictionary<int, object?> covered in rows.Skip(row).Take(Math.Max(1, cell.RowSpan)))
                {
                    for (int k = 0; k < span; k++)
                        covered[column + k] = k == 0 ? Sheet.Clean(cell.TextContent) : null;
                }
            }
        }
        return NamedRows.Of(number, Array.ConvertAll(rows, row => Vec.Of(width, row.GetValueOrDefault)));
    }
}
