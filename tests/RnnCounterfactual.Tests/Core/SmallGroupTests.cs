using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using Xunit.Abstractions;

namespace RnnCounterfactual.Tests;

/// <summary>Under analytic errors, a row that rests on few units holds its size, or gives no verdict.</summary>
public class SmallGroupTests(ITestOutputHelper output)
{
    private const int Draws = 400;

    // Of so many draws at 5%, more than this share happens once in 300 times.
    private const double MostRejected = 0.08;

    private static readonly int[] Sizes = [1, 2, 3, 5, 10];

    /// <summary>No effect. The treated are twice as noisy as the controls, and each subgroup has both cohorts.</summary>
    private static Grid Null(int seed, int periods = 6)
    {
        var rng = new Rng(seed);
        string[] labels = [.. Sizes.SelectMany(size => Enumerable.Repeat($"{size}", size))];
        int treated = labels.Length;
        Matrix outcomes = Matrix.Of(treated + 40, periods, (i, t) => 100 + i + (i < treated ? 2 : 1) * rng.Normal());
        Grid grid = Simulated
            .Untreated(outcomes)
            .Assign(Vec.Range(treated), k => Grid.Schedule(periods, periods - 3 + k % 2));
        return grid with { Subgroups = new Clusters("size", [.. labels, .. Enumerable.Repeat("1", 40)]) };
    }

    private static T[] Simulate<T>(Func<int, T> draw) =>
        Work.None.Map(Draws, seed => Work.OnOneThread(() => draw(seed)));

    private static InferenceResult Tested(string name, Grid grid) =>
        new AnalyticInference { Draws = 10 }.Run(Laws.Quick(name).Estimate(grid.Panel()));

    [Theory, InlineData("did"), InlineData("callaway-santanna"), InlineData("poisson"), InlineData("de-chaisemartin")]
    public void EverySubgroupAndDifferenceHoldsItsSize(string name)
    {
        InferenceResult[] results = Simulate(seed => Tested(name, Null(seed)));
        foreach (int size in Sizes)
        {
            Effect Of(InferenceResult result) =>
                result.Effects.Single(effect => effect.Kind == EffectKind.Subgroup && effect.Label == $"{size}");
            double rejected = results.Share(result => Of(result).Interval?.PValue <= 0.05);
            output.WriteLine($"{size}: {(Of(results[0]).Interval is null ? "no verdict" : rejected)}");
            Assert.InRange(rejected, size == Sizes[^1] ? 0.02 : 0, MostRejected);
            Assert.True(size < 3 || Of(results[0]).Interval is not null);
        }

        double[][] pValues = Array.ConvertAll(results, result => result.Differences().Numbers("p_value"));
        Assert.All(Vec.Range(pValues[0].Length), row =>
            Assert.InRange(pValues.Share(own => own[row] <= 0.05), 0, MostRejected)
        );
    }

    [Fact]
    public void ASubgroupOfOneUnitGetsNoVerdictAndIsNamed()
    {
        InferenceResult result = Tested("callaway-santanna", Null(seed: 1));
        Effect lone = result.Effects.Single(effect => effect is { Kind: EffectKind.Subgroup, Label: "1" });
        Assert.Null(lone.Interval);
        Assert.Null(lone.StandardError);
        Check.Warns(result.Warnings, "get no confidence interval: 1.");
    }

    [
        Theory,
        InlineData("did", 4, 30),
        InlineData("callaway-santanna", 4, 30),
        InlineData("callaway-santanna", 30, 3),
        InlineData("poisson", 4, 30)
    ]
    public void TheOverallEffectHoldsItsSizeWithFewUnitsOnASide(string name, int treated, int controls)
    {
        double PValue(int seed)
        {
            Grid grid = Simulated.Untreated(Make.Normal(treated + controls, 8, new Rng(seed)).Map(y => y + 100));

            // Poisson's default is analytic, so it must also serve where each unit adopts alone.
            return Tested(name, grid.Treat(treated, 4, staggered: name == "poisson")).Interval.PValue;
        }
        double rejected = Simulate(PValue).Share(p => p <= 0.05);
        output.WriteLine($"{rejected}");
        Assert.InRange(rejected, 0.01, MostRejected);
    }

    [Theory, InlineData("did"), InlineData("callaway-santanna")]
    public void TheWaldTestsOfTheBoundsHoldTheirSize(string name)
    {
        (Table Tests, double PreTrend) Tests(int seed)
        {
            InferenceResult result = Tested(name, Null(seed, periods: 16) with { Subgroups = null });
            EffectPath path = result.Path();
            int[] after = Vec.Where(path.Horizons.Count, h => h >= path.PrePeriods);
            return (Uncertainty.Bands.WaldTests.Of(path, Vec.Range(path.PrePeriods), after), result.PreTest!.PValue);
        }
        var found = Simulate(Tests);
        Assert.Equal(["no effect", "constant effect", "no pre-trend"], found[0].Tests.Texts("hypothesis"));
        Assert.Equal(found[0].PreTrend, found[0].Tests.Numbers("p_value")[^1]);
        foreach (int row in Vec.Range(3))
        {
            double rejected = found.Share(own => own.Tests.Numbers("p_value")[row] <= 0.05);
            output.WriteLine($"{rejected}");
            Assert.InRange(rejected, 0.005, MostRejected);
        }
    }
}
