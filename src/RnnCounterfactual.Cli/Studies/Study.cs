using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace RnnCounterfactual.Cli;

/// <summary>What every study has: its data, its kept fits, its page and its manifest.</summary>
internal sealed class Study
{
    private readonly Results results;
    private readonly SortedDictionary<string, string> inputs = new(StringComparer.Ordinal);
    private Report report = new("");
    private string finding = "";
    private Table? headline;

    public Study(Call call)
    {
        (Call, results) = (call, new Results(call));
        Jobs = new JobStore(call, results.Location);
        InputException.Unless(call["data"] is null || Directory.Exists(call["data"]), $"--data needs a folder, and there is none at '{call["data"]}'.");
        InputException.Unless(call.Value<int>("repeats") is null or (>= 1 and <= 100_000), "--repeats must be between 1 and 100,000.");
    }

    public Call Call { get; }

    public JobStore Jobs { get; }

    public bool IsFull => Call.Has("full");

    public List<string> Warnings { get; } = [];

    /// <summary>How many seeds or runs.</summary>
    public int Repeats(int quick, int full) => Call.Value<int>("repeats") ?? (IsFull ? full : quick);

    /// <summary>A file in the data folder or up to two levels below it; null if it is not there.</summary>
    public byte[]? Find(string name) => Call["data"] is { } folder && Directory.EnumerateFiles(folder, name, new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 2 })
        .OrderBy(p => p.Length).ThenBy(p => p, StringComparer.Ordinal).FirstOrDefault() is { } path ? Record(name, SheetReader.Load(path)) : null;

    public byte[] Record(string name, byte[] content)
    {
        inputs[name] = Convert.ToHexStringLower(SHA256.HashData(content));
        return content;
    }

    public PanelBuilder? Open(string name, PanelColumns columns) =>
        Find(name) is { } content ? new PanelBuilder(SheetReader.Read(content, name, columns.Format, columns.Unit, columns.Time), columns) : null;

    public PanelBuilder Require(string name, PanelColumns columns) => Open(name, columns) ?? throw new InputException(
        $"This study needs --data DIR with the file {name}, which has the columns {Text.List([columns.Unit, columns.Time, columns.Outcome, .. columns.Covariates])}. docs/studies.md says where to get it.");

    /// <summary>A kept fit with its randomization interval.</summary>
    public Func<KeptEstimate> Estimate(Panel panel, Method method, Inference? inference)
    {
        method = method with { Seed = method.Seed - 1 + Call.Seed };
        inference = inference is null ? null : inference with { Seed = Call.Seed };
        Func<JobStore.Outcome> job = Jobs.Add($"estimate {JobStore.Describe(method)} {inference} {JobStore.Describe(panel.Grid)}", work => KeptEstimate.Compute(panel, method, inference, work));
        return () => new KeptEstimate(panel, method, job());
    }

    /// <summary>Starts the page.</summary>
    public Report Begin(string title, string finding, Table headline)
    {
        (this.finding, this.headline) = (finding, headline);
        return report = new Report(title).Finding(finding).Warnings(Warnings);
    }

    public void Finish()
    {
        foreach (Table table in report.Tables)
            results.Add(table);
        results.Add("manifest.json", JsonText.Of(("format", Results.Format), ("study", Call.Argument), ("version", App.Version), ("runtime", RuntimeInformation.FrameworkDescription),
            ("platform", RuntimeInformation.RuntimeIdentifier), ("torchsharp", ModelFile.TorchSharpVersion), ("full", IsFull), ("repeats", Call.Value<int>("repeats")), ("first_seed", Call.Seed),
            ("fits", Jobs.Count), ("input_sha256", inputs.Select(i => (i.Key, (object?)i.Value)))));
        results.Finish($"{finding}\n\n{headline?.ToText()}", Warnings, () => report, ("finding", finding));
    }
}
