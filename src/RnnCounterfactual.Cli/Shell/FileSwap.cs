using System.Diagnostics;
using System.Text.Json;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>
/// Exchanges one set of a folder's files for another. A plan is written before the first move, so that the next run
/// can undo an exchange that was cut short. One process at a time holds a folder's swap.
/// </summary>
internal sealed class FileSwap : IDisposable
{
    private const int PlanFormat = 1;

    // Moving files takes a moment, so a run that holds the lock this long is stuck.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    private readonly string root;
    private readonly FileStream heldLock;

    /// <summary>Waits for any other run's exchange, and undoes one that was left unfinished.</summary>
    public FileSwap(string root)
    {
        this.root = root;
        heldLock = Lock(Path.Combine(root, ".rnncf-lock"));
        try
        {
            Undo();
        }
        catch
        {
            heldLock.Dispose();
            throw;
        }
    }

    private string Stage => StageIn(root);

    private string PlanFile => Path.Combine(Stage, "plan.json");

    public static bool IsUnfinishedIn(string root) => Directory.Exists(StageIn(root));

    /// <summary>Takes the old files away and puts the new ones in place. Names are relative to the folder.</summary>
    public void Exchange(string[] old, IReadOnlyDictionary<string, Action<Stream>> files)
    {
        var plan = new Plan(PlanFormat, old, [.. files.Keys]);
        try
        {
            Directory.CreateDirectory(Stage);
            foreach (var (k, name) in plan.New.Index())
            {
                using FileStream file = File.Create(Staged("new", k));
                files[name](file);
            }
            File.WriteAllText(PlanFile + ".partial", JsonSerializer.Serialize(plan));
            File.Move(PlanFile + ".partial", PlanFile);

            foreach (var (k, name) in plan.Old.Index())
                Move(InFolder(name), Staged("old", k));
            foreach (var (k, name) in plan.New.Index())
                Move(Staged("new", k), InFolder(name));
            File.Delete(PlanFile);
        }
        finally
        {
            Undo();
        }
    }

    public void Dispose() => heldLock.Dispose();

    private static string StageIn(string root) => Path.Combine(root, ".rnncf-moving");

    private static FileStream Lock(string path)
    {
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                return new FileStream(
                    path,
                    FileMode.OpenOrCreate,
                    FileAccess.Write,
                    FileShare.None,
                    1,
                    FileOptions.DeleteOnClose
                );
            }
            catch (IOException) when (Stopwatch.GetElapsedTime(start) < LongestWait)
            {
                Thread.Sleep(Pause);
            }
        }
    }

    private static void Move(string from, string to)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(to)!);
        File.Move(from, to);
    }

    private string Staged(string kind, int k) => Path.Combine(Stage, $"{kind}-{k}");

    private string InFolder(string name) =>
        RealPath.IsInside(root, name)
            ? Path.GetFullPath(name, root)
            : throw new IOException($"'{name}' lies outside the folder.");

    /// <summary>Reverses the moves of a plan that still stands. It can itself be cut short and begun again.</summary>
    private void Undo()
    {
        if (File.Exists(PlanFile))
        {
            Plan plan = ReadPlan();
            foreach (var (k, name) in plan.New.Index().Where(file => !File.Exists(Staged("new", file.Index))))
            {
                if (File.Exists(InFolder(name)))
                    Move(InFolder(name), Staged("new", k));
                else
                    File.WriteAllBytes(Staged("new", k), []);
            }
            foreach (var (k, name) in plan.Old.Index().Where(file => File.Exists(Staged("old", file.Index))))
                Move(Staged("old", k), InFolder(name));
            File.Delete(PlanFile);
        }
        if (Directory.Exists(Stage))
            Directory.Delete(Stage, recursive: true);
    }

    private Plan ReadPlan()
    {
        string damaged =
            $"'{PlanFile}' is damaged or from a later release. Earlier results lie beside it as old-0 and so on.";
        try
        {
            Plan? plan = JsonSerializer.Deserialize<Plan>(File.ReadAllText(PlanFile));
            return plan is { Format: PlanFormat, Old: not null, New: not null } ? plan : throw new IOException(damaged);
        }
        catch (JsonException e)
        {
            throw new IOException(damaged, e);
        }
    }

    private sealed record Plan(int Format, string[] Old, string[] New);
}
