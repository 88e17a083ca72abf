using System.Collections.Concurrent;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>What every command writes: its tables, summary.json and the report, all put in place together.</summary>
internal sealed class ResultFiles
{
    public const int Format = 1;

    private readonly Call call;
    private readonly OutputFolder folder;

    /// <param name="call">The call.</param>
    /// <param name="otherInputs">Files that the run reads beside its argument, and must not replace.</param>
    public ResultFiles(Call call, params IEnumerable<string?> otherInputs)
    {
        this.call = call;
        folder = new OutputFolder(call.Get(Flag.Out) ?? "rnncf-out", [call.Argument, .. otherInputs]);
        folder.Expect(call.Get(Flag.NoReport) ? ["summary.json"] : ["summary.json", "report.html"]);
    }

    public string Location => folder.Location;

    /// <summary>For standard error, the summary and the report.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>The command's own fields of summary.json.</summary>
    public JsonFields Summary { get; } = [];

    /// <summary>Builds the report. It is not called if none is wanted.</summary>
    public Func<Report>? Report { get; set; }

    /// <summary>Refuses before the work starts if the folder holds such files of the user's own.</summary>
    public void Expect(params string[] names) => folder.Expect(names);

    public void Add(params IEnumerable<Table> tables)
    {
        foreach (Table table in tables)
            folder.Add($"{table.Name}.csv", file => table.WriteCsv(file, call.Cancellation));
    }

    public void Add(string name, byte[] content) => folder.Add(name, content);

    /// <summary>Writes everything, then prints the warnings, and some lines and tables.</summary>
    public void Finish(params IEnumerable<object> printed)
    {
        Report? report = call.Get(Flag.NoReport) ? null : Report?.Invoke();
        if (report is not null)
            Render(report);
        JsonFields common = new()
        {
            ["format"] = Format,
            ["version"] = App.Version,
            ["settings"] = Settings(),
            ["seed"] = call.Seed,
            ["alpha"] = call.Alpha,
            ["warnings"] = Warnings,
        };
        folder.Add("summary.json", JsonText.Of(new JsonFields(common.Concat(Summary))));
        call.Cancellation.ThrowIfCancellationRequested();
        call.Progress?.Report(new ProgressStep("writing", 0, 1));
        folder.Commit();

        call.Screen.Warn(Warnings);
        call.Screen.Print(printed);
        call.Screen.Note(
            report is null
                ? $"Wrote the results to {Location}."
                : $"Wrote {Path.Combine(Location, "report.html")}, with its tables and figures beside it."
        );
    }

    /// <summary>The input, and the flags that can change a result.</summary>
    private JsonFields Settings()
    {
        JsonFields settings = new() { ["input"] = call.Argument };
        foreach (
            string flag in call.Given.Keys.Except([Flag.Out.Name, Flag.Threads.Name]).Order(StringComparer.Ordinal)
        )
            settings[flag] = call.Given[flag] is [var one] ? one : call.Given[flag];
        return settings;
    }

    private void Render(Report report)
    {
        report.Reword = call.Screen.Caller.Reword;
        report
            .Heading("To reproduce this")
            .Code(call.Screen.Caller.Line ?? call.CommandLine)
            .Paragraph($"RnnCounterfactual {App.Version}, seed {call.Seed}.");
        // Drawing takes most of a small run's time, and the plots share nothing.
        call.Progress?.Report(new ProgressStep("figures", 0, report.Figures.Count));
        var drawn = Partitioner
            .Create([.. report.Figures], loadBalance: true)
            .AsParallel()
            .AsOrdered()
            .WithDegreeOfParallelism(Math.Min(call.Get(Flag.Threads) ?? int.MaxValue, Environment.ProcessorCount))
            .WithCancellation(call.Cancellation)
            .Select(figure => (Figure: figure, Svg: figure.ToSvg(), Png: figure.ToPng()));
        Dictionary<Figure, string> svg = [];
        foreach (var (figure, text, png) in drawn)
        {
            svg[figure] = text;
            folder.Add($"figures/{figure.Name}.svg", text);
            folder.Add($"figures/{figure.Name}.png", png);
        }
        foreach (Table table in report.Tables)
        {
            folder.Add($"tables/{table.Name}.csv", table.ToCsv());
            folder.Add($"tables/{table.Name}.md", table.ToMarkdown());
            folder.Add($"tables/{table.Name}.tex", table.ToLatex());
        }
        if (report.PaperTable is { } paper)
        {
            folder.Add("tables/paper.tex", paper.ToLatex());
            folder.Add("tables/paper.md", paper.ToMarkdown());
            folder.Add("tables/paper.html", paper.ToHtml());
        }
        folder.Add("report.html", report.ToHtml(figure => svg[figure]));
    }
}
