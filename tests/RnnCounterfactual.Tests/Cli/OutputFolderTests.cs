using System.Diagnostics;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Tests;

public sealed class OutputFolderTests : IDisposable
{
    private const string Flags = $"{Make.Columns} --method did --inference none --no-report";

    private readonly Scratch scratch = new();
    private readonly string panel;

    public OutputFolderTests()
    {
        panel = scratch.Write("panel.csv", Make.Factors(8).Treat(2, 15).Csv());
        Directory.CreateDirectory(scratch.Out);
    }

    public void Dispose() => scratch.Dispose();

    [Theory, InlineData("effects.csv"), InlineData("summary.json")]
    public void TheUsersOwnFileIsKept(string name)
    {
        scratch.Write("out/" + name, "mine");
        Assert.Contains(
            "no earlier run wrote",
            scratch.Try("estimate", panel, Flags).Refusal(),
            StringComparison.Ordinal
        );
        Assert.Equal("mine", scratch.Read(name));
        Assert.Single(Directory.GetFileSystemEntries(scratch.Out));
    }

    [Fact]
    public void AnInputBehindALinkIsKept()
    {
        scratch.Run("estimate", panel, Flags);
        File.Copy(panel, scratch["out/effects.csv"], overwrite: true);
        Directory.CreateSymbolicLink(scratch["door"], "out");
        File.CreateSymbolicLink(scratch["link.csv"], "door/effects.csv");
        Assert.Contains(
            "that this run reads",
            scratch.Try("estimate", scratch["link.csv"], Flags).Refusal(),
            StringComparison.Ordinal
        );
        Assert.Equal(File.ReadAllText(panel), scratch.Read("effects.csv"));
    }

    [ProgramFact("sh")]
    public void AFolderThatCannotBeWrittenIsFoundBeforeTheInputIsRead()
    {
        // Not even the superuser can create a file in /proc.
        ToolRun run = Scratch.Tool(["estimate", "absent.csv", .. Flags.Split(' '), "--out", "/proc/results"]);
        Assert.Contains("Cannot write", run.Refusal(), StringComparison.Ordinal);
    }

    [ProgramFact("bash")]
    public async Task AFileSizeLimitLeavesEarlierResults()
    {
        scratch.Run("estimate", panel, Flags);
        string[] earlier = Directory.GetFileSystemEntries(scratch.Out);
        string summary = scratch.Read("summary.json");

        // The counterfactuals of this panel take more than the 4 MB that are allowed.
        string large = scratch.Write("large.csv", Make.Factors(1000, 100).Treat(900, 50).Csv());
        string[] command =
        [
            "dotnet",
            typeof(Screen).Assembly.Location,
            "estimate",
            large,
            .. Flags.Split(' '),
            "--out",
            scratch.Out,
        ];
        using Process tool = Process.Start(
            new ProcessStartInfo("bash", ["-c", "ulimit -f 4096 && exec \"$@\"", "bash", .. command])
            {
                RedirectStandardError = true,
            }
        )!;
        string error = await tool.StandardError.ReadToEndAsync();
        await tool.WaitForExitAsync();

        Assert.Equal(2, tool.ExitCode);
        Assert.Contains("ulimit -f", error, StringComparison.Ordinal);
        Assert.Equal(earlier.Order(), Directory.GetFileSystemEntries(scratch.Out).Order());
        Assert.Equal(summary, scratch.Read("summary.json"));
    }

    [Theory, InlineData(0), InlineData(1), InlineData(2), InlineData(3), InlineData(4)]
    public void AnExchangeThatWasCutShortIsUndone(int movesDone)
    {
        Directory.CreateDirectory(scratch["out/.rnncf-moving"]);
        scratch.Write("out/a", "old a");
        scratch.Write("out/b", "old b");
        scratch.Write("out/.rnncf-moving/new-0", "new a");
        scratch.Write("out/.rnncf-moving/new-1", "new c");
        scratch.Write("out/.rnncf-moving/plan.json", """{"Format":1,"Old":["a","b"],"New":["a","c"]}""");
        (string, string)[] moves =
        [
            ("a", ".rnncf-moving/old-0"),
            ("b", ".rnncf-moving/old-1"),
            (".rnncf-moving/new-0", "a"),
            (".rnncf-moving/new-1", "c"),
        ];
        foreach (var (from, to) in moves.Take(movesDone))
            File.Move(scratch["out/" + from], scratch["out/" + to]);

        _ = new OutputFolder(scratch.Out);
        Assert.Equal(["old a", "old b"], Directory.GetFileSystemEntries(scratch.Out).Order().Select(File.ReadAllText));
    }

    [Fact]
    public void RunsIntoOneFolderLeaveOneWholeSet()
    {
        Parallel.For(0, 12, run =>
        {
            var folder = new OutputFolder(scratch.Out);
            foreach (string name in new[] { "a", "b", $"own-{run}" })
                folder.Add(name, $"{run}");
            folder.Commit();
        });
        string[] results =
        [
            .. Directory.GetFiles(scratch.Out).Where(path => !path.EndsWith(".rnncf-files", StringComparison.Ordinal)),
        ];
        Assert.Equal(3, results.Length);
        Assert.Single(results.Select(File.ReadAllText).Distinct());
    }
}
