using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using TorchSharp;

namespace RnnCounterfactual.Neural.Native;

/// <summary>Loads libtorch on first use.</summary>
internal static class TorchRuntime
{
    private const string Binding = "libLibTorchSharp.so";
    private static readonly Lazy<string?> Loaded = new(Load, LazyThreadSafetyMode.ExecutionAndPublication);
    private static readonly AsyncLocal<string?> Pretended = new();

    /// <summary>Why libtorch does not load, and what to install; null if it does.</summary>
    public static string? Trouble => Pretended.Value ?? Loaded.Value;

    /// <summary>Call before any method that mentions a TorchSharp type runs.</summary>
    public static void Ensure()
    {
        if (Trouble is { } trouble)
            throw new InputException(
                $"This needs libtorch. {trouble} The pre-trained networks and the other methods run without it."
            );
    }

    /// <summary>For tests: the work that the caller starts from now on finds no libtorch.</summary>
    public static void PretendTrouble(string trouble) => Pretended.Value = trouble;

    /// <summary>Why libtorch does not exist for a platform, or null if it does.</summary>
    public static string? Unsupported(string runtime) =>
        runtime is "linux-x64" or "win-x64" or "win-arm64" or "osx-arm64"
            ? null
            : $"TorchSharp provides libtorch for Linux x64 (glibc), Windows x64 and Apple silicon, and this is {runtime}.";

    private static string? Load()
    {
        string system =
            OperatingSystem.IsWindows() ? "win"
            : OperatingSystem.IsMacOS() ? "osx"
            : !OperatingSystem.IsLinux() ? "other"
            : RuntimeInformation.RuntimeIdentifier.Contains("musl", StringComparison.Ordinal) ? "linux-musl"
            : "linux";
        string runtime = $"{system}-{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}";
        if (Unsupported(runtime) is { } reason)
            return reason;
        try
        {
            if (system == "linux")
                LoadOnLinux();
            UseOneThread();
            return null;
        }
        catch (Exception e)
            when (e
                    is DllNotFoundException
                        or TypeInitializationException
                        or NotSupportedException
                        or BadImageFormatException
                        or IOException
                        or UnauthorizedAccessException
            )
        {
            string library =
                system == "win" ? "torch_cpu.dll"
                : system == "osx" ? "libtorch_cpu.dylib"
                : "libtorch_cpu.so";
            bool hasLibtorch = Find(library, $"libtorch-c*-{runtime}*") is not null;
            string error = e.GetBaseException().Message;
            return MissingPiece.On(runtime, hasLibtorch, name => NativeLibrary.TryLoad(name, out _))
                ?? MissingPiece.TooOld(error)
                ?? $"libtorch did not load: {error.ReplaceLineEndings(" ").Trim()}";
        }
    }

    /// <summary>
    /// Fits run side by side instead. For networks this small that is faster, and the bits do not depend on the core
    /// count.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void UseOneThread() => torch.set_num_threads(1);

    private static void LoadOnLinux()
    {
        if (
            Find("libtorch.so", "libtorch-c*-linux-x64*") is not { } torchLibrary
            || Find(Binding, "torchsharp") is not { } binding
        )
            return;
        NativeLibrary.Load(torchLibrary);
        if (NativeLibrary.TryLoad(binding, out _))
            return;
        byte[] image = File.ReadAllBytes(binding);
        NativeLibrary.Load(ElfVersionPatch.Apply(image) ? Cached(image) : binding);
    }

    /// <summary>A file with exactly these bytes. What is already in the cache is checked, not trusted.</summary>
    private static string Cached(byte[] image)
    {
        string path = Path.Combine(
            UserCache.Folder("native-" + Convert.ToHexStringLower(SHA256.HashData(image))[..16]),
            Binding
        );
        if (!File.Exists(path) || !File.ReadAllBytes(path).AsSpan().SequenceEqual(image))
        {
            string partial = $"{path}.{Environment.ProcessId}";
            File.WriteAllBytes(partial, image);
            File.Move(partial, path, overwrite: true);
        }
        return path;
    }

    /// <summary>
    /// Looks beside the program, beside this library (as in a notebook), and in the package folders next to
    /// TorchSharp's.
    /// </summary>
    private static string? Find(string file, string package)
    {
        string system =
            OperatingSystem.IsWindows() ? "win"
            : OperatingSystem.IsMacOS() ? "osx"
            : "linux";
        string native =
            $"runtimes/{system}-{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}/native";
        string? managed = Path.GetDirectoryName(typeof(torch).Assembly.Location);
        string[] searched = (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "").Split(
            Path.PathSeparator,
            StringSplitOptions.RemoveEmptyEntries
        );
        IEnumerable<string> homes = new[] { AppContext.BaseDirectory, managed }.OfType<string>();
        List<string> folders = [.. searched, .. homes.SelectMany(home => new[] { home, Path.Combine(home, native) })];

        // In NuGet's cache, the library lies in torchsharp/VERSION/lib/FRAMEWORK.
        DirectoryInfo? ownPackage = managed is { Length: > 0 }
            ? new DirectoryInfo(managed).Parent?.Parent?.Parent
            : null;
        if (ownPackage is { Name: "torchsharp", Parent: { } cache })
        {
            IEnumerable<DirectoryInfo> versions = cache
                .EnumerateDirectories(package)
                .SelectMany(own => own.EnumerateDirectories());
            folders.AddRange(
                versions
                    .OrderByDescending(version => version.LastWriteTimeUtc)
                    .Select(version => Path.Combine(version.FullName, native))
            );
        }
        return folders.Select(d => Path.Combine(d, file)).FirstOrDefault(File.Exists);
    }
}
