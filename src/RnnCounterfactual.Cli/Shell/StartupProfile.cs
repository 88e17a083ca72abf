using System.Runtime.Loader;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>
/// Lets the runtime compile, on another core, the methods that the last run of the same command needed. A short run
/// spends most of its time there.
/// </summary>
internal static class StartupProfile
{
    public static void Use(string[] args)
    {
        if (args is not [var command, ..] || !command.All(char.IsAsciiLetterLower) || command.Length is 0 or > 20)
            return;
        try
        {
            AssemblyLoadContext.Default.SetProfileOptimizationRoot(UserCache.Folder("startup"));
            AssemblyLoadContext.Default.StartProfileOptimization(
                command + (args.Contains("--no-report") ? "-plain" : "")
            );
        }
        catch (InputException)
        {
            // Without a cache folder, the run only starts more slowly.
        }
    }
}
