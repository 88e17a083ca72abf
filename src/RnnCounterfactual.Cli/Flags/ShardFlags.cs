using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags that share a command's fits among machines.</summary>
internal sealed class ShardFlags
{
    public static readonly Flag<bool> Resume = Flag.Switch(
        "resume",
        "Keep the placebo fits in the output folder, so that a run that is killed goes on from them."
    );

    private static readonly Flag<(int Index, int Count)?> Shard = Flag.Parsed(
        "shard",
        "I/N",
        "Run only the i-th of n shares of the fits, and keep them in the output folder.",
        ParseShard
    );
    private static readonly Flag<int?> Merge = Flag.Whole("merge", "Write the results from the fits of n shards.");

    private readonly Call call;
    private readonly string folder;

    public ShardFlags(Call call, ResultFiles results)
    {
        this.call = call;
        InputException.Unless(
            !call.Has(Merge) || (call.Get(Merge) >= 1 && !call.Has(Shard)),
            "--merge needs the number of shards, and does not go with --shard."
        );
        folder = Path.Combine(results.Location, "fits");
        var (index, count) = call.Get(Shard) ?? (1, 1);
        Store = new FitStore(folder, index, count);
    }

    public static Flag[] All => [Shard, Merge];

    public FitStore Store { get; }

    /// <summary>Whether this run is one shard, which writes no results.</summary>
    public bool IsShard => call.Has(Shard);

    /// <summary>Whether a flag asks that placebo fits be kept.</summary>
    public bool KeepsFits => IsShard || call.Has(Merge) || call.Get(Resume);

    /// <summary>
    /// The plan with its placebo fits kept, if a flag asks for that. A shard leaves the further checks to the merge.
    /// </summary>
    public AnalysisPlan Keeping(AnalysisPlan plan)
    {
        if (!KeepsFits)
            return plan;

        InputException.Unless(
            plan.Methods.All(method => plan.InferenceFor(method) is RandomizationTest),
            "--shard, --merge and --resume keep the placebos of the inferences 'placebo', 'randomization', "
                + "'student' and 'exact' only."
        );
        return plan with
        {
            InferenceFor = method => Store.Keeping((RandomizationTest)plan.InferenceFor(method)!),
            Checks = IsShard ? [] : plan.Checks,
            CheapChecks = plan.CheapChecks && !IsShard,
        };
    }

    /// <summary>Says what became of the placebo fits.</summary>
    public void ReportPlacebos()
    {
        var (found, run) = Store.PlaceboCounts;
        if (IsShard)
            PrintShare(Wording.Count(found + run, "fit"));
        else if (found > 0 || call.Has(Merge))
            call.Screen.Note(
                $"Found {Wording.Count(found, "placebo fit")} in {folder}, "
                    + $"and ran {run} that no shard or earlier run had left there."
            );
    }

    /// <summary>Runs what is not yet kept. False if this is one shard, which writes no results.</summary>
    public bool Complete()
    {
        IReadOnlyList<int> pending = Store.Pending();
        string share = Wording.Count(Store.ShareCount, "fit");
        if (call.Get(Merge) is { } shards)
        {
            IEnumerable<string> missing = pending
                .Select(job => job % shards + 1)
                .Distinct()
                .Order()
                .Select(index => $"--shard {index}/{shards}");
            InputException.Unless(
                pending.Count == 0,
                $"The folder '{folder}' is missing {Wording.Count(pending.Count, "fit")}. "
                    + $"Run {Wording.List(missing)} with the same data and flags, or copy that "
                    + "shard's fits there."
            );
        }
        else if (pending.Count < Store.ShareCount)
        {
            call.Screen.Note($"Resuming: {Store.ShareCount - pending.Count} of {share} are already in {folder}.");
        }

        Store.Run(call.Progress, call.Cancellation);
        if (IsShard)
            PrintShare(share);
        return !IsShard;
    }

    private void PrintShare(string share)
    {
        var (own, count) = call.Get(Shard)!.Value;
        call.Screen.Print(
            $"Shard {own}/{count} has its {share} in {folder}. "
                + $"When all have, run the same command with --merge {count} in place of --shard."
        );
    }

    private static (int Index, int Count) ParseShard(string text)
    {
        int[] numbers = Array.ConvertAll(text.Split('/'), part => int.TryParse(part, out int number) ? number : 0);
        return numbers is [>= 1 and var index, var count] && index <= count
            ? (index, count)
            : throw ValueText.Needs(Shard.Name, "i/n with i from 1 to n, such as 2/8", text);
    }
}
