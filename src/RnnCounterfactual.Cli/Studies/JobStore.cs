using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace RnnCounterfactual.Cli;

/// <summary>
/// Runs the fits of a study or a backtest, and keeps each in a file named for its data, settings and seed. A killed run therefore
/// resumes, and shards on other machines only need to fill the same folder.
/// </summary>
internal sealed class JobStore
{
    private const int Format = 1;

    private readonly Call call;
    private readonly string folder;
    private readonly (int Index, int Count)? shard;
    private readonly int? merge;
    private readonly List<(string Key, Func<Work, Outcome> Compute)> jobs = [];
    private readonly Dictionary<string, int> positions = [];
    private Outcome[] outcomes = [];

    public JobStore(Call call, string location)
    {
        (this.call, folder, merge) = (call, Path.Combine(location, "fits"), call.Value<int>("merge"));
        if (call["shard"] is { } text)
        {
            shard = text.Split('/') is [var i, var n] && int.TryParse(i, out int index) && int.TryParse(n, out int count) && index >= 1 && index <= count
                ? (index, count) : throw new InputException($"--shard needs i/n with i from 1 to n, such as 2/8, not '{text}'.");
        }
        InputException.Unless(merge is null || (merge >= 1 && shard is null), "--merge needs the number of shards, and does not go with --shard.");
    }

    public static IEnumerable<Flag> Flags =>
    [
        new("shard", "I/N", "Run only the i-th of n shares of the fits, and keep them in the output folder."),
        new("merge", "N", "Write the results from the fits of n shards, and name any that is missing."),
    ];

    public int Count => jobs.Count;

    /// <summary>What identifies a method's fit.</summary>
    public static string Describe(Method method) =>
        $"{method.Name} seed={method.Seed} impute={method.Impute} {string.Join(' ', SettingText.Values(method).Select(s => $"{s.Name}={Text.Exact(s.Value)}"))} {string.Concat((method as Scm)?.Predictors ?? [])}";

    public static string Describe(Grid grid)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\0', [.. grid.Units, .. grid.Periods.Select(p => Text.Exact(p.Position)), .. grid.Covariates.Select(c => c.Name)])));
        foreach (Matrix values in grid.Covariates.Select(c => c.Values).Prepend(grid.Outcomes))
            hash.AppendData(MemoryMarshal.AsBytes<double>(values.Map(v => double.IsNaN(v) ? double.MaxValue : v).Data));
        foreach (bool[] row in grid.Treated)
            hash.AppendData(MemoryMarshal.AsBytes<bool>(row));
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>Registers a job. Its outcome can be asked for after <see cref="Complete"/>.</summary>
    public Func<Outcome> Add(string key, Func<Work, Outcome> compute)
    {
        key = $"{App.Version} {key}";
        if (positions.TryAdd(key, jobs.Count))
            jobs.Add((key, compute));
        return () => outcomes[positions[key]];
    }

    public Func<Trial> Trial(Grid experiment, Method method) => Trial(Describe(experiment), () => experiment, method);

    /// <summary>A placebo trial on an experiment that is built only when it is needed.</summary>
    public Func<Trial> Trial(string key, Func<Grid> experiment, Method method)
    {
        Func<Outcome> job = Add($"trial {Describe(method)} {key}", work =>
        {
            var (rmse, bias, refusal) = RnnCounterfactual.Trial.Of(experiment(), method, work);
            return new Outcome([rmse, bias], refusal is null ? [] : [refusal]);
        });
        return () => new Trial(job().Numbers[0], job().Numbers[1], job().Notes.FirstOrDefault());
    }

    /// <summary>Runs what is not yet kept. False if this is one shard, which writes no results.</summary>
    public bool Complete()
    {
        int[] mine = Vec.Where(jobs.Count, k => shard is not { } s || k % s.Count == s.Index - 1);
        Outcome?[] kept = Array.ConvertAll(mine, k => Load(jobs[k].Key));
        int[] pending = Vec.Where(mine.Length, k => kept[k] is null);
        if (merge is { } count && pending.Length > 0)
        {
            throw new InputException($"The folder '{folder}' is missing {Text.Count(pending.Length, "fit")}. Run {Text.List(pending.Select(k => k % count + 1).Distinct().Order().Select(i => $"--shard {i}/{count}"))} " +
                "with the same data and flags, or copy that shard's fits there.");
        }
        if (pending.Length < mine.Length && merge is null)
            call.Note($"Resuming: {mine.Length - pending.Length} of {Text.Count(mine.Length, "fit")} are already in {folder}.");
        Work work = call.Work;
        work.Map(pending.Length, p => kept[pending[p]] = Save(jobs[mine[pending[p]]].Key, jobs[mine[pending[p]]].Compute(work.Inner)), "fits");
        outcomes = kept!;
        if (shard is { } done)
            call.Print($"Shard {done.Index}/{done.Count} has its {Text.Count(mine.Length, "fit")} in {folder}. When all have, run the same command with --merge {done.Count} in place of --shard.");
        return shard is null;
    }

    private string PathOf(string key) => Path.Combine(folder, Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)))[..32] + ".json");

    /// <summary>A kept outcome. A damaged file counts as absent, and its fit is run again.</summary>
    private Outcome? Load(string key)
    {
        try
        {
            return File.Exists(PathOf(key)) && JsonSerializer.Deserialize<Kept>(File.ReadAllBytes(PathOf(key)), JsonSerializerOptions.Web) is { Format: Format, Numbers: not null, Notes: not null } kept && kept.Key == key
                ? new Outcome(Array.ConvertAll(kept.Numbers, n => double.Parse(n, CultureInfo.InvariantCulture)), kept.Notes) : null;
        }
        catch (Exception e) when (e is JsonException or FormatException or ArgumentNullException)
        {
            return null;
        }
    }

    private Outcome Save(string key, Outcome outcome)
    {
        try
        {
            Directory.CreateDirectory(folder);
            string partial = $"{PathOf(key)}.{Guid.NewGuid():N}.partial";
            File.WriteAllBytes(partial, JsonSerializer.SerializeToUtf8Bytes(new Kept(Format, key, Array.ConvertAll(outcome.Numbers, n => n.ToString("R", CultureInfo.InvariantCulture)), outcome.Notes), JsonSerializerOptions.Web));
            File.Move(partial, PathOf(key), overwrite: true);
            return outcome;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot keep finished fits in '{folder}': {e.Message}", e);
        }
    }

    /// <summary>A job's numbers, and any text that goes with them.</summary>
    public sealed record Outcome(double[] Numbers, string[] Notes);

    /// <summary>Numbers are kept as text, since JSON has none for NaN or infinity.</summary>
    private sealed record Kept(int Format, string Key, string[] Numbers, string[] Notes);
}
