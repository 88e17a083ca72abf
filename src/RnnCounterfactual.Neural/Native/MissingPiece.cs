namespace RnnCounterfactual.Neural.Native;

/// <summary>Works out why libtorch did not load. The needs are those that its own binaries declare.</summary>
internal static class MissingPiece
{
    // libtorch for macOS names Homebrew's OpenMP by its full path, and so ignores the copy that it comes with.
    private const string HomebrewOpenMp = "/opt/homebrew/opt/libomp/lib/libomp.dylib";

    private static readonly string[] VisualCpp = ["vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll"];

    /// <summary>What is missing and how to get it; null if nothing known is.</summary>
    /// <param name="runtime">The platform, such as "osx-arm64".</param>
    /// <param name="hasLibtorch">Whether libtorch's files came with the program.</param>
    /// <param name="loads">Whether a system library loads, by its name or path.</param>
    public static string? On(string runtime, bool hasLibtorch, Func<string, bool> loads) =>
        runtime switch
        {
            "win-arm64" when !hasLibtorch =>
                "TorchSharp-cpu has no libtorch for Windows on ARM. Use the x64 build, which Windows emulates.",
            _ when !hasLibtorch => "This build comes without libtorch. The full one has it.",
            "osx-arm64" when !loads(HomebrewOpenMp) =>
                "libtorch needs OpenMP. Install that with 'brew install libomp'.",
            "win-x64" or "win-arm64" when !VisualCpp.All(loads) =>
                "libtorch needs the Visual C++ runtime. Install Microsoft's Visual C++ Redistributable for 2015 to 2022.",
            "linux-x64" when !loads("libstdc++.so.6") =>
                "libtorch needs the C++ library. Install that with 'apt install libstdc++6', or your system's like.",
            _ => null,
        };

    /// <summary>The library that the loader's message finds too old, as on RHEL 8 and 9; null if it names none.</summary>
    public static string? TooOld(string error) =>
        error.Contains("GLIBCXX_", StringComparison.Ordinal) || error.Contains("CXXABI_", StringComparison.Ordinal)
            ? "libtorch needs libstdc++ from GCC 12 or later, and this system's is older."
        : error.Contains("GLIBC_", StringComparison.Ordinal)
            ? "libtorch needs glibc 2.34 or later, and this system's is older."
        : null;
}
