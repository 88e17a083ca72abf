using System.Net;
using RnnCounterfactual.Reports;
using RnnCounterfactual.Reports.Pages;
using RnnCounterfactual.Results;

namespace RnnCounterfactual;

/// <summary>One self-contained HTML page, which loads nothing and runs no script.</summary>
public sealed class Report
{
    private readonly string title;
    private readonly List<Func<Func<Figure, string>, string>> parts = [];
    private readonly List<Figure> figures = [];
    private readonly List<Table> tables = [];

    /// <summary>An empty page, to add to.</summary>
    public Report(string title) => this.title = title;

    /// <summary>The page's figures. Changes to their plots show in <see cref="ToHtml()"/>.</summary>
    public IReadOnlyList<Figure> Figures => figures;

    /// <summary>The page's tables.</summary>
    public IReadOnlyList<Table> Tables => tables;

    /// <summary>The table for a paper that the page shows, if it shows one.</summary>
    public PaperTable? PaperTable { get; private set; }

    /// <summary>
    /// Rewords warnings and advice as the page is rendered. The libraries say "the setting 'cluster'", which a program
    /// may know by another name.
    /// </summary>
    public Func<string, string> Reword { get; set; } = text => text;

    /// <summary>
    /// The report on some analyses of one panel. The first is the main one, and the others are set beside it.
    /// </summary>
    public static Report Of(params IReadOnlyList<Analysis> analyses) => EstimateReport.Build(analyses, []);

    /// <summary>The same, with further warnings.</summary>
    public static Report Of(IReadOnlyList<Analysis> analyses, IEnumerable<string> warnings) =>
        EstimateReport.Build(analyses, warnings);

    /// <summary>The page.</summary>
    public string ToHtml() => ToHtml(figure => figure.ToSvg());

    /// <summary>The page, for a caller who has rendered the figures as SVG already.</summary>
    public string ToHtml(Func<Figure, string> svg)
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

    /// <summary>Adds the main result, set apart.</summary>
    public Report Finding(string text) => Add($"<p class=\"finding\">{Encode(text)}</p>");

    /// <summary>Adds a table for a paper.</summary>
    public Report Add(PaperTable table)
    {
        PaperTable = table;
        return Add($"<figure><div class=\"scroll paper\">{table.ToHtml()}</div></figure>");
    }

    /// <summary>Adds a list of warnings, if there are any.</summary>
    public Report Warnings(IEnumerable<string> warnings)
    {
        string[] distinct = [.. warnings.Distinct()];
        return distinct.Length > 0 ? AddList("warnings", distinct) : this;
    }

    /// <summary>Starts a section.</summary>
    public Report Heading(string text) => Add($"<h2>{Encode(text)}</h2>");

    /// <summary>Adds plain text.</summary>
    public Report Paragraph(string text) => Add($"<p>{Encode(text)}</p>");

    /// <summary>Adds a command or some code.</summary>
    public Report Code(string text) => Add($"<pre>{Encode(text)}</pre>");

    /// <summary>Adds a figure with its caption.</summary>
    public Report Add(Figure figure)
    {
        figures.Add(figure);
        parts.Add(svg =>
            $"<figure>{figure.Html(svg(figure))}<figcaption>{Encode(figure.Caption)}</figcaption></figure>"
        );
        return this;
    }

    /// <summary>Adds a section on a sensitivity analysis.</summary>
    public Report Add(SensitivityResult sensitivity)
    {
        Heading("If trends are not parallel").Paragraph(sensitivity.Finding);
        foreach (Figure figure in StaggeredPlots.Sensitivity(sensitivity))
            Add(figure);
        return Add(
            sensitivity.Intervals,
            "The confidence intervals, from analytic errors and one shared reference period."
        );
    }

    /// <summary>Adds a table, or its first rows if it is long.</summary>
    public Report Add(Table table, string caption)
    {
        tables.Add(table);
        string more =
            table.Rows.Count > PageTable.MostRows
                ? $" The first {PageTable.MostRows} of {Wording.Count(table.Rows.Count, "row")}."
                : "";
        string html = new PageTable(table).ToHtml();
        return Add(
            $"<figure><figcaption>{Encode(caption + more)}</figcaption><div class=\"scroll\">{html}</div></figure>"
        );
    }

    /// <summary>Adds a table to <see cref="Tables"/> alone, for numbers that a figure already shows.</summary>
    public Report Attach(Table table)
    {
        tables.Add(table);
        return this;
    }

    /// <summary>Adds some numbers, large and side by side.</summary>
    internal Report Add(IEnumerable<KeyFigure> numbers)
    {
        static string Card(KeyFigure own) =>
            $"<div>{Encode(own.Label)}<b>{Encode(own.Value)}</b><small>{Encode(own.Uncertainty)}</small></div>";
        return Add($"<section class=\"key-figures\">{string.Concat(numbers.Select(Card))}</section>");
    }

    /// <summary>Adds the main result, with some lines below it.</summary>
    internal Report Finding(string text, IEnumerable<string> details) => Finding(text).AddList("details", [.. details]);

    /// <summary>Adds the lines of a checklist.</summary>
    internal Report Add(IEnumerable<ChecklistLine> lines)
    {
        string Item(ChecklistLine line) =>
            $"<li class=\"{Wording.Kebab(line.Verdict.ToString())}\"><b>{Encode(line.Check)}</b> "
            + $"<span>{line.VerdictInWords}</span>"
            + $"<p>{Encode(line.Evidence)} <i>{Encode(Reword(line.Next))}</i></p></li>";
        parts.Add(_ => $"<ul class=\"checklist\">{string.Concat(lines.Select(Item))}</ul>");
        return this;
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private Report AddList(string kind, string[] items)
    {
        parts.Add(_ =>
            $"<ul class=\"{kind}\">{string.Concat(items.Select(item => $"<li>{Encode(Reword(item))}</li>"))}</ul>"
        );
        return this;
    }

    private Report Add(string html)
    {
        parts.Add(_ => html);
        return this;
    }
}
