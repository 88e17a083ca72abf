using RnnCounterfactual.Cli;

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
