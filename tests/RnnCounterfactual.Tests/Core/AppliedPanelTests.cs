using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.TimeSeries;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Tests;

/// <summary>Simulations with a known truth, for confounding, clusters, late entry and few donors.</summary>
public class AppliedPanelTests
{
    private static readonly RandomizationTest Quick = RandomizationTest.Usual with { Draws = 39 };

    [Theory]
    [
        InlineData("linear", "linear"),
        InlineData("square", "square"),
        InlineData("linear", "step"),
        InlineData("wave", "wave")
    ]
    public void AConfoundingTraitLosesFourFifthsOfItsBias(string onAdoption, string onGrowth)
    {
        Grid[] grids = Vec.Of(30, k => AppliedPanels.Confounded(new Rng(5, k), onAdoption, onGrowth));
        double without = grids.Average(grid => new Sdid().Estimate((grid with { Covariates = [] }).Panel()).Att);
        double with = grids.Average(grid => new Sdid().Estimate(grid.Panel()).Att);
        Assert.True(without > 1.5 && Math.Abs(with) < 0.2 * without, $"{with} of {without}");
    }

    [Fact]
    public void TheDefaultLosesThatBiasToo()
    {
        Grid[] grids = Vec.Of(6, k => AppliedPanels.Confounded(new Rng(5, k), "linear", "linear"));
        Estimate[] estimates = Array.ConvertAll(grids, grid =>
            new EncoderDecoder { Epochs = 0 }.Estimate(grid.Panel())
        );
        Assert.InRange(estimates.Average(estimate => estimate.Att), -0.3, 0.3);
        Table balance = estimates[0].Table("covariate-balance");
        Assert.True(balance.Numbers("difference_before")[0] > 0.5);
        Assert.Equal(0, balance.Numbers("difference_after")[0], 1e-8);
    }

    [Fact]
    public void NoiseCovariatesCostLittleAndSaySo()
    {
        double Ratio(int k)
        {
            var rng = new Rng(6, k);
            Grid grid = Make.Factors(50, 24, k).Treat(10, 16);
            return Trial.Of(grid.WithNoiseCovariates(rng).Panel(), new Sdid()).Rmse
                / Trial.Of(grid.Panel(), new Sdid()).Rmse;
        }
        Assert.InRange(Work.None.Map(60, Ratio).Average(), 0.97, 1.03);
        Grid fixedNoise = Make.Factors(50, 24).Treat(10, 16).WithCovariate("colour", (i, _) => i % 3);
        Check.Warns(new Sdid().Estimate(fixedNoise.Panel()).Warnings, "No adjustment was made for 'colour'");
    }

    [Fact]
    public void ATraitThatSeparatesTheGroupsGetsAWarning()
    {
        Grid grid = Make.Factors(40).Treat(10, 14).WithCovariate("size", (i, _) => 40 - i);
        Check.Warns(new Sdid().Estimate(grid.Panel()).Warnings, "no overlap in size");
    }

    [Theory, InlineData(20, 1), InlineData(20, 4), InlineData(20, 10), InlineData(8, 4)]
    public void ClusteredTestsHoldTheirSize(int clusters, int treated)
    {
        // 400 draws at a true 5% have a standard error of 1.1 points.
        bool Rejects(int k) =>
            !Quick.Test(new Did(), AppliedPanels.Clustered(new Rng(8, k), clusters, treated)).Interval.Contains(0);
        Assert.InRange(Work.None.Map(400, Rejects).Share(rejects => rejects), 0.02, 0.08);
    }

    [Fact]
    public void ResamplingClustersMatchesResamplingTheirMeans()
    {
        Grid means = Make.Factors(24, 10).Treat(10, 7);
        int[] thrice = [.. Vec.Range(24).SelectMany(unit => new[] { unit, unit, unit })];
        Grid copies = means.PickUnits(thrice) with
        {
            Units = Vec.Of(72, i => $"c{i}"),
            Clusters = new Clusters("state", means.Units.Pick(thrice)),
        };
        Check.Relative(
            new Jackknife().Test(new Did(), means).StandardError,
            new Jackknife().Test(new Did(), copies).StandardError,
            1e-9
        );
        Check.Relative(
            new Bootstrap().Test(new Did(), means).StandardError,
            new Bootstrap().Test(new Did(), copies).StandardError,
            1e-9
        );
        Check.Refuses(() => new Conformal().Test(new Did(), copies), "clusters");
    }

