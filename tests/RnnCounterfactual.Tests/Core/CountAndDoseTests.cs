using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using Xunit.Abstractions;

namespace RnnCounterfactual.Tests;

/// <summary>Counts with zeros and skewed sizes, and doses that are rounded, missing or falling.</summary>
public class CountAndDoseTests(ITestOutputHelper output)
{
    private static Grid Counts(Func<int, int, double> mean, int units = 24) =>
        Simulated.Untreated(Matrix.Of(units, 8, mean)).Treat(6, 5);

    private static Estimate Raised(Grid untreated, double ratio)
    {
        Matrix outcomes = Matrix.Of(untreated.UnitCount, 8, (i, t) =>
            untreated.Outcomes[i, t] * (untreated.Treated[i][t] ? ratio : 1)
        );
        return new Poisson().Estimate((untreated with { Outcomes = outcomes }).Panel());
    }

    [Fact]
    public void ATrendThatFollowsATraitIsNoEffect()
    {
        static double Urban(int unit, int period) => unit < 5 || unit % 3 == 0 ? 1 : 0;
        Grid grid = Counts((i, t) => (1 + i) * Math.Exp(0.1 * t * Urban(i, t))).WithCovariate("urban", Urban);
        Assert.Equal(50, PercentEffect.Of(Raised(grid, 1.5))!.Value, 1e-6);
    }

    [Fact]
    public void SeparatedZerosLeaveTheFitAndAreCounted()
    {
        static double Closed(int unit, int period) => (unit + period) % 7 == 0 ? 1 : 0;
        Grid grid = Counts((i, t) => t == 1 ? 0 : (1 + i) * (2 + Math.Sin(t)) * (1 - Closed(i, t)))
            .WithCovariate("closed", Closed);
        Estimate estimate = Raised(grid, 1.5);
        Assert.Equal(50, PercentEffect.Of(estimate)!.Value, 1e-5);
        int zeros = grid.Cells()
            .Count(cell => grid.Outcomes[cell.Unit, cell.Period] == 0 && !grid.Treated[cell.Unit][cell.Period]);
        Check.Warns(estimate.Warnings, $"Left {zeros} untreated zeros out of the fit");
    }

    [Fact]
    public void ControlsThatStartFromZeroGiveNoRatio() =>
        Check.Refuses(() => Raised(Counts((i, t) => i >= 6 && t < 5 ? 0 : 1 + i), 1), "can predict no");

    /// <summary>Rare counts leave many units with a history of zeros, and a few heavy units carry the skewed ones.</summary>
    [Theory]
    [
        InlineData(0.15, 0.5, 1.0, 2),
        InlineData(20, 1.2, 1.5, 5),
        InlineData(20, 0.5, 0.4, 2),
        InlineData(20, 0.5, 2.0, 2)
    ]
    public void CountsAreUnbiasedAndCovered(double typical, double spread, double ratio, int history)
    {
        (double Error, bool Level, bool Percent) Draw(int seed)
        {
            var rng = new Rng(seed);
            double[] means = Vec.Of(120, _ => typical * Math.Exp(spread * rng.Normal()));
            double Mean(int i, int t) => means[i] * (1 + 0.05 * t) * (i < 40 && t >= history ? ratio : 1);
            var random = new Random(seed);
            Grid grid = Simulated
                .Untreated(
                    Matrix.Of(120, 8, (i, t) => MathNet.Numerics.Distributions.Poisson.Sample(random, Mean(i, t)))
                )
                .Treat(40, history);
            double truth = grid.TreatedCells().Average(cell => Mean(cell.Unit, cell.Period) * (1 - 1 / ratio));
            Estimate estimate = new Poisson().Estimate(grid.Panel());
            AnalysisResult result = new Analysis(estimate, new AnalyticInference { Draws = 10 }.Run(estimate)).Result;
            return (
                estimate.Att - truth,
                result.Interval!.Contains(truth),
                result.Percent!.Interval!.Contains(100 * (ratio - 1))
            );
        }
        var draws = Work.None.Map(300, seed => Work.OnOneThread(() => Draw(seed)));
        double[] errors = Array.ConvertAll(draws, draw => draw.Error);
        output.WriteLine(
            $"bias {errors.Average() / Stats.Sd(errors)}, level {draws.Share(draw => draw.Level)}, percent {draws.Share(draw => draw.Percent)}"
        );
        Assert.InRange(errors.Average() / Stats.Sd(errors), -0.25, 0.25);
        Assert.InRange(draws.Share(draw => draw.Level), 0.91, 1);
        Assert.InRange(draws.Share(draw => draw.Percent), 0.91, 0.99);
    }

