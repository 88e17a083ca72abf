using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>
/// Each method recovers a known effect under the model that it assumes, where difference in differences does not.
/// </summary>
public class RecoveryTests
{
    private const double Effect = 2;

    [Theory]
    [
        InlineData("mc-nnm"),
        InlineData("scm"),
        InlineData("scm-l1"),
        InlineData("scm-l1-horizontal"),
        InlineData("gsc"),
        InlineData("ife"),
        InlineData("ascm"),
        InlineData("sdid"),
        InlineData("hcw")
    ]
    [InlineData("encoder-decoder"), InlineData("lstm")]
    public void UnderAFactorModelWithSelectionOnLoadings(string name)
    {
        var rng = new Rng(7);
        // The treated units load heavily on a trend, though within the range of the controls.
        double[] trend = Vec.Of(40, i => i < 3 ? 0.8 : rng.Uniform(-1.5, 1.5));
        double[] cycle = Vec.Of(40, i => i < 3 ? 0.2 : rng.Uniform(-1, 1));
        double Outcome(int i, int t) =>
            trend[i] * t / 10 + cycle[i] * Math.Sin(t) + Math.Cos(t / 3.0) + 0.03 * rng.Normal();
        Panel panel = Simulated
            .Untreated(Matrix.Of(40, 50, Outcome))
            .Treat(3, 42, staggered: true)
            .Shifted(Effect)
            .Panel();
        Assert.True(Math.Abs(new Did().Estimate(panel).Att - Effect) > 1.5);
        Assert.Equal(Effect, Catalogue.Find(name).Estimate(panel).Att, 0.1);
    }

    [Theory, InlineData("did"), InlineData("gsc"), InlineData("ife")]
    public void WithATimeVaryingConfounder(string name)
    {
        Grid grid = Make.Factors(20, 25, rank: name == "did" ? 0 : 1, noise: 0.01).Treat(4, 18);
        Matrix x = Make.Normal(20, 25, new Rng(2)).Add(grid.Treatment());
        Panel panel = (grid with { Outcomes = grid.Outcomes.Copy().Add(x, 3) })
            .Shifted(Effect)
            .Panel()
            .WithCovariate("x", x.ToArray());
        Estimate estimate = Catalogue.Find(name).Estimate(panel);
        Assert.Equal(Effect, estimate.Att, 0.02);
        Assert.Equal(3, estimate.Table("slopes").Numbers("slope")[0], 0.01);
    }

    [Fact]
    public void VarRollsForwardFromItsOwnPredictions()
    {
        var rng = new Rng(3);
        Matrix y = Make.Normal(6, 90, rng);
        for (int t = 2; t < 90; t++)
            y[0, t] = 1 + 0.7 * y[0, t - 1] + 2 * y[3, t - 2] + 0.01 * rng.Normal();
        Estimate estimate = new LassoVar { Lags = 2 }.Estimate(
            Simulated.Untreated(y).Treat(1, 80).Shifted(Effect).Panel()
        );
        Check.Close(y.Row(0)[80..], estimate.Counterfactual("u1")[80..], 0.08);
    }

    [Fact]
    public void AnExplosiveVarIsHeldAtAUnitRoot()
    {
        var rng = new Rng(1);
        Matrix y = Matrix.Of(3, 120, (i, t) => 0.01 * rng.Normal() + (i == 0 ? Math.Pow(1.15, Math.Min(t, 20)) : 0));
        Estimate estimate = new LassoVar().Estimate(Simulated.Untreated(y).Treat(1, 20).Panel());
        Check.Warns(estimate.Warnings, "scaled back to 1");
        Assert.Equal(1, estimate.Table("weights").Where("donor", "(own), lag 1").Numbers("weight")[0], 1e-12);
        // A random walk with the history's mean step, where the free fit would reach 1.15^119.
        Assert.InRange(estimate.Counterfactual("u1")[^1], 50, 130);
    }

    [Theory, InlineData("did"), InlineData("mc-nnm"), InlineData("ife")]
    public void WithGapsAndTreatmentThatSwitchesOff(string name)
    {
        Grid grid = Make.Factors(rank: 0, noise: 0.01)
            .Assign([0, 1], k => Vec.Of(20, t => k == 0 ? t < 4 : t is > 7 and < 12))
            .WithGaps((5, 9), (1, 2))
            .Shifted(Effect);
        Assert.Equal(Effect, Catalogue.Find(name).Estimate(grid.Panel()).Att, 0.02);
        Check.Refuses(() => new Sdid().Estimate(grid.Panel()), "lasting treatment");
    }

    [Fact]
    public void NeverTreatedDidIsTheDifferenceOfMeans()
    {
        Grid grid = Make.Factors(6, 10).Treat(2, 5, staggered: true);
        double[] gap = Vec.Minus(grid.Outcomes[0], grid.Outcomes.PickRows([2, 3, 4, 5]).CentreColumns());
        Assert.Equal(
            gap[5..].Average() - gap[..5].Average(),
            new Did { NeverTreated = true }
                .Estimate(grid.Panel())
                .Effects.Single(e => e.Label == "u1")
                .Value,
            1e-12
        );
    }

    [Fact]
    public void SdidGivesACohortTheDoubleDifferenceOfItsWeights()
    {
        Grid grid = Make.Factors().Treat(3, 15);
        Estimate estimate = new Sdid().Estimate(grid.Panel());
        Table units = estimate.Table("weights");
        Table times = estimate.Table("time-weights");
        double[] weights = Vec.Of(14, i =>
            i < 3 ? 1 / 3.0 : -units.Where("donor", grid.Units[i]).Numbers("weight").Sum()
        );
        double[] gap = grid.Outcomes.Combine(weights);
        Assert.Equal(
            gap[15..].Average()
                - Enumerable
                    .Range(0, 15)
                    .Sum(t => gap[t] * times.Where("time", grid.Periods[t].Label).Numbers("weight").Sum()),
            estimate.Att,
            1e-10
        );
    }

