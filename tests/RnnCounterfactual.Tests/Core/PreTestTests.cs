using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Analytic;

namespace RnnCounterfactual.Tests;

/// <summary>Laws 14 and 15.</summary>
public class PreTestTests
{
    private const int Draws = 400;

    /// <summary>With 400 draws, a true 5% passes 8% once in three hundred.</summary>
    [Theory]
    [InlineData(30, 1, 2, 0.5, 0), InlineData(30, 4, 10, 0.5, 0), InlineData(50, 3, 30, 0.6, 0)]
    [InlineData(60, 4, 6, 1, 0), InlineData(80, 2, 6, 0.5, 2), InlineData(300, 2, 5, 0.3, 0)]
    public void ThePreTestHoldsItsSize(int units, int cohorts, int earlier, double treatedShare, int anticipation)
    {
        Method[] methods = [new Did(), new CallawaySantanna(), new CallawaySantanna { Base = BasePeriod.Universal }];
        Grid Panel(int draw) =>
            Parallel(new Rng(8, draw), units, cohorts, earlier, treatedShare) with
            {
                Anticipation = anticipation,
            };
        double[] rates = Array.ConvertAll(methods, method =>
            Work.None.Map(Draws, draw => Test(method, Panel(draw)).PValue).Share(p => p <= 0.05)
        );
        Assert.InRange(rates.Max(), 0, 0.08);
        Assert.InRange(rates.Average(), 0.03, 0.08);
    }

    [Theory, InlineData("did"), InlineData("callaway-santanna")]
    public void TheDetectableSlopeIsFoundFourTimesInFive(string name)
    {
        Grid Panel(int draw) => Parallel(new Rng(9, draw), 100, 1, 8, 0.5);
        double slope = Vec.Range(20).Average(draw => Test(Laws.Quick(name), Panel(draw)).DetectableSlope(0.05));
        bool IsFound(int draw)
        {
            Grid grid = Panel(draw);
            Matrix trend = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) => grid.IsControl(i) ? 0 : slope * t);
            return Test(Laws.Quick(name), grid with { Outcomes = trend.Add(grid.Outcomes) }).PValue <= 0.05;
        }
        Assert.InRange(Work.None.Map(Draws, IsFound).Share(found => found), 0.72, 0.88);
    }

    [Fact]
    public void TwoTreatedUnitsGetNoVerdict() =>
        Assert.All(Vec.Range(20), draw =>
            Assert.Equal(double.NaN, Test(new Did(), Parallel(new Rng(10, draw), 60, 1, 8, 2 / 60.0)).PValue)
        );

    [Theory, MemberData(nameof(Laws.Methods), MemberType = typeof(Laws))]
    public void APanelThatIsCutShortKeepsItsLaterAdoptions(string name)
    {
        // Units 2 and 3 adopt right after the cut, and react two periods early.
        Grid grid = Laws.Suited(name, Make.Factors(16, 18))
            .Assign([0, 1, 2, 3], k => Grid.Schedule(18, k < 2 ? 11 : 15));
        if (Laws.Quick(name) is DeChaisemartin switches)
        {
            // It takes no anticipation, so nothing after the cut can reach it.
            Check.Refuses(() => switches.Estimate(grid.Panel().Between(1, 15).WithAnticipation(2)), "'anticipation'");
            return;
        }
        Grid Reacting(double size) =>
            grid with
            {
                Outcomes = Matrix.Of(16, 18, (i, t) => grid.Outcomes[i, t] + (i is 2 or 3 && t >= 13 ? size : 0)),
            };
        double CutThenDeclared(double size) =>
            Laws.Quick(name).Estimate(Reacting(size).Panel().Between(1, 15).WithAnticipation(2)).Att;
        Assert.Equal(CutThenDeclared(0), CutThenDeclared(50));
        Assert.Equal(
            CutThenDeclared(0),
            Laws.Quick(name).Estimate(Reacting(50).Panel().WithAnticipation(2).Between(1, 15)).Att
        );
    }

    private static PreTest Test(Method method, Grid grid) =>
        Work.OnOneThread(() =>
            new StaggeredEffects(method.Estimate(grid.Panel()), new AnalyticInference(), Work.None).PreTest!
        );

    /// <summary>Persistent noise and no trend. The cohorts adopt one period after another.</summary>
    private static Grid Parallel(Rng rng, int units, int cohorts, int earlier, double treatedShare)
    {
        int periods = earlier + cohorts + 1;
        Matrix outcomes = Simulated.Factors(units, periods, rng, rank: 0, noise: 1, persistence: 0.5);
        return Simulated
            .Untreated(outcomes)
            .Assign(Vec.Range((int)Math.Round(treatedShare * units)), k =>
                Grid.Schedule(periods, earlier + k % cohorts)
            );
    }
}
