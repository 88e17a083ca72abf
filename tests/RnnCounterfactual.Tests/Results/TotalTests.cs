using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using Xunit.Abstractions;

namespace RnnCounterfactual.Tests;

public class TotalTests(ITestOutputHelper log)
{
    /// <summary>One treated unit is 20 times the others' size, so it is half of the total and a twentieth of the ATT.</summary>
    [Theory, InlineData(true, 0.1), InlineData(true, 0.4), InlineData(false, 0.1)]
    public void TheTotalCoversWhereItsSharesAreNotTheAtts(bool inLogs, double noise)
    {
        (bool Covers, double Error, double Width) Draw(int seed)
        {
            Matrix errors = Make.Normal(60, 10, new Rng(seed, 9));
            Matrix untreated = Matrix.Of(60, 10, (i, t) => (i == 0 ? 3 : 0) + 0.02 * t + noise * errors[i, t]);
            Grid grid = Simulated
                .Untreated(untreated)
                .Assign(Vec.Range(20), k => Grid.Schedule(10, 6 + k % 3))
                .Shifted(0.2);
            double Level(double y) => inLogs ? Math.Exp(y) : y;
            double truth = grid.TreatedCells()
                .Sum(cell => Level(untreated[cell.Unit, cell.Period] + 0.2) - Level(untreated[cell.Unit, cell.Period]));
            Panel panel = inLogs
                ? grid.Panel().AsLog()
                : grid.Panel().WithWeights("w", Matrix.Of(60, 10, (i, _) => i == 0 ? 20 : 1).ToArray());
            Estimate estimate = new Did().Estimate(panel);
            TotalEffect total = new Analysis(estimate, (RandomizationTest.Usual with { Draws = 39 }).Run(estimate))
                .Result
                .Total;
            return (total.Lower <= truth && truth <= total.Upper, total.Value - truth, total.Upper - total.Lower);
        }
        var draws = Work.None.Map(200, seed => Work.OnOneThread(() => Draw(seed)));
        double share = draws.Share(draw => draw.Covers);
        double needed = 2 * 1.96 * Stats.Rms(draws.Select(draw => draw.Error));
        double width = Stats.Median(draws.Select(draw => draw.Width)) / needed;
        log.WriteLine($"logs {inLogs}, noise {noise}: covers {share:P1} at {width:F2} times the needed width");
        Assert.InRange(share, 0.92, 1);
        Assert.InRange(width, 0.8, 1.4);
    }

    [Fact]
    public void TheCostOfAUnitHasNoUpperLimitWhereTheEffectMayBeZero()
    {
        var sure = new ReturnOnSpend(100, new TotalEffect(default, 50, 20, 80));
        Assert.Equal((0.5, 0.2, 0.8), (sure.Value, sure.Lower, sure.Upper));
        Assert.Equal((2, 1.25, 5), (sure.Cost, sure.CostLower, sure.CostUpper));

        Estimate estimate = new Did().Estimate(Make.Factors(24).Treat(2, 15).Panel());
        var analysis = new Analysis(estimate, RandomizationTest.Usual.Run(estimate)) { Spend = 100 };
        Assert.Equal(double.PositiveInfinity, analysis.Result.Return!.CostUpper);
        Assert.Contains("no upper limit", analysis.ToString(), StringComparison.Ordinal);
        Check.Refuses(() => _ = (analysis with { Spend = 0 }).Result, "above zero");
    }

    [Theory]
    [InlineData("log_wage", true), InlineData("ln(gdp)", true), InlineData("logGDP", true), InlineData("lnprice", true)]
    [InlineData("l_homicide", true), InlineData("lemp", true), InlineData("Sales Log", true)]
    [
        InlineData("logins", false),
        InlineData("log_ins", false),
        InlineData("loans", false),
        InlineData("catalog", false)
    ]
    [InlineData("lending", false), InlineData("logistics", false), InlineData("vulnerable", false)]
    public void AColumnThatIsNamedLikeALogGetsNoPercentage(string name, bool isLog)
    {
        Grid grid = Make.Factors().Map(y => y + 100).Treat(2, 15) with { OutcomeName = name };
        Assert.Equal(isLog, PercentEffect.Of(new Did().Estimate(grid.Panel())) is null);
    }
}
