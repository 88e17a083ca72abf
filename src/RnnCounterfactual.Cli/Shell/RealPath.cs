namespace RnnCounterfactual.Cli.Shell;

/// <summary>Where a path leads once its symbolic links are followed.</summary>
internal static class RealPath
{
    // Linux gives up on a path after as many links.
    private const int MostLinks = 40;

    public static string Of(string path) => Follow(Path.GetFullPath(path), MostLinks);

    /// <summary>Whether a relative name stays within a folder.</summary>
    public static bool IsInside(string root, string name)
    {
        string inside = Path.TrimEndingDirectorySeparator(root) + Path.DirectorySeparatorChar;
        return !string.IsNullOrEmpty(name)
            && !name.Contains('\0')
            && Path.GetFullPath(name, root).StartsWith(inside, StringComparison.Ordinal);
    }

    private static string Follow(string path, int linksLeft)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;

        string folder = Follow(parent, linksLeft);
        string own = Path.Combine(folder, Path.GetFileName(path));
        string? target = linksLeft > 0 ? new FileInfo(own).LinkTarget : null;
        return target is null ? own : Follow(Path.GetFullPath(target, folder), linksLeft - 1);
    }
}
