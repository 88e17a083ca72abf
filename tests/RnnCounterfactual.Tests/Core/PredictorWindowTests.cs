using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Tests;

/// <summary>What becomes of a synthetic control's windows when an earlier adoption is pretended.</summary>
public sealed class PredictorWindowTests : IDisposable
{
    private const int Adoption = 18;

    private static readonly Grid Grid = Make.Factors(10, 24).Treat(1, Adoption);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(2, 5, 2, 5), InlineData(6, 17, 6, 9), InlineData(13, 16, 6, 9), InlineData(17, 17, 9, 9)]
    public void AWindowIsCutShortOrMoved(int first, int last, int firstUsed, int lastUsed)
    {
        Estimate moved = Backdated(Grid, new Scm { Predictors = [Window("y", first, last)] });
        Estimate byHand = Backdated(Grid, new Scm { Predictors = [Window("y", firstUsed, lastUsed)] });
        Assert.Equal(byHand.Att, moved.Att);
        Assert.Equal(
            byHand.Table("predictor-balance").Texts("predictor"),
            moved.Table("predictor-balance").Texts("predictor")
        );
    }

    [Fact]
    public void APredictorWithoutEarlyValuesSitsOut()
    {
        Grid grid = Grid.WithCovariate("beer", (i, t) => t < 14 ? double.NaN : i);
        Predictor late = Window("beer", 14, 17);
        Predictor early = Window("y", 0, 5);
        grid = grid with { Covariates = [], Predictors = grid.Covariates };
        Assert.Equal(
            Backdated(grid, new Scm { Predictors = [early] }).Att,
            Backdated(grid, new Scm { Predictors = [late, early], PredictorWeights = [3, 1] }).Att
        );
        Assert.Equal(Backdated(grid, new Scm()).Att, Backdated(grid, new Scm { Predictors = [late] }).Att);
    }

    [Theory]
    [InlineData("estimate", "--check in-time --check pre-trend --inference none")]
    [InlineData("backtest", "--design published --runs 2")]
    public void CommandsThatMoveTheDateRun(string command, string flags)
    {
        string said = scratch.Run(command, scratch.Write("panel.csv", Grid.Csv()), $"{Flags(Adoption - 1)} {flags}");
        Assert.DoesNotContain("reaches into", said, StringComparison.Ordinal);
    }

    [Theory]
    [
        InlineData("", "into treatment", Adoption),
        InlineData("--anticipation 2", "into the anticipation of treatment", Adoption - 2)
    ]
    public void AWindowInTheRealTreatmentIsRefusedWithItsDate(string flags, string words, int start)
    {
        ToolRun run = scratch.Try("estimate", scratch.Write("panel.csv", Grid.Csv()), $"{Flags(Adoption)} {flags}");
        Assert.Equal(2, run.Code);
        Assert.Contains($"{words}, which starts in {Grid.Periods[start]}.", run.Error, StringComparison.Ordinal);
    }

    private static string Flags(int last) =>
        $"{Make.Columns} --method scm --predictor y:{Grid.Periods[last]} --no-report";

    private static Predictor Window(string column, int first, int last) =>
        new(column, Grid.Periods[first].Position, Grid.Periods[last].Position);

    /// <summary>The fit for an adoption in the period with index 10.</summary>
    private static Estimate Backdated(Grid grid, Scm method) =>
        HeldOut.Backdated(method.Estimate(grid.Panel()), Adoption - 10, method, Work.None);
}