    [
        Theory,
        InlineData(DonorSelection.Bic),
        InlineData(DonorSelection.CrossValidation),
        InlineData(DonorSelection.Lasso),
        InlineData(DonorSelection.Aic)
    ]
    public void HcwFindsTheDonorsThatMatter(DonorSelection selection)
    {
        Matrix y = Make.Normal(9, 60, new Rng(4));
        y.Combine([0.05, 0, 2, 0, 0, -1, 0, 0, 0]).CopyTo(y[0]);
        Estimate estimate = new Hcw { Selection = selection }.Estimate(
            Simulated.Untreated(y).Treat(1, 50).Shifted(Effect).Panel()
        );
        Assert.Equal(["u3", "u6"], estimate.Table("weights").Texts("donor")[..2]);
        Assert.Equal(Effect, estimate.Att, 0.05);
        Check.Warns(new Hcw().Estimate(Make.Factors(40, 20).Treat(1, 16).Panel()).Warnings, "forward selection kept 8");
    }

    [Fact]
    public void KernelAndPartiallyLinearHcwFollowACurve()
    {
        var rng = new Rng(5);
        Matrix y = Matrix.Of(3, 260, (_, _) => rng.Uniform(-2, 2));
        Vec.Of(260, t => 2 * Math.Exp(y[1, t]) + y[2, t] + 0.05 * rng.Normal()).CopyTo(y[0]);
        double Error(int kernelDonors) =>
            Trial
                .Of(Simulated.Untreated(y).Treat(1, 220).Panel(), new Hcw { KernelDonors = kernelDonors }, Work.None)
                .Rmse;
        Assert.True(Error(1) < 0.25 * Error(0));
        Assert.True(Error(30) < 0.5 * Error(0));
    }

    [Fact]
    public void BackcastingSeparatesATemporaryTreatmentFromALastingOne()
    {
        Matrix y = Make.Normal(5, 60, new Rng(6));
        Vec.Of(60, t =>
                y[1, t] + 0.001 * y[0, t] + (t >= 25 ? -3 + 0.5 * y[2, t] : 0) + (t is >= 25 and < 32 ? Effect : 0)
            )
            .CopyTo(y[0]);
        Table split = new Hcw()
            .Estimate(Simulated.Untreated(y).Treat(1, 25).Panel())
            .SeparateTreatments(lastTemporary: 32);
        Check.Close(Enumerable.Repeat(Effect, 7), split.Numbers("temporary_effect"), 0.01);
        Check.Close(y.Row(2)[25..32].Select(v => -3 + 0.5 * v), split.Numbers("lasting_effect"), 0.01);
    }

    [Fact]
    public void RegressionsRecoverTheCoefficientAndAnInstrumentUndoesAttenuation()
    {
        var rng = new Rng(8);
        Grid grid = Make.Factors(60, 20, rank: 0, noise: 0.1).Treat(30, 8, staggered: true).Shifted(Effect);
        Assert.Equal(Effect, PanelRegression.FirstDifferences(grid.Panel()).Coefficients[0].Value, 0.08);
        double[,] Noisy() => grid.Treatment().Map(w => w + 0.25 * rng.Normal()).ToArray();
        Panel panel = grid.Panel().WithCovariate("measured", Noisy()).WithCovariate("second", Noisy());
        Assert.True(PanelRegression.TwoStage(panel, "measured", "second").Coefficients[0].Interval.Contains(Effect));
        Assert.True(
            PanelRegression
                .TwoStage(grid.Panel().WithCovariate("measured", Noisy()), "measured", "measured")
                .Coefficients[0]
                .Interval.Upper < 1.5
        );
    }

    [Fact]
    public void ClusteredErrorsMatchTheTwoPeriodClosedForm()
    {
        // With two periods, the regression is the difference of two mean changes, and each unit is a cluster.
        Grid grid = Make.Factors(30, 2).Treat(12, 1);
        double[] change = Vec.Of(30, i => grid.Outcomes[i, 1] - grid.Outcomes[i, 0]);
        double variance = new[] { change[..12], change[12..] }.Sum(g =>
            Math.Pow(Stats.Sd(g) / g.Length, 2) * (g.Length - 1)
        );
        Assert.Equal(
            Math.Sqrt(variance * 30 / 29 * 59 / 57),
            PanelRegression.TwoWay(grid.Panel()).Coefficients[0].StandardError,
            1e-10
        );
    }

    [Fact]
    public void StationarityCheckFindsThePersistence() =>
        Assert.Equal(
            0.6,
            PanelRegression
                .Stationarity(
                    Simulated.Untreated(Simulated.Factors(60, 200, new Rng(9), rank: 1, persistence: 0.6)).Panel(),
                    factors: 1
                )
                .Coefficients[0]
                .Value,
            0.04
        );

    [Fact]
    public void BacktestAndAutoPreferTheTrueModel()
    {
        Panel panel = Make.Factors(30, 30, noise: 0.05).Treat(4, 22).Panel();
        BacktestResult result = new Backtest { Runs = 6 }.Run(
            panel,
            [new Did(), new Gsc(), new LassoVar { Lags = 30 }]
        );
        Assert.Equal(["gsc", "did"], result.Ranking.Texts("method"));
        Assert.InRange(result.Ranking.Numbers("rmse")[0], 0.03, 0.2);
        Check.Warns(result.Warnings, "var is not ranked");
        Assert.Equal(new Gsc().Estimate(panel).Att, new AutoEstimator([new Did(), new Gsc()]).Estimate(panel).Att);
    }
}
