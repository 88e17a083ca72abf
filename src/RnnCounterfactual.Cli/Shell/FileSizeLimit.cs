using System.Runtime.InteropServices;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>Lets a run live with a limit on the size of files (ulimit -f), so that it can say when one is too large.</summary>
internal static class FileSizeLimit
{
    public const string Explanation =
        "a file would be larger than this system allows. Raise the limit that 'ulimit -f' shows.";

    // The numbers of SIGXFSZ, SIG_IGN and RLIMIT_FSIZE, which Linux and macOS share.
    private const int TooLargeSignal = 25;
    private const nint Ignore = 1;
    private const int FileSize = 1;

    // The runtime keeps compiled code in a file in memory, which the limit caps too. A run needs about 10 MB of that.
    private const ulong RoomForCode = 64 << 20;
    private const string CodeInFile = "DOTNET_EnableWriteXorExecute";

    /// <summary>Call this first. Under a low limit it does not return, and the program starts again in this process.</summary>
    public static void Endure()
    {
        if (!OperatingSystem.IsLinux() && !OperatingSystem.IsMacOS())
            return;

        // By default the signal ends the process. Without it, the write fails as on a full disk.
        Signal(TooLargeSignal, Ignore);
        bool isLow = OperatingSystem.IsLinux() && GetLimit(FileSize, out Limit limit) == 0 && limit.Soft < RoomForCode;
        if (isLow && Environment.GetEnvironmentVariable(CodeInFile) is null)
            RestartWithCodeInMemory();
    }

    /// <summary>Whether a write failed for the file's size. .NET reports that as a bad argument, not as a failure of I/O.</summary>
    public static bool Caused(Exception failure) =>
        failure is ArgumentOutOfRangeException
        && failure.Message.Contains("too large for the file system", StringComparison.Ordinal);

    /// <summary>The runtime reads this setting only from the environment, as it starts. If that fails, the run goes on.</summary>
    private static void RestartWithCodeInMemory()
    {
        if (Environment.ProcessPath is not { } program || !File.Exists("/proc/self/cmdline"))
            return;

        RemoveRuntimeSocket();

        // Each word ends in a zero, and a null pointer ends their list.
        string[] words = File.ReadAllText("/proc/self/cmdline").Split('\0')[..^1];
        nint[] arguments = [.. Array.ConvertAll(words, Text), 0];
        if (SetVariable(Text(CodeInFile), Text("0"), overwrite: 1) == 0)
            _ = Execute(Text(program), arguments);
    }

    /// <summary>The runtime removes its socket for diagnostics at exit, which one that is replaced never reaches.</summary>
    private static void RemoveRuntimeSocket()
    {
        try
        {
            string own = $"dotnet-diagnostic-{Environment.ProcessId}-*-socket";
            Array.ForEach(Directory.GetFiles(Path.GetTempPath(), own), File.Delete);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // An empty file that stays behind is no reason to stop.
        }
    }

    private static nint Text(string text) => Marshal.StringToCoTaskMemUTF8(text);

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint Signal(int signal, nint handler);

    [DllImport("libc", EntryPoint = "getrlimit")]
    private static extern int GetLimit(int resource, out Limit limit);

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetVariable(nint name, nint value, int overwrite);

    [DllImport("libc", EntryPoint = "execv")]
    private static extern int Execute(nint program, nint[] arguments);

    private readonly record struct Limit(ulong Soft, ulong Hard);
}