    [Fact]
    public void NetworksAndBacktestsHoldOutWholeClusters()
    {
        Grid grid = AppliedPanels.Clustered(new Rng(1), clusters: 9, treated: 2);
        var model = (RecurrentModel)Laws.Fit("encoder-decoder", grid).Refit;
        Assert.All(grid.ControlBlocks(), block =>
            Assert.Single(block.Select(unit => model.HeldOutBy!.GetValueOrDefault(grid.Units[unit], -1)).Except([-1]))
        );
        foreach (Grid experiment in ControlExperiments.Mirrored(grid, runs: 4, seed: 1))
            Assert.All(experiment.Blocks(), block => Assert.Single(block.DistinctBy(experiment.Adoption)));
    }

    [Theory, InlineData(1), InlineData(5)]
    public void LateEntrantsAreCovered(int treated)
    {
        bool Covers(int k)
        {
            Grid grid = Make.Factors(40, 24, k, rank: 0).Treat(treated, 16);
            Grid late = grid.WithGaps([.. from unit in Vec.Range(treated) from t in Vec.Range(14) select (unit, t)]);
            return Quick.Test(new Did(), late).Interval.Contains(0);
        }
        Assert.InRange(Work.None.Map(400, Covers).Share(covers => covers), 0.92, 0.98);
    }

    [Fact]
    public void SeveralNoisyTreatedUnitsAreCovered()
    {
        bool Covers(int k)
        {
            double[] noise = Vec.Of(40, unit => unit < 5 || unit % 8 == 0 ? 4.0 : 1);
            Grid grid = Simulated.Untreated(Make.Normal(40, 24, new Rng(9, k)).ScaleRows(noise)).Treat(5, 18);
            return Quick.Test(new Did(), grid).Interval.Contains(0);
        }
        Assert.InRange(Work.None.Map(400, Covers).Share(covers => covers), 0.92, 0.98);
    }

    [Fact]
    public void EffectsThatDifferByUnitAndPeriodChangeNoWidth()
    {
        Grid grid = Make.Factors(40).Treat(12, 12, staggered: true);
        Grid varied = grid with
        {
            Outcomes = grid.Outcomes.Copy().Add(Matrix.Of(40, 20, (i, t) => grid.Treated[i][t] ? i * t : 0)),
        };
        static double Width(Grid own) =>
            Quick.Test(new Sdid(), own).Interval is var interval ? interval.Upper - interval.Lower : 0;
        Assert.Equal(Width(grid), Width(varied), 1e-9);
    }

    [Fact]
    public void UnscaledStudentIntervalsForDidAreThePredictionIntervalOfTheChanges()
    {
        Grid grid = Make.Factors(6, 10).Treat(1, 7);
        double[] changes = Vec.Of(6, i => Vec.Mean(grid.Outcomes[i][7..]) - Vec.Mean(grid.Outcomes[i][..7]));
        InferenceResult result = (RandomizationTest.Usual with { ScalePlacebos = false }).Test(new Did(), grid);

        // Each of five placebos has four donors, which makes its variance 5/4 of a change's. t has 4 degrees of
        // freedom.
        double half = 2.776445105 * Stats.Sd(changes[1..]) * Math.Sqrt(5.0 / 4);
        Assert.Equal("student", result.Procedure);
        Check.Relative(changes[0] - changes[1..].Average() + half, result.Interval.Upper, 1e-8);
        Check.Warns(result.Warnings, "further assumption");
    }

    [Theory, InlineData(4, 1), InlineData(9, 1), InlineData(6, 2)]
    public void FewDonorsGetABoundedIntervalThatCovers(int units, int treated)
    {
        Interval[] intervals = Work.None.Map(400, k =>
            RandomizationTest.Usual.Test(new Sdid(), Make.Factors(units, 16, k).Treat(treated, 12)).Interval
        );
        Assert.All(intervals, interval =>
            Assert.True(interval.IsBounded && interval.Contains(0) == interval.PValue > 0.05)
        );
        Assert.InRange(intervals.Share(interval => interval.Contains(0)), 0.9, 0.99);
    }

    [Fact]
    public void WaldTestsUnderTheBootstrapHoldTheirSize()
    {
        bool Rejects(int k)
        {
            EffectPath path = new Bootstrap { Draws = 60 }
                .Test(new Did(), Make.Factors(40, 16, k, rank: 0).Treat(10, 12))
                .Path();
            return WaldTests.Of(path, [], Vec.Range(4)).Numbers("p_value")[0] <= 0.05;
        }
        Assert.InRange(Work.None.Map(300, Rejects).Share(rejects => rejects), 0.005, 0.08);
    }

    [Fact]
    public void ShortSeriesAreCovered()
    {
        double Coverage(int k)
        {
            Table table = new DynamicResponse().Estimate(AppliedPanels.RarePolicy(new Rng(4, k), 160, 6)).ToTable();
            var limits = table.Numbers("lower").Zip(table.Numbers("upper")).Index();
            return limits.Share(own =>
                own.Item.First <= AppliedPanels.Response(own.Index)
                && AppliedPanels.Response(own.Index) <= own.Item.Second
            );
        }
        Assert.InRange(Work.None.Map(200, Coverage).Average(), 0.92, 0.98);
    }

