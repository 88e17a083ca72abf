namespace RnnCounterfactual.Cli;

/// <summary>What every command writes: its tables, summary.json and the report, all put in place together.</summary>
internal sealed class Results(Call call)
{
    public const int Format = 1;

    private readonly OutputFolder folder = new(call["out"] ?? "rnncf-out", call.Argument, call["covariates-file"], call["covariates"], call["hierarchy"], call["model"]);

    public string Location => folder.Location;

    public void Add(Table table, string prefix = "") => folder.Add(table, prefix);

    public void Add(string name, byte[] content) => folder.Add(name, content);

    /// <summary>Writes everything, then prints the warnings and the text.</summary>
    /// <param name="text">For standard output.</param>
    /// <param name="warnings">For standard error and the summary.</param>
    /// <param name="report">Builds the report, unless none is wanted.</param>
    /// <param name="fields">The command's own fields of summary.json.</param>
    public void Finish(string text, IReadOnlyList<string> warnings, Func<Report>? report, params (string Name, object? Value)[] fields)
    {
        bool reporting = report is not null && !call.Has("no-report");
        if (reporting)
            Render(report!());
        var settings = call.Given.Keys.Order(StringComparer.Ordinal).Where(flag => flag is not ("out" or "threads"))
            .Select(flag => (flag, call.All(flag) is [var one] ? one : (object?)call.All(flag))).Prepend(("input", call.Argument));
        folder.Add("summary.json", JsonText.Of([("format", Format), ("version", App.Version), ("settings", settings), ("seed", call.Seed), ("alpha", call.Alpha), ("warnings", warnings), .. fields]));
        call.Cancellation.ThrowIfCancellationRequested();
        folder.Commit();
        call.Warn(warnings);
        call.Print(text.TrimEnd());
        call.Note(reporting ? $"Wrote {Path.Combine(Location, "report.html")}, with its tables and figures beside it." : $"Wrote the results to {Location}.");
    }

    private void Render(Report report)
    {
        report.Heading("To reproduce this").Code(call.CommandLine).Paragraph($"RnnCounterfactual {App.Version}, seed {call.Seed}.");
        Dictionary<Figure, string> svg = [];
        foreach (Figure figure in report.Figures)
        {
            call.Work.Report("figures", svg.Count, report.Figures.Count);
            folder.Add($"figures/{figure.Name}.svg", svg[figure] = figure.ToSvg());
            folder.Add($"figures/{figure.Name}.png", figure.ToPng());
        }
        foreach (Table table in report.Tables)
        {
            folder.Add(table, "tables/");
            folder.Add($"tables/{table.Name}.md", table.ToMarkdown());
            folder.Add($"tables/{table.Name}.tex", table.ToLatex());
        }
        folder.Add("report.html", report.ToHtml(figure => svg[figure]));
    }
}