    [Theory, InlineData("poisson"), InlineData("de-chaisemartin")]
    public void AHeavyUnitLeavesTheIntervalHonest(string name)
    {
        InferenceResult Draw(int seed)
        {
            var rng = new Rng(seed);
            static double Size(int unit) => unit == 0 ? 40 : 1;
            Grid grid = Simulated
                .Untreated(
                    Matrix.Of(60, 8, (i, _) => 100 * (name == "poisson" ? Size(i) : 1) * Math.Exp(0.15 * rng.Normal()))
                )
                .Treat(30, 5);
            Panel panel =
                name == "poisson"
                    ? grid.Panel()
                    : grid.Panel().WithWeights("w", Matrix.Of(60, 8, (i, _) => Size(i)).ToArray());
            return new AnalyticInference { Draws = 10 }.Run(Laws.Quick(name).Estimate(panel));
        }
        InferenceResult[] draws = Work.None.Map(200, seed => Work.OnOneThread(() => Draw(seed)));
        Check.Warns(draws[0].Warnings, "the 30 treated units count as");
        Assert.InRange(draws.Share(result => result.Interval.Contains(0)), 0.93, 1);
        Assert.InRange(draws.Share(result => result.PreTest!.PValue <= 0.05), 0, 0.08);
    }

    [Fact]
    public void PlacebosOverAllUnitsKeepCountsPositive()
    {
        var rng = new Rng(1);
        Estimate estimate = Raised(Counts((i, _) => Math.Pow(3, i % 6) * (10 + rng.Uniform()), units: 12), 2);
        InferenceResult result = RandomizationTest.Usual.Run(estimate);
        Assert.Empty(result.Warnings);
        Assert.InRange(result.Interval.Lower, 0.8 * estimate.Att, estimate.Att);
    }

    /// <summary>Six of sixteen units change their dose of 0.3 in the fifth period, and each unit of dose adds 2.</summary>
    private static Panel Dosed(
        Func<int, double> change,
        Func<int, int, double, double>? written = null,
        Func<int, int, double>? other = null
    )
    {
        Matrix doses = Matrix.Of(16, 8, (i, t) => 0.3 + (i < 6 && t >= 4 ? change(i) : 0));
        Matrix outcomes = Matrix.Of(16, 8, (i, t) =>
            50 + 3 * i + Math.Sin(t) + 2 * doses[i, t] + (other?.Invoke(i, t) ?? 0)
        );
        return Simulated
            .Untreated(outcomes)
            .Panel()
            .WithDose("tax", Matrix.Of(16, 8, (i, t) => written?.Invoke(i, t, doses[i, t]) ?? doses[i, t]).ToArray());
    }

    [Fact]
    public void RoundingMakesNoSwitch()
    {
        Estimate estimate = new DeChaisemartin().Estimate(
            Dosed(_ => 1, (i, t, dose) => (i + t) % 3 == 0 ? Math.BitIncrement(dose) : dose)
        );
        Assert.Equal(6, estimate.TreatedUnits.Count);
        Assert.Equal(2, estimate.Att, 1e-10);
    }

    [Fact]
    public void AMissingDoseIsFilledOnlyBetweenEqualOnes()
    {
        Estimate estimate = new DeChaisemartin().Estimate(
            Dosed(_ => 1, (i, t, dose) => (i, t) is (0, 4) or (1, 6) or (9, 3) ? double.NaN : dose)
        );
        Assert.Equal(2, estimate.Att, 1e-10);
        Assert.Equal(5 * 4, estimate.Effects[0].Cells);
        Check.Warns(estimate.Warnings, "Filled 2 missing values of 'tax'");
        Check.Warns(estimate.Warnings, "Left out 1 outcome whose dose");
    }

    [Fact]
    public void CovariatesMayMoveAndMaySetTrends()
    {
        static double Price(int unit, int period) => Math.Cos(unit * period) + (unit < 6 ? period : 0);
        static double Size(int unit, int period) => unit % 5 + (unit < 6 ? 2 : 0);
        Panel panel = Dosed(_ => 1, other: (i, t) => 3 * Price(i, t) + t * Size(i, t))
            .WithCovariate("price", Matrix.Of(16, 8, Price).ToArray())
            .WithCovariate("size", Matrix.Of(16, 8, Size).ToArray());
        Assert.Equal(2, new DeChaisemartin().Estimate(panel).Att, 1e-8);
    }

    [Fact]
    public void ATotalKeepsTheSignOfEachChange()
    {
        AnalysisResult Result(Func<int, double> change) =>
            new AnalysisPlan([new DeChaisemartin()])
                .Run(Dosed(change, other: (i, t) => 0.01 * Math.Sin(7 * i * t)))[0]
                .Result;
        TotalEffect falling = Result(_ => -1).Total;
        Assert.Equal(-2 * 24, falling.Value, 0.2);
        Assert.InRange(falling.Value, falling.Lower, falling.Upper);
        Assert.InRange(falling.Upper, -49, -47);

        // The ATT's interval is for the reversed gaps, and says nothing of their plain sum.
        TotalEffect mixed = Result(unit => unit < 2 ? -1 : 1).Total;
        Assert.Equal(2 * 4 * (4 - 2), mixed.Value, 0.2);
        Assert.True(double.IsNaN(mixed.Lower));
    }
}
