using System.Text;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>
/// Collects a run's files and puts them in place together, so that a failed or interrupted run leaves earlier results
/// as they were. Files of the previous run that this one does not write are removed; any others are left alone.
/// </summary>
internal sealed class OutputFolder
{
    private const string Listing = ".rnncf-files";
    private const string ListingHeader = "format 1";

    private readonly Dictionary<string, byte[]> files = [];
    private readonly string[] inputs;

    /// <param name="path">The folder. It need not exist.</param>
    /// <param name="inputs">Files that the run reads, and must not replace.</param>
    public OutputFolder(string path, params string?[] inputs)
    {
        InputException.Unless(path.Trim().Length > 0, "--out needs the name of a folder.");
        Location = path;
        this.inputs = [.. inputs.OfType<string>().Where(File.Exists).Select(Path.GetFullPath)];
        for (string? up = Path.GetFullPath(path); up is not null; up = Path.GetDirectoryName(up))
            InputException.Unless(!File.Exists(up), $"--out needs a folder, and '{up}' is a file.");
    }

    public string Location { get; }

    public void Add(string name, byte[] content) => files[name] = content;

    public void Add(string name, string content) => Add(name, Encoding.UTF8.GetBytes(content));

    public void Commit()
    {
        string root = Path.GetFullPath(Location);
        string stage = Path.Combine(root, $".rnncf-partial-{Guid.NewGuid():N}");
        Add(Listing, string.Join('\n', files.Keys.Prepend(ListingHeader)));
        Stack<(string From, string To)> moved = [];
        void Move(string from, string to)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(to)!);
            File.Move(from, to);
            moved.Push((from, to));
        }
        if (files.Keys.FirstOrDefault(name => inputs.Contains(Path.GetFullPath(name, root))) is { } clash)
            throw new InputException(
                $"The output '{clash}' would replace a file that this run reads. Choose another --out."
            );
        try
        {
            Directory.CreateDirectory(stage);
            string[] names = [.. files.Keys];
            IEnumerable<string> replaced = Previous(root).Union(names).Select(name => Path.GetFullPath(name, root));
            string[] old = [.. replaced.Where(File.Exists).Except(inputs)];
            for (int k = 0; k < names.Length; k++)
                File.WriteAllBytes(Path.Combine(stage, $"new-{k}"), files[names[k]]);
            for (int k = 0; k < old.Length; k++)
                Move(old[k], Path.Combine(stage, $"old-{k}"));
            for (int k = 0; k < names.Length; k++)
                Move(Path.Combine(stage, $"new-{k}"), Path.GetFullPath(names[k], root));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            foreach (var (from, to) in moved)
                File.Move(to, from);
            if (Directory.Exists(stage))
                Directory.Delete(stage, recursive: true);
            throw new InputException(
                $"Cannot write the results to '{Location}': {e.Message} Earlier results there are unchanged.",
                e
            );
        }
        Directory.Delete(stage, recursive: true);
    }

    /// <summary>
    /// The files that the last run listed as its own. A name that leads out of the folder is ignored.
    /// </summary>
    private static IEnumerable<string> Previous(string root)
    {
        string listing = Path.Combine(root, Listing);
        string inside = Path.TrimEndingDirectorySeparator(root) + Path.DirectorySeparatorChar;
        bool IsInside(string name) =>
            name.Length > 0
            && !name.Contains('\0')
            && Path.GetFullPath(name, root).StartsWith(inside, StringComparison.Ordinal);
        return File.Exists(listing) ? File.ReadLines(listing).Skip(1).Where(IsInside) : [];
    }
}
