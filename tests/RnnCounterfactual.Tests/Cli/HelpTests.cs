using RnnCounterfactual.Cli;
using RnnCounterfactual.Neural.Native;

namespace RnnCounterfactual.Tests;

public class HelpTests
{
    public static TheoryData<string> Commands => [.. App.Verbs.Select(v => v.Name)];

    [Theory, MemberData(nameof(Commands))]
    public void EveryHelpHasAnExampleThatRuns(string command)
    {
        using var scratch = new Scratch();
        var (code, help, _) = Scratch.Tool([command, "--help"]);
        Assert.Equal(0, code);
        string Located(string word) =>
            word.Contains('/') ? Needs.InRepository(word)
            : word.EndsWith(".rnncf", StringComparison.Ordinal) ? scratch[word]
            : word;
        string line = help.Split('\n').Single(own => own.Contains("Example: rnncf", StringComparison.Ordinal));
        string[] example = [.. line.Trim().Split(' ').Skip(2).Select(Located)];
        bool writes = help.Contains("--out ", StringComparison.Ordinal);
        var (exit, output, error) = Scratch.Tool(writes ? [.. example, "--out", scratch.Out] : example);
        Assert.True(exit == 0 && output.Length > 0, error);
        Assert.True(!writes || scratch.Summary.Number("format") == 1);
    }

    [Theory, MemberData(nameof(Commands))]
    public void HelpFitsOneScreenAndTheRestComesOnRequest(string command)
    {
        Assert.InRange(Scratch.Tool([command, "--help"]).Output.Split('\n').Length, 3, 30);
        string all = Scratch.Tool([command, "--help-all"]).Output;
        Assert.All(App.Verbs.Single(verb => verb.Name == command).AllFlags(), flag =>
            Assert.Contains($"  --{flag.Name}", all, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AllFlagsStandInShortNamedGroups()
    {
        string[] groups = Scratch.Tool(["estimate", "--help-all"]).Output.Split(":\n");
        Assert.All(groups, group => Assert.InRange(group.Split("\n  --").Length, 1, 10));
        Assert.DoesNotContain(groups, group => group.EndsWith("More for estimate", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("twfe", "'rnncf regress'"), InlineData("sunab", "--estimator sun-abraham")]
    [InlineData("synth", "--method scm"), InlineData("CausalImpact", "one treated series")]
    public void AnotherPackagesNamePointsToOurs(string method, string advice) =>
        Assert.Contains(
            advice,
            Scratch.Tool(["estimate", "file.csv", "--method", method]).Refusal(),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("--metod", "Did you mean '--method'?"), InlineData("--xyzzy", "See 'rnncf estimate --help-all'.")]
    public void AnUnknownFlagGetsItsNearestMatchAlone(string flag, string advice) =>
        Assert.Equal(
            $"error: There is no option '{flag}'. {advice}",
            Scratch.Tool(["estimate", "file.csv", flag, "did"]).Refusal().Trim()
        );

    [Theory]
    [InlineData("data/guns.csv", "--unit state --time year --outcome violent --treated law")]
    [InlineData("data/seatbelts.csv", "--time month --outcome drivers --treated law --controls rear,kms")]
    [InlineData("data/cigar.csv", "--unit name --time year --outcome sales --treated treated")]
    [InlineData(
        "tests/RnnCounterfactual.Tests/Fixtures/cases/inputs/school-years.csv",
        "--unit unit --time time --outcome y --first-treated g"
    )]
    [InlineData(
        "tests/RnnCounterfactual.Tests/Fixtures/cases/inputs/wide-stub-headers.csv",
        "--unit unit --time period --outcome gdp --treated-units"
    )]
    public void AFileAloneGetsASuggestedCommand(string file, string flags)
    {
        ToolRun run = Scratch.Tool(["estimate", Needs.InRepository(file)]);
        Assert.Equal(2, run.Code);
        Assert.Contains(flags, run.Refusal(), StringComparison.Ordinal);
    }

    [
        Theory,
        InlineData("turnout", "9 treated units"),
        InlineData("cigar", "in California was"),
        InlineData("guns", "Pre-trend"),
        InlineData("seatbelts", "23 treated months"),
        InlineData("plan", "--unseen-periods")
    ]
    public void EveryDemoRuns(string data, string words)
    {
        using var scratch = new Scratch();
        ToolRun run = Scratch.Tool(["demo", "--data", data, "--method", "sdid", "--no-report", "--out", scratch.Out]);
        Assert.Contains(words, run.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("mean_of_periods", run.Output, StringComparison.Ordinal);
    }

    [Theory]
    [
        InlineData("osx-arm64", true, "brew install libomp"),
        InlineData("win-x64", true, "Visual C++"),
        InlineData("linux-x64", true, "libstdc++6")
    ]
    [InlineData("win-arm64", false, "Windows on ARM"), InlineData("linux-x64", false, "without libtorch")]
    public void AMissingPieceIsNamed(string runtime, bool hasLibtorch, string words)
    {
        Assert.Contains(words, MissingPiece.On(runtime, hasLibtorch, _ => false), StringComparison.Ordinal);
        Assert.Null(MissingPiece.On(runtime, hasLibtorch: true, _ => true));
    }

    [Fact]
    public void InspectSaysWhoIsTreatedAndWhichMethodsFit()
    {
        string output = Scratch
            .Tool([
                "inspect",
                Needs.InRepository("data/guns.csv"),
                .. "--unit STATE --time year --outcome violent --treated law".Split(' '),
            ])
            .Output;
        Assert.All(
            [
                "51 units by 23 periods",
                "Maine",
                "fit this design: encoder-decoder",
                "Not paper-encoder-decoder, paper-lstm, paper-var: it needs",
            ],
            text => Assert.Contains(text, output, StringComparison.Ordinal)
        );
    }
}
