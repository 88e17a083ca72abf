using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>What changes once there are hundreds of controls.</summary>
public class WidePanelTests
{
    [Theory, InlineData(1e-6), InlineData(0.5), InlineData(50), InlineData(1e5)]
    public void WeightsAmongManyDonorsSatisfyTheOptimalityConditions(double ridge)
    {
        var rng = new Rng(3);
        Matrix all = Simulated.Factors(301, 8, rng, rank: 2, noise: 1);
        Matrix donors = all.TopRows(300);
        double[] precision = Vec.Of(300, _ => rng.Uniform(0.2, 3));
        foreach (double[] target in new[] { all.Row(300), Array.ConvertAll(all.Row(300), y => 9 * y) })
        {
            double[] weights = new Simplex(donors).Weights(target, ridge, without: 7, precision);
            double[] misfit = donors.Times(Vec.Minus(donors.Combine(weights), target));
            double[] slopes = Vec.Of(300, j => misfit[j] + ridge * weights[j] / precision[j]);
            double level = Vec.Dot(weights, slopes);
            double tolerance = 1e-7 * (1 + slopes.Max(Math.Abs));
            Assert.Equal(1, weights.Sum(), 1e-10);
            Assert.Equal(0, weights[7]);
            Assert.All(Vec.RangeWithout(300, 7), j =>
                Assert.True(weights[j] > 0 ? Math.Abs(slopes[j] - level) < tolerance : slopes[j] > level - tolerance)
            );
        }
    }

    [Fact]
    public void NewtonsMethodSettlesAtAUsualRidge()
    {
        Matrix donors = Simulated.Factors(400, 12, new Rng(4), rank: 3, noise: 1).DoubleCentred();
        Assert.All(Vec.Range(20), unit =>
            Assert.NotNull(new RidgeSimplex(donors, donors.Row(unit), 30, Vec.Ones(400)).Weights())
        );
    }

    [Fact]
    public void PoolsShareOutEveryDonorOnce()
    {
        var pools = new DonorPools(Vec.Range(1001), units: 500);
        Assert.Equal(Vec.Range(1001), Vec.Range(pools.Count).SelectMany(pools.For).Order());
        Assert.Equal(1, pools.Leverage([5, 5, 5]), 1e-12);
        Assert.Equal(3, pools.Leverage([5]), 1e-12);
    }

    [Theory, InlineData(1), InlineData(4), InlineData(150), InlineData(900)]
    public void CrossFittedIntervalsHaveTheWidthOfTheClosedForm(int treated)
    {
        // With independent noise of variance one, the double difference has this variance.
        const int Controls = 400;
        double error = Math.Sqrt((1.0 / treated + 1.0 / Controls) * (1.0 / 8 + 1.0 / 4));
        InferenceResult[] results = Vec.Of(12, seed =>
            Test(Noise(Controls + treated, seed).Treat(treated, 8), new RandomizationTest { Seed = seed })
        );
        Assert.All(results, result => Assert.Equal(PlaceboFits.CrossFit, result.Placebos));
        Assert.InRange(
            results.Average(result => result.Interval.Upper - result.Interval.Lower) / (2 * 1.96 * error),
            0.9,
            1.25
        );

        Effect[] units =
        [
            .. results.SelectMany(result => result.Effects).Where(effect => effect.Kind == EffectKind.Unit),
        ];
        if (treated > 100)
            Assert.InRange(units.Average(unit => unit.Interval!.Contains(0) ? 1 : 0), 0.93, 0.97);
    }

    [Fact]
    public void SmallDesignsAndTheExactTestRefit()
    {
        Assert.Equal(PlaceboFits.Refit, Test(Noise(150, 1).Treat(5, 8), new RandomizationTest { Draws = 19 }).Placebos);
        Assert.Equal(
            PlaceboFits.Refit,
            Test(Noise(300, 1).Treat(5, 8), new RandomizationTest { Draws = 19, Rule = PlaceboRule.Exact }).Placebos
        );
        Check.Refuses(
            () => Test(Noise(30, 1).Treat(5, 8), new RandomizationTest { Placebos = PlaceboFits.CrossFit }),
            "need 60 control"
        );
    }

