namespace RnnCounterfactual;

/// <summary>The private per-user folder for the patched native library and for downloads.</summary>
public static class UserCache
{
    /// <summary>
    /// A subfolder of RNNCF_CACHE, or else of the system's cache folder, that only this user can enter.
    /// </summary>
    public static string Folder(string name)
    {
        static string? Variable(string key) =>
            Environment.GetEnvironmentVariable(key) is { Length: > 0 } value ? value : null;
        static string Special(Environment.SpecialFolder folder) =>
            Environment.GetFolderPath(folder, Environment.SpecialFolderOption.DoNotVerify);
        string systemCache = OperatingSystem.IsLinux()
            ? Variable("XDG_CACHE_HOME") ?? Path.Combine(Special(Environment.SpecialFolder.UserProfile), ".cache")
            : Special(Environment.SpecialFolder.LocalApplicationData);
        string root = Variable("RNNCF_CACHE") ?? Path.Combine(systemCache, "rnncf");
        string path = Path.GetFullPath(Path.Combine(root, name));
        try
        {
            Directory.CreateDirectory(path);
            if (!OperatingSystem.IsWindows())
                File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            return path;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"Cannot write to the cache folder '{path}' ({e.Message}) Set RNNCF_CACHE to a folder that you own.",
                e
            );
        }
    }
}
