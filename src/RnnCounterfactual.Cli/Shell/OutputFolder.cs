using System.Text;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>
/// Collects a run's files and puts them in place together, so that a failed or interrupted run leaves earlier results
/// as they were. Files of the previous run are replaced or removed. No other file is touched.
/// </summary>
internal sealed class OutputFolder
{
    private const string Listing = ".rnncf-files";
    private const string ListingHeader = "format 1";

    private readonly Dictionary<string, Action<Stream>> files = [];
    private readonly string[] inputs;
    private readonly string root;

    /// <param name="path">The folder. It need not exist, and is checked at once for whether it can be written.</param>
    /// <param name="inputs">Files that the run reads, and must not replace.</param>
    public OutputFolder(string path, params string?[] inputs)
    {
        InputException.Unless(path.Trim().Length > 0, "--out needs the name of a folder.");
        Location = path;
        root = Path.GetFullPath(path);
        this.inputs = [.. inputs.OfType<string>().Where(File.Exists).Select(RealPath.Of)];
        Guarded(Prepare);
    }

    public string Location { get; }

    /// <summary>Adds a file whose content is made only as it is written.</summary>
    public void Add(string name, Action<Stream> write) => files[name] = write;

    public void Add(string name, byte[] content) => Add(name, file => file.Write(content));

    public void Add(string name, string content) => Add(name, Encoding.UTF8.GetBytes(content));

    /// <summary>Refuses before the work starts if files that are sure to be written are the user's.</summary>
    public void Expect(params string[] names)
    {
        if (Directory.Exists(root))
        {
            Guarded(() =>
            {
                using var swap = new FileSwap(root);
                RequireOurs(names, Previous());
            });
        }
    }

    public void Commit() =>
        Guarded(() =>
        {
            Directory.CreateDirectory(root);
            using var swap = new FileSwap(root);
            string[] previous = Previous();
            RequireOurs([.. files.Keys], previous);

            // An input stays on the list, so that a later run may still replace it.
            string[] present = Array.FindAll(previous, name => File.Exists(Path.Combine(root, name)));
            IEnumerable<string> ours = files.Keys.Concat(present.Where(IsInput).Except([Listing]));
            Add(Listing, string.Join('\n', ours.Prepend(ListingHeader)));
            swap.Exchange(Array.FindAll(present, name => !IsInput(name)), files);
        });

    private void Prepare()
    {
        string existing = root;
        while (!Directory.Exists(existing))
        {
            InputException.Unless(!File.Exists(existing), $"--out needs a folder, and '{existing}' is a file.");
            existing = Path.GetDirectoryName(existing)
                ?? throw new DirectoryNotFoundException($"There is no '{existing}'.");
        }

        string probe = Path.Combine(existing, $".rnncf-probe-{Guid.NewGuid():N}");
        File.Create(probe, 1, FileOptions.DeleteOnClose).Dispose();
        if (FileSwap.IsUnfinishedIn(root))
            new FileSwap(root).Dispose();
    }

    private void Guarded(Action write)
    {
        try
        {
            write();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException || FileSizeLimit.Caused(e))
        {
            string cause = FileSizeLimit.Caused(e) ? FileSizeLimit.Explanation : e.Message;
            throw new InputException(
                $"Cannot write the results to '{Location}': {cause} Earlier results there are unchanged.",
                e
            );
        }
    }

    private bool IsInput(string name) => inputs.Contains(RealPath.Of(Path.Combine(root, name)));

    private void RequireOurs(string[] names, string[] previous)
    {
        if (Array.Find(names, IsInput) is { } input)
            throw new InputException(
                $"The output '{input}' would replace a file that this run reads. Choose another --out."
            );

        string[] foreign = [.. names.Except(previous).Where(name => File.Exists(Path.Combine(root, name)))];
        InputException.Unless(
            foreign.Length == 0,
            $"'{Location}' holds {Wording.List(foreign, 5)}, which no earlier run wrote, and this run would replace. "
                + "Choose another --out, or move them."
        );
    }

    /// <summary>
    /// The last run's own files, with its list of them. A name that leads out of the folder is ignored.
    /// </summary>
    private string[] Previous()
    {
        string listing = Path.Combine(root, Listing);
        return File.Exists(listing)
            ?
            [
                .. File.ReadLines(listing)
                    .Skip(1)
                    .Where(name => RealPath.IsInside(root, name))
                    .Append(Listing)
                    .Distinct(),
            ]
            : [];
    }
}
