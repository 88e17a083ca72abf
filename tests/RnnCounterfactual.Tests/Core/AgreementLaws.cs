using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual.Tests;

/// <summary>An interval, its p-value and the standard error beside them come from one rule.</summary>
public class AgreementLaws
{
    // Student's t with 4 degrees of freedom at 97.5%, scaled to a variance of one.
    private static readonly double Critical = 2.776445105 / Math.Sqrt(2);

    public static TheoryData<string, int, int> Designs =>
        new()
        {
            { "did", 30, 1 },
            { "did", 30, 6 },
            { "did", 12, 6 },
            { "did", 5, 1 },
            { "did", 240, 20 },
            { "sdid", 24, 3 },
            { "scm", 24, 1 },
        };

    private static Effect[] Bounded(IEnumerable<Effect> rows) =>
        [.. rows.Where(row => row.Interval is { IsBounded: true })];

    private static void FollowsTheRule(Effect row)
    {
        double error = Assert.NotNull(row.StandardError);
        Assert.True(error > 0);
        Assert.Equal(row.Value - Critical * error, row.Interval!.Lower, 1e-7 * error);
        Assert.Equal(row.Value + Critical * error, row.Interval.Upper, 1e-7 * error);

        Assert.Equal(PValue(row.Value, error), row.Interval.PValue, 1e-8);
    }

    /// <summary>That distribution has a closed form.</summary>
    private static double PValue(double estimate, double error)
    {
        double t = Math.Sqrt(2) * Math.Abs(estimate) / error;
        return 1 - t * (t * t + 6) / Math.Pow(t * t + 4, 1.5);
    }

    [Theory, MemberData(nameof(Designs))]
    public void EveryRowOfTheDefaultIsTheEstimatePlusAndMinusItsErrors(string method, int units, int treated)
    {
        Grid grid = Make.Factors(units).Assign(Vec.Range(treated), k => Grid.Schedule(20, 13 + k % 3)).Shifted(1);
        InferenceResult result = (RandomizationTest.Usual with { Draws = 39 }).Test(Laws.Quick(method), grid);
        Assert.Equal("placebo", result.Procedure);
        Effect[] rows = Bounded(result.Effects);
        Assert.Equal(result.Effects.Count, rows.Length);
        Array.ForEach(rows, FollowsTheRule);
    }

    [Fact]
    public void SoIsEveryRowOfAnUntidyPanel()
    {
        for (int seed = 0; seed < 6; seed++)
        {
            Panel panel = new PlantedPanel(PanelKind.Plain, Untidy.All & ~Untidy.Logs, seed).Panel();
            Effect[] rows = Bounded(RandomizationTest.Usual.Run(new Did().Estimate(panel)).Effects);
            Assert.Contains(rows, row => row.Kind == EffectKind.Subgroup);
            Array.ForEach(rows, FollowsTheRule);
        }
    }

    [Fact]
    public void TheDifferenceOfTwoCohortsFollowsTheRule()
    {
        Grid grid = Make.Factors(30).Assign(Vec.Range(6), k => Grid.Schedule(20, 13 + k % 2)).Shifted(1);
        Table row = GroupDifferences.Of(RandomizationTest.Usual.Test(new Did(), grid));
        double error = (row.Numbers("upper")[0] - row.Numbers("lower")[0]) / (2 * Critical);
        Assert.Equal(PValue(row.Numbers("difference")[0], error), row.Numbers("p_value")[0], 1e-8);
    }

    /// <summary>Among 20 units, one control has an event early on, and the treated unit has one before or after adoption.</summary>
    [Theory, InlineData("did", 12), InlineData("did", 16), InlineData("scm", 16), InlineData("sdid", 16)]
    public void OneRareEventIsNeitherCertainNorBoundless(string method, int period)
    {
        Matrix events = Matrix.Of(20, 20, (i, t) => (i, t) == (0, period) || (i, t) == (5, 3) ? 1 : 0);
        InferenceResult result = RandomizationTest.Usual.Test(
            Laws.Quick(method),
            Simulated.Untreated(events).Treat(1, 14)
        );
        Array.ForEach(Bounded(result.Effects), FollowsTheRule);
        Assert.All(result.Effects, row => Assert.InRange(row.Interval!.PValue, 0.05, 1));
        Assert.InRange(result.Interval.Upper - result.Interval.Lower, 1.0 / 6, 1);
    }

    [
        Theory,
        InlineData(0.005, 0.005, 1),
        InlineData(0.03, 0.03, 1),
        InlineData(0.01, 0.15, 1),
        InlineData(0.01, 0.01, 5)
    ]
    public void RareEventsWithoutAnEffectAreCovered(double controlRate, double treatedRate, int treated)
    {
        InferenceResult Draw(int seed)
        {
            var rng = new Rng(seed);
            Matrix events = Matrix.Of(24, 20, (i, _) =>
                rng.Uniform() < (i < treated ? treatedRate : controlRate) ? 1 : 0
            );
            return (RandomizationTest.Usual with { Draws = 39 }).Test(
                new Did(),
                Simulated.Untreated(events).Treat(treated, 14)
            );
        }
        InferenceResult[] draws = Work.None.Map(200, seed => Work.OnOneThread(() => Draw(seed)));
        Assert.InRange(draws.Share(draw => draw.Interval.Contains(0)), 0.92, 1);
        Assert.InRange(draws.SelectMany(draw => draw.Effects).Share(row => row.Interval!.Contains(0)), 0.92, 1);
    }

    [Fact]
    public void ARankTestShowsTheErrorThatItsIntervalImplies()
    {
        InferenceResult result = new RandomizationTest().Test(new Did(), Make.Factors(30).Treat(1, 14));
        Assert.Equal("randomization", result.Procedure);
        Assert.All(result.Effects, row =>
            Assert.Equal(row.Interval!.Upper - row.Interval.Lower, 2 * 1.959963985 * row.StandardError!.Value, 1e-7)
        );
    }

    [Fact]
    public void AbadiesRankStandsBesideTheDefault()
    {
        Estimate estimate = new Did().Estimate(Make.Factors(30).Treat(1, 14).Shifted(1000).Panel());
        var analysis = new Analysis(estimate, RandomizationTest.Usual.Run(estimate));
        Assert.Equal((1, 30), analysis.Result.PlaceboRank);
        Assert.Contains("ranks 1 of 30", analysis.ToString(), StringComparison.Ordinal);
    }
}