    [Fact]
    public void TheSupportVectorMachineGivesCalibratedChancesForABentPolicy()
    {
        var rng = new Rng(3);
        double[] x = rng.Normals(2000);
        double[] truth = Array.ConvertAll(x, value => Logit.Probability(1 - value * value));
        int[] level = Array.ConvertAll(truth, chance => rng.Chance(chance) ? 1 : 0);
        Matrix design = Matrix.OfRows([Vec.Ones(2000), x]).Transpose();
        double Error(PropensityModel model) =>
            Vec.Rms(
                Vec.Minus(
                    PolicyPropensity
                        .Fit(model, design, level, Vec.Of(2000, t => t / 2000.0), 1, Work.None)
                        .Chances.Column(1),
                    truth
                )
            );
        Assert.InRange(Error(PropensityModel.Svm), 0, 0.05);
        Assert.InRange(Error(PropensityModel.Logit), 0.15, 1);
    }

    [Fact]
    public void ThePercentEffectIsOverTheCounterfactualAndIsWithheldNearZero()
    {
        Grid grid = Simulated.Untreated(Matrix.Filled(4, 6, 50)).Treat(1, 4).Shifted(5);
        PercentEffect percent = PercentEffect.Of(new Did().Estimate(grid.Panel()), new Interval(0, 11, 0.06))!;
        Check.Close([10, 0, 25], [percent.Value, percent.Interval!.Lower, percent.Interval.Upper], 1e-9);
        Assert.Null(PercentEffect.Of(new Did().Estimate(grid.Panel()), new Interval(-50, 60, 0.9)));
        Assert.Null(PercentEffect.Of(new Did().Estimate(grid.Map(y => y - 51).Panel())));
        Check.Refuses(() => grid.Map(y => y - 50).Panel().Log(), "percent");
    }

    [Fact]
    public void BadWeightsAreRefusedByName()
    {
        Panel panel = Make.Factors(4, 3).Treat(1, 2).Panel();
        Panel With(Func<int, double> weight) =>
            panel.WithWeights("pop", Matrix.Of(4, 3, (i, _) => weight(i)).ToArray());
        Check.Refuses(() => With(i => i - 1), "'pop' is negative", "'u1'");
        Check.Refuses(() => With(i => i == 2 ? double.NaN : 1), "'pop' is missing", "'u3'");
        Check.Refuses(() => With(_ => 0), "'pop' are all zero");
        Check.Refuses(() => With(i => i), "zero in all treated observations");
        Check.Warns(With(i => i == 3 ? 0 : 1).Warnings, "zero in 3 observations");
    }

    [ReferenceTheory]
    [InlineData("castle.csv", "sid", "l_homicide", "post", "popwt", 0.0659367865)]
    [InlineData("mpdta.csv", "countyreal", "lemp", "treated", "pop", -0.0158522396)]
    public void WeightedDidMatchesDidimputation(
        string file,
        string unit,
        string outcome,
        string treated,
        string weights,
        double expected
    )
    {
        Panel panel = PanelFile.Read(
            Needs.Data($"staggered/{file}"),
            new PanelColumns(unit, "year", outcome) { Treated = treated, Weights = weights }
        );
        Assert.Equal(expected, new Did().Estimate(panel).Att, 1e-9);
    }

    [ReferenceTheory, InlineData(3, -0.4064254, -0.1413799), InlineData(4, -0.3576969, -0.1878564)]
    public void TheTTestMatchesScinferenceOnTheCarbonTax(int blocks, double lower, double upper)
    {
        var columns = new PanelColumns("country", "year", "CO2_transport_capita")
        {
            TreatedUnits = ["Sweden"],
            From = "1990",
        };
        Estimate estimate = new Scm().Estimate(PanelFile.Read(Needs.Data("studies/carbontax.csv"), columns));
        Interval interval = new BlockTTest { Blocks = blocks }.Interval(estimate, alpha: 0.1);
        Check.Close([lower, upper], [interval.Lower, interval.Upper], 1e-6);
    }

    [Fact]
    public void LeavingOutADonorRefitsMcNnmInFull()
    {
        Panel panel = PanelFile.Read(
            Needs.InRepository("data/cigar.csv"),
            new PanelColumns("state", "year", "sales") { TreatedUnits = ["5"], From = "1989" }
        );
        Estimate estimate = new McNnm().Estimate(panel);
        double alone = new McNnm { Penalty = ((McNnm)estimate.Refit).Penalty }
            .Estimate(panel.Without("23"))
            .Att;
        Assert.Equal(alone, estimate.LeaveOneDonorOut().Where("donor", "23").Numbers("att")[0], 1e-6);
    }
}