    [Fact]
    public void AMethodsBiasWidensTheInterval()
    {
        Estimate estimate = new Biased().Estimate(Noise(700, 2).Treat(300, 8).Panel());
        Assert.InRange(estimate.Att, 0.35, 0.65);
        Assert.True(new RandomizationTest().Interval(estimate).Contains(0));
    }

    [Fact]
    public void CrossFittingIsTheSameOnAnyThreadCountWithClustersAndLateEntrants()
    {
        Grid grid = Noise(900, 5).Treat(90, 6, staggered: true);
        grid.Outcomes[0][..4].Fill(double.NaN);
        Panel panel = grid.Panel()
            .WithClusters("c", grid.Units.Index().ToDictionary(unit => unit.Item, unit => $"{unit.Index / 3}"));
        InferenceResult Run() => new RandomizationTest().Run(new Sdid().Estimate(panel));
        InferenceResult result = Run();
        Assert.Equal(PlaceboFits.CrossFit, result.Placebos);
        Assert.All(result.Effects, effect => Assert.True(effect.Interval!.IsBounded));
        Assert.Equal(result.Effects, Work.OnOneThread(Run).Effects);
    }

    [Fact]
    public void AMethodThatDoesNotScaleSaysSo()
    {
        Panel panel = Noise(1200, 1).Treat(200, 8).Panel();
        Assert.Contains("sdid", new Scm().CostNote(panel), StringComparison.Ordinal);
        Assert.Null(new Sdid().CostNote(panel));
        Assert.Null(new Scm().CostNote(Noise(50, 1).Treat(5, 8).Panel()));
    }

    [Theory, InlineData(30, 3), InlineData(8, 3), InlineData(260, 20)]
    public void MergedShardsEqualASingleRun(int units, int treated)
    {
        using var scratch = new Scratch();
        string file = scratch.Write("panel.csv", Noise(units, 1).Treat(treated, 8).Csv());
        string flags =
            $"{Make.Columns} --method did,mc-nnm --draws 39 --no-report {(units > 8 ? "" : "--inference randomization")}";
        scratch.Run("estimate", file, flags);
        string single = scratch.Read("effects.csv");
        Directory.Delete(scratch.Out, recursive: true);

        foreach (int shard in new[] { 1, 2, 3, 4 })
            Assert.Contains(
                $"Shard {shard}/4",
                scratch.Run("estimate", file, $"{flags} --shard {shard}/4"),
                StringComparison.Ordinal
            );
        Assert.False(File.Exists(scratch["out/effects.csv"]));
        string merged = scratch.Run("estimate", file, $"{flags} --merge 4");
        Assert.Equal(single, scratch.Read("effects.csv"));

        // Only ranks of placebos that are dealt over all units need a second null, which is left to the merge.
        Assert.Equal(units > 8, merged.Contains("and ran 0 ", StringComparison.Ordinal));

        File.Delete(Directory.GetFiles(scratch["out/fits"])[0]);
        Assert.Contains("and ran 1 ", scratch.Run("estimate", file, $"{flags} --resume"), StringComparison.Ordinal);
        Assert.Equal(single, scratch.Read("effects.csv"));
    }

    private static Grid Noise(int units, int seed) =>
        Simulated.Untreated(new Matrix(units, 12, new Rng(seed, 9).Normals(units * 12)));

    private static InferenceResult Test(Grid grid, RandomizationTest test) =>
        test.Run(new Did().Estimate(grid.Panel()));

    /// <summary>Predicts half a unit too low, where the truth is zero.</summary>
    private sealed record Biased : Estimator
    {
        public override string Name => "biased";

        protected override Counterfactual Fit(UntreatedPanel panel, Work work) =>
            new(Matrix.Filled(panel.UnitCount, panel.PeriodCount, -0.5));
    }
}
