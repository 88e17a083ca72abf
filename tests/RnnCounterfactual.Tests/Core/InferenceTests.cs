using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public class InferenceTests
{
    [Theory, InlineData(1, false), InlineData(4, true), InlineData(12, false), InlineData(12, true)]
    public void RandomizationIntervalsCoverUnderSerialCorrelationAndSharedFactors(int treated, bool staggered)
    {
        // 1,200 draws at a true 90% have a standard error of one point.
        Interval Draw(int seed)
        {
            Matrix y = Simulated.Factors(treated == 1 ? 20 : 24, 12, new Rng(seed), persistence: 0.8);
            Grid grid = Simulated.Untreated(y).Treat(treated, 7, staggered).Shifted(1);
            return new RandomizationTest { Draws = 39, Seed = seed }
                .Test(new Did(), grid, 0.1)
                .Interval;
        }
        Assert.InRange(Work.None.Map(1200, Draw).Share(interval => interval.Contains(1)), 0.86, 0.94);
    }

    [Fact]
    public void ALoneTreatedUnitGetsAnIntervalThatFitsItsOwnNoise()
    {
        // A quarter of the units are four times as noisy as the rest. Unscaled placebos would cover one of those about
        // 60% of the time.
        static Interval Draw(int seed, double ownNoise)
        {
            var rng = new Rng(3, seed);
            double[] noise = [ownNoise, .. Enumerable.Range(1, 39).Select(unit => unit % 4 == 0 ? 4.0 : 1)];
            Grid grid = Simulated.Untreated(Make.Normal(40, 24, rng).ScaleRows(noise)).Treat(1, 18);
            return new RandomizationTest().Test(new Did(), grid, 0.1).Interval;
        }
        static Interval[] Intervals(double ownNoise) => Work.None.Map(300, seed => Draw(seed, ownNoise));
        Interval[] steady = Intervals(1);
        Interval[] noisy = Intervals(4);
        Assert.InRange(noisy.Count(i => i.Contains(0)) / 300.0, 0.78, 0.95);
        Assert.InRange(steady.Count(i => i.Contains(0)) / 300.0, 0.86, 0.97);
        Assert.True(steady.Average(i => i.Upper - i.Lower) < 0.5 * noisy.Average(i => i.Upper - i.Lower));
    }

    [Theory, InlineData(true), InlineData(false)]
    public void TheLimitsAreWhereABruteForcePermutationTestStartsToReject(bool did)
    {
        Method method = did ? new Did() : new Scm();
        Grid grid = Make.Factors(9, 14).Treat(2, 10).Shifted(1);
        var exact = new RandomizationTest { Rule = PlaceboRule.Exact, ScalePlacebos = false };
        Interval interval = exact.Interval(method.Estimate(grid.Panel()), alpha: 0.2);
        double PValue(double effect)
        {
            Grid untreated = grid.Shifted(-effect);
            double[] all =
            [
                .. from a in Vec.Range(9)
                from b in Vec.Range(a)
                select Math.Abs(method.Estimate(untreated.Assign([b, a], _ => Grid.Schedule(14, 10)).Panel()).Att),
            ];
            return all.Count(size => size >= all[0]) / 36.0;
        }
        Assert.Equal(PValue(0), interval.PValue, 1e-12);
        Assert.All([interval.Lower + 1e-6, interval.Upper - 1e-6], inside => Assert.True(PValue(inside) > 0.2));
        Assert.All([interval.Lower - 1e-6, interval.Upper + 1e-6], outside => Assert.True(PValue(outside) <= 0.2));
    }

    [Fact]
    public void TooFewControlsGiveNoLimitAndNameTheReachableLevel()
    {
        Estimate estimate = new Did().Estimate(Make.Factors(10).Treat(1, 15).Shifted(100).Panel());
        InferenceResult result = new RandomizationTest().Run(estimate);
        Assert.Equal(new Interval(double.NegativeInfinity, double.PositiveInfinity, 0.1), result.Interval);
        Check.Warns(result.Warnings, "reach is 90% (alpha 0.1)");
        Assert.True(new RandomizationTest().Interval(estimate, 0.1).IsBounded);
    }

    [Fact]
    public void AnInjectedEffectShiftsTheIntervalAndTheDetectableEffectHasItsPower()
    {
        Grid grid = Make.Factors(40, 12, rank: 0).Treat(10, 8, staggered: true);
        InferenceResult plain = new RandomizationTest().Run(new Sdid().Estimate(grid.Panel()));
        InferenceResult moved = new RandomizationTest().Run(new Sdid().Estimate(grid.Shifted(5).Panel()));
        Check.Close(
            [plain.Interval.Lower + 5, plain.Interval.Upper + 5],
            [moved.Interval.Lower, moved.Interval.Upper],
            1e-7
        );
        // For normal errors, 80% power at the 5% level needs 2.8 standard errors.
        Assert.Equal(2.8, plain.MinimumDetectableEffect / plain.StandardError, 0.3);
    }

    [Fact]
    public void BootstrapAndJackknifeMatchTheTwoSampleStandardError()
    {
        Grid grid = Make.Factors(50, 8).Treat(20, 5);
        double[] change = Vec.Of(50, i => Vec.Mean(grid.Outcomes[i][5..]) - Vec.Mean(grid.Outcomes[i][..5]));
        double expected = double.Hypot(Stats.StandardError(change[..20]), Stats.StandardError(change[20..]));
        Estimate estimate = new Did().Estimate(grid.Panel());
        Check.Relative(expected, new Jackknife().Run(estimate).StandardError, 1e-9);
        Check.Relative(
            expected,
            new Bootstrap { Draws = 1500 }
                .Run(estimate)
                .StandardError,
            0.05
        );
    }

    [Fact]
    public void ConformalAndAnalyticIntervalsCoverUnderStationaryNoise()
    {
        static (bool Conformal, bool Analytic) Covers(int seed)
        {
            Grid grid = Make.Factors(5, 40, seed, rank: 0).Treat(1, 38).Shifted(1);
            InferenceResult conformal = new Conformal().Test(new Did(), grid, 0.1);
            foreach (Interval interval in conformal.Effects.Select(effect => effect.Interval).OfType<Interval>())
                Assert.Equal(interval.PValue > 0.1, interval.Contains(0));
            InferenceResult analytic = new AnalyticHcw().Test(new Hcw { DonorCount = 4 }, grid, 0.1);
            return (conformal.Interval.Contains(1), analytic.Interval.Contains(1));
        }
        var draws = Work.None.Map(300, Covers);
        Assert.InRange(draws.Count(d => d.Conformal) / 300.0, 0.85, 0.95);
        Assert.InRange(draws.Count(d => d.Analytic) / 300.0, 0.85, 0.95);
    }

    [Fact]
    public void ConformalInferenceWarnsOfGapsThatDrift()
    {
        var rng = new Rng(1);
        IReadOnlyList<string> Warnings(double persistence)
        {
            Matrix y = Matrix.OfRows(Vec.Of(6, _ => SimulatedOutcomes.Autoregression(60, persistence, rng)));
            return new Conformal().Test(new Did(), Simulated.Untreated(y).Treat(1, 57)).Warnings;
        }
        Check.Warns(Warnings(1), "autocorrelation");
        Assert.Contains("covers 75%", Assert.Single(Warnings(0)), StringComparison.Ordinal);
    }

    [Fact]
    public void ThePublishedIntervalIsFarTooNarrowForOneUnit()
    {
        static InferenceResult Draw(int seed) =>
            new PublishedRandomization { Draws = 400 }.Test(new Did(), Make.Factors(40, 12, seed).Treat(1, 10));
        Assert.InRange(Work.None.Map(100, Draw).Share(test => test.Interval.Contains(0)), 0.3, 0.8);
    }

    [Fact]
    public void TheFitFilterKeepsOnlyPlacebosThatFit()
    {
        Estimate estimate = new Scm().Estimate(Make.Factors(25, 30).Treat(1, 24).Shifted(30).Panel());
        Table all = new InSpacePlacebo().Run(estimate).Tables[1];
        int fitting = all.Numbers("pre_mspe").Count(e => e <= 2 * all.Where("treated", "1").Numbers("pre_mspe")[0]);
        Assert.InRange(fitting, 2, 24);
        Assert.Equal(
            1.0 / fitting,
            new InSpacePlacebo { FitFilter = 2 }
                .Interval(estimate)
                .PValue,
            1e-12
        );
    }

    [Fact]
    public void ChecksFindAnAnticipatedEffectAndAnInfluentialDonor()
    {
        Grid clean = Make.Factors(30, 24, rank: 0, noise: 0.2);
        Grid early = clean.Treat(5, 15).Shifted(2).Treat(5, 18);
        double Joint(Grid grid) => new Did().Estimate(grid.Panel()).PreTrendTest(3).Numbers("p_value")[^1];
        Assert.True(Joint(early) <= 0.01 && Joint(clean.Treat(5, 18).Shifted(9)) > 0.05);
        Assert.Equal(2, new Did().Estimate(early.Panel()).InTimePlacebo(3).Numbers("effect")[0], 0.2);

        Table without = new Did()
            .Estimate(clean.Assign([7], _ => Grid.Schedule(24, 18)).Shifted(25).Treat(5, 18).Panel())
            .LeaveOneDonorOut();
        Assert.Equal("u8", without.Texts("donor")[0]);
        Assert.Equal(1, without.Numbers("change")[0], 0.05);
    }

    [Fact]
    public void ProceduresRefuseWhatTheyAreNotValidFor()
    {
        Estimate one = new Sdid().Estimate(Make.Factors().Treat(1, 15).Panel());
        Estimate many = new Did().Estimate(Make.Factors().Treat(7, 15).Panel());
        Check.Refuses(() => new Conformal().Run(one), "treats all periods alike");
        Check.Refuses(() => new Bootstrap().Run(one), "several treated units");
        Check.Refuses(() => new InSpacePlacebo().Run(many), "one treated unit");
        Check.Refuses(() => new ParametricBootstrap().Run(many), "gsc");
        Check.Refuses(() => new RandomizationTest().Run(new PaperVar().Estimate(many.Panel)), "reads treated outcomes");
        Check.Refuses(() => new RandomizationTest().Run(many, alpha: 95), "alpha");
    }

    [Fact]
    public void ResamplingReportsProgressAndStopsWhenCancelled()
    {
        using var stop = new CancellationTokenSource();
        var progress = new StopAt(20, stop);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            new RandomizationTest { Draws = 5000 }.Run(new Did().Estimate(Make.Guns()), 0.05, progress, stop.Token)
        );
        Assert.InRange(progress.Furthest, 20, 100);
    }

    private sealed class StopAt(int step, CancellationTokenSource stop) : IProgress<ProgressStep>
    {
        public int Furthest { get; private set; }

        public void Report(ProgressStep value)
        {
            lock (stop)
                Furthest = Math.Max(Furthest, value.Done);
            if (value.Done >= step)
                stop.Cancel();
        }
    }
}
