using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Weighting;

namespace RnnCounterfactual.Tests;

public class PanelTests
{
    [Fact]
    public void AnEstimatorSeesTheScheduleButNoTreatedOutcome()
    {
        UntreatedPanel panel = Panel
            .FromArrays(
                ["a", "b"],
                [new(1), new(2)],
                new double[,]
                {
                    { 1, 2 },
                    { 3, 4 },
                },
                new bool[,]
                {
                    { false, true },
                    { false, false },
                }
            )
            .Untreated();
        Assert.Equal([1, double.NaN, 3, 4], panel.Y.Data);
        Assert.True(panel.IsTreated(0, 1));
    }

    [Fact]
    public void BadArraysAreRefusedWithTheirCause()
    {
        Check.Refuses(
            () => Panel.FromArrays(["a", "a"], [new(1)], new double[2, 1], new bool[2, 1]),
            "'a' appears twice"
        );
        Check.Refuses(
            () => Panel.FromArrays(["a"], [new(2), new(1)], new double[1, 2], new bool[1, 2]),
            "rise strictly"
        );
        Check.Refuses(() => Panel.FromArrays(["a"], [new(1)], new double[1, 2], new bool[1, 1]), "1 by 2");
        Check.Refuses(
            () =>
                Panel.FromArrays(
                    ["a"],
                    [new(1)],
                    new[,]
                    {
                        { double.PositiveInfinity },
                    },
                    new bool[1, 1]
                ),
            "infinite",
            "'a'"
        );
        Check.Refuses(() => Make.Factors().Panel().WithCovariate("y", new double[14, 20]), "leak");
    }

    [Fact]
    public void InterpolationFollowsUnevenPeriods()
    {
        Period[] periods = [new(0), new(1), new(2), new(5), new(6)];
        double[] Filled(Imputation how) =>
            Imputer
                .Fill(new Matrix(1, 5, [double.NaN, 2, double.NaN, 10, double.NaN]), [true], periods, how, 1, Work.None)
                .Data;
        Assert.Equal([2, 2, 4, 10, 10], Filled(Imputation.Linear));
        Assert.Equal([2, 2, 2, 10, 10], Filled(Imputation.CarryForward));
    }

    [Theory]
    [
        InlineData(Imputation.TwoWay),
        InlineData(Imputation.CarryForward),
        InlineData(Imputation.Linear),
        InlineData(Imputation.Knn),
        InlineData(Imputation.Mice),
        InlineData(Imputation.RandomForest)
    ]
    public void EveryImputationBeatsTheUnitMeanAndReadsNoTreatedCell(Imputation how)
    {
        Grid whole = Make.Factors(30, 60, rank: 1, noise: 0.1).Treat(3, 50);
        (int Unit, int Period)[] gaps = [(0, 49), .. Vec.Of(60, k => (k % 30, 1 + k * 7 % 47))];
        Matrix Filled(Grid grid) => Imputer.Fill(new UntreatedPanel(grid.WithGaps(gaps)), how, 1, Work.None).Panel.Y;
        Matrix filled = Filled(whole);
        Assert.Equal(filled.Data, Filled(whole.Shifted(100)).Data);
        double Error(Func<int, int, double> fill) =>
            Stats.Rms(gaps.Select(gap => fill(gap.Unit, gap.Period) - whole.Outcomes[gap.Unit, gap.Period]));
        Assert.True(Error((i, t) => filled[i, t]) < 0.6 * Error((i, _) => Vec.Mean(whole.Outcomes[i])));
        Check.Warns(
            new Did { Impute = how }
                .Estimate(whole.WithGaps(gaps).Panel())
                .Warnings,
            "Filled 61 missing outcomes"
        );
    }

    [Fact]
    public void OverlapWeightsFavourControlsLikeTheTreatedAndImproveBalance()
    {
        var panel = new UntreatedPanel(Scenarios.Confounded(new Rng(1), units: 200));
        var overlap = new Overlap(panel, 1);
        double Weight(bool alike) => panel.Controls.Where(i => i % 10 < 3 == alike).Average(overlap.Score);
        Assert.True(Weight(true) > 3 * Weight(false));
        Table kind = overlap.Tables()[1].Where("variable", "kind");
        Assert.True(Math.Abs(kind.Numbers("difference_after")[0]) < 0.4 * kind.Numbers("difference_before")[0]);
    }

    [Theory, InlineData(1), InlineData(7)]
    public void OverlapWeightsStayUsableWhenTheGroupsSeparate(int treated)
    {
        Grid grid = Make.Factors().Treat(treated, 15);
        var panel = new UntreatedPanel(grid.WithCovariate("tell", (i, _) => i < treated ? 1 : 0));
        var overlap = new Overlap(panel, 1);
        double[] weights = overlap.CellWeights().Column(19).Pick(panel.Controls);
        Assert.True(Math.Pow(weights.Sum(), 2) / Vec.SumOfSquares(weights) > 0.8 * weights.Length);
        Assert.Equal(treated > 1, overlap.Warnings.Any(w => w.Contains("separate", StringComparison.Ordinal)));
    }
}
