namespace RnnCounterfactual.Tests;

/// <summary>
/// Things outside the repository that some tests need. Where one is absent its tests are skipped, except in CI, where
/// they fail.
/// </summary>
public static class Needs
{
    public static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static readonly string Shared = Environment.GetEnvironmentVariable("RNNCF_REFERENCE_DATA")
        ?? Path.GetFullPath("../shared", Root);

    public static string? Program(string name) =>
        Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Select(d => Path.Combine(d, name))
            .FirstOrDefault(File.Exists);

    public static string Data(string name) => Path.Combine(Shared, "data", name);

    public static string InRepository(string name) => Path.Combine(Root, name);

    public static string Fixture(string name) => InRepository("tests/RnnCounterfactual.Tests/Fixtures/" + name);

    public static string? Skip(bool present, string reason) =>
        present || Environment.GetEnvironmentVariable("RNNCF_REQUIRE_ALL_TESTS") == "1" ? null : reason;

    public static string? SkipWithoutData =>
        Skip(
            Directory.Exists(Data("")),
            "Needs the reference data: set RNNCF_REFERENCE_DATA (see docs/benchmarks.md)."
        );

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "RnnCounterfactual.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}

public sealed class ReferenceFactAttribute : FactAttribute
{
    public ReferenceFactAttribute() => Skip = Needs.SkipWithoutData;
}

public sealed class ReferenceTheoryAttribute : TheoryAttribute
{
    public ReferenceTheoryAttribute() => Skip = Needs.SkipWithoutData;
}

public sealed class ProgramFactAttribute : FactAttribute
{
    public ProgramFactAttribute(string program) =>
        Skip = Needs.Skip(
            Needs.Program(program) is not null && OperatingSystem.IsLinux(),
            $"Needs Linux, with {program} on the PATH."
        );
}
