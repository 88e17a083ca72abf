using System.Net;

namespace RnnCounterfactual;

/// <summary>One self-contained HTML page, which loads nothing and runs no script.</summary>
public sealed class Report
{
    private const int MostRows = 80;

    private readonly string title;
    private readonly List<Func<Func<Figure, string>, string>> parts = [];
    private readonly List<Figure> figures = [];
    private readonly List<Table> tables = [];

    internal Report(string title) => this.title = title;

    /// <summary>The page's figures. Changes to their plots show in <see cref="ToHtml()"/>.</summary>
    public IReadOnlyList<Figure> Figures => figures;

    /// <summary>The page's tables.</summary>
    public IReadOnlyList<Table> Tables => tables;

    /// <summary>The report on some analyses of one panel. The first is the main one, and the others are set beside it.</summary>
    public static Report Of(params IReadOnlyList<Analysis> analyses) => EstimateReport.Build(analyses, []);

    /// <summary>The page.</summary>
    public string ToHtml() => ToHtml(figure => figure.ToSvg());

    internal string ToHtml(Func<Figure, string> svg)
    {
        using var style = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream("report.css")!);
        return $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <link rel="icon" href="data:,"><title>{Encode(title)}</title>
            <style>{style.ReadToEnd()}</style></head>
            <body><main><h1>{Encode(title)}</h1>
            {string.Join('\n', parts.Select(part => part(svg)))}
            </main></body></html>

            """;
    }

    internal Report Finding(string text) => Add($"<p class=\"finding\">{Encode(text)}</p>");

    internal Report Warnings(IEnumerable<string> warnings) =>
        string.Concat(warnings.Distinct().Select(w => $"<li>{Encode(w)}</li>")) is { Length: > 0 } items ? Add($"<ul class=\"warnings\">{items}</ul>") : this;

    internal Report Heading(string text) => Add($"<h2>{Encode(text)}</h2>");

    internal Report Paragraph(string text) => Add($"<p>{Encode(text)}</p>");

    internal Report Code(string text) => Add($"<pre>{Encode(text)}</pre>");

    internal Report Add(Figure figure)
    {
        figures.Add(figure);
        parts.Add(svg => $"<figure>{figure.Html(svg(figure))}<figcaption>{Encode(figure.Caption)}</figcaption></figure>");
        return this;
    }

    internal Report Add(Table table, string caption)
    {
        tables.Add(table);
        string[] kinds = Vec.Of(table.Columns.Count, c => table.IsNumeric(c) ? " class=\"number\"" : table.Rows.All(r => Text.Cell(r[c]).Length <= 24) ? " class=\"short\"" : "");
        string Row(IEnumerable<object?> cells, string tag) => $"<tr>{string.Concat(cells.Select((cell, c) => $"<{tag}{kinds[c]}>{Encode(Text.Cell(cell))}</{tag}>"))}</tr>";
        string more = table.Rows.Count > MostRows ? $" The first {MostRows} of {Text.Count(table.Rows.Count, "row")}." : "";
        return Add($"<figure><figcaption>{Encode(caption + more)}</figcaption><div class=\"scroll\"><table{(kinds.Length > 8 ? " class=\"wide\"" : "")}><thead>{Row(table.Columns.Select(c => c.Replace('_', ' ')), "th")}</thead>" +
            $"<tbody>{string.Concat(table.Rows.Take(MostRows).Select(r => Row(r, "td")))}</tbody></table></div></figure>");
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private Report Add(string html)
    {
        parts.Add(_ => html);
        return this;
    }
}
