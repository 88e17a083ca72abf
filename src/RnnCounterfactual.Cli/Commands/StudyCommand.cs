using System.Runtime.InteropServices;
using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Runs one of the built-in studies.</summary>
internal static class StudyCommand
{
    private static readonly Flag<string?> Data = Flag.Text("data", "DIR", "A folder with the study's data.");
    private static readonly Flag<bool> Full = Flag.Switch(
        "full",
        "The paper's sizes and numbers of runs. It can take hours or days."
    );
    private static readonly Flag<int?> Repeats = Flag.Whole(
        "repeats",
        "The number of seeds or placebo runs, in place of the quick or full default."
    );

    public static Verb Verb =>
        new(
            "study",
            $"Reproduce a published study. NAME is {string.Join(", ", Study.Names)}.",
            "reconciliation --repeats 4",
            "NAME",
            () => [Data, Full, Repeats, Flag.Seed, Flag.Out, Flag.NoReport, .. ShardFlags.All],
            Run
        );

    private static void Run(Call call)
    {
        var study = new Study(call.Argument)
        {
            DataFolder = call.Get(Data),
            Full = call.Get(Full),
            Repeats = call.Get(Repeats),
            Seed = call.Seed,
        };
        var results = new ResultFiles(call);
        var shards = new ShardFlags(call, results);
        Func<StudyResult> writeUp = study.Plan(shards.Store, call.Progress, call.Cancellation);
        if (!shards.Complete())
            return;

        StudyResult result = writeUp();
        results.Add(result.Report.Tables);
        results.Add("manifest.json", JsonText.Of(Manifest(study, result, shards.Store.Count)));
        results.Warnings.AddRange([.. result.Warnings, .. shards.Store.Limitations]);
        results.Summary["finding"] = result.Finding;
        results.Report = () => result.Report;
        results.Finish(result.Finding, "", result.Headline);
    }

    private static JsonFields Manifest(Study study, StudyResult result, int fits)
    {
        var torchSharp = typeof(RecurrentModel)
            .Assembly.GetReferencedAssemblies()
            .Single(assembly => assembly.Name == "TorchSharp");
        return new JsonFields
        {
            ["format"] = ResultFiles.Format,
            ["study"] = study.Name,
            ["version"] = App.Version,
            ["runtime"] = RuntimeInformation.FrameworkDescription,
            ["platform"] = RuntimeInformation.RuntimeIdentifier,
            ["torchsharp"] = torchSharp.Version?.ToString(3),
            ["full"] = study.Full,
            ["repeats"] = study.Repeats,
            ["first_seed"] = study.Seed,
            ["fits"] = fits,
            ["input_sha256"] = new JsonFields(
                result.InputChecksums.Select(input => KeyValuePair.Create<string, object?>(input.Key, input.Value))
            ),
        };
    }
}
