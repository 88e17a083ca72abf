using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using Xunit.Abstractions;

namespace RnnCounterfactual.Tests;

public class EventStudyTests(ITestOutputHelper log)
{
    private const int Periods = 12;

    /// <summary>Unit and period effects, and AR(1) noise that is by default twice as large in the treated units.</summary>
    private static Grid Staggered(int seed, int treated = 12, int units = 42, double trend = 0, double noisier = 2)
    {
        var rng = new Rng(seed, 7);
        Matrix noise = Make.Normal(units, Periods, rng);
        for (int i = 0; i < units; i++)
        for (int t = 1; t < Periods; t++)
            noise[i, t] += 0.4 * noise[i, t - 1];
        Matrix outcomes = Matrix.Of(units, Periods, (i, t) =>
            i % 5 + Math.Sin(t) + (i < treated ? noisier * noise[i, t] + trend * t : noise[i, t])
        );
        return Simulated.Untreated(outcomes).Assign(Vec.Range(treated), k => Grid.Schedule(Periods, 7 + 2 * (k % 2)));
    }

    private static Analysis Analysed(Grid grid, Method method, Inference? inference) =>
        Work.OnOneThread(() =>
            new AnalysisPlan([method])
            {
                InferenceFor = _ => inference,
                HoldOutHistory = false,
                CheapChecks = false,
            }.Run(grid.Panel())[0]
        );

    /// <summary>A lone unit that is noisier than the controls is a known limit; see docs/inference.md.</summary>
    [Theory, InlineData("placebos", 12, 42, 2), InlineData("placebos", 1, 42, 1)]
    [InlineData("bootstrap", 20, 50, 2), InlineData("analytic", 60, 160, 2)]
    public void LeadsAndBandsCoverWithoutAnEffect(string procedure, int treated, int units, double noisier)
    {
        Inference inference = procedure switch
        {
            "placebos" => RandomizationTest.Usual with { Draws = 59 },
            "bootstrap" => new Bootstrap { Draws = 59 },
            _ => new AnalyticInference { Draws = 500 },
        };
        IReadOnlyList<EventStudyPoint> Draw(int seed)
        {
            Estimate estimate = new Did().Estimate(Staggered(seed, treated, units, noisier: noisier).Panel());
            return new Analysis(estimate, inference.Run(estimate)).Result.EventStudy.Points;
        }
        var studies = ParallelEnumerable.Range(0, 150).Select(seed => Work.OnOneThread(() => Draw(seed))).ToList();
        double leads = studies
            .SelectMany(own => own)
            .Where(point => point.EventTime < 0)
            .Share(point => point.Interval!.Contains(0));

        // The default has one band for the leads and another for the effects.
        double bands = studies
            .SelectMany(own => own.GroupBy(point => procedure == "placebos" && point.EventTime < 0))
            .Share(part => part.All(point => point.Band is (<= 0, >= 0)));
        log.WriteLine($"{procedure}, {treated} treated: leads {leads:P1}, bands {bands:P1}");
        Assert.InRange(leads, 0.92, 0.98);
        Assert.InRange(bands, 0.9, 1);
    }

    [Fact]
    public void APreTrendShowsInTheLeads()
    {
        var points = Analysed(Staggered(1, trend: 0.8), new Did(), RandomizationTest.Usual).Result.EventStudy.Points;
        Assert.True(
            points[0].Interval!.Upper < 0 && points.Single(point => point.EventTime == -1).Band!.Value.Lower > 0
        );
    }

    [Fact]
    public void DidsLeadsInABlockAreTheGroupsDifferencesLessTheirMean()
    {
        Grid grid = Staggered(2).Assign(Vec.Range(12), _ => Grid.Schedule(Periods, 8));
        double[] differences = Vec.Of(8, t =>
            grid.Outcomes.Column(t)[..12].Average() - grid.Outcomes.Column(t)[12..].Average()
        );
        Vec.Centre(differences);
        var points = Analysed(grid, new Did { NeverTreated = true }, new AnalyticInference()).Result.EventStudy.Points;
        Check.Close(differences, points.Take(8).Select(point => point.Estimate), 1e-9);

        // The error of a difference between two groups' means of unit-centred outcomes. The treated units' residuals
        // are taken around zero, which adds the lead's own square.
        double SquaredError(Range units)
        {
            double[] centred = Array.ConvertAll(Vec.Range(42)[units], i =>
                grid.Outcomes[i, 0] - grid.Outcomes.Row(i)[..8].Average()
            );
            return Math.Pow(Stats.Sd(centred), 2) * (centred.Length - 1) / Math.Pow(centred.Length, 2);
        }
        Check.Relative(
            Math.Sqrt(SquaredError(..12) + SquaredError(12..) + differences[0] * differences[0] / 12),
            points[0].StandardError!.Value,
            1e-8
        );
    }

    [Fact]
    public void AnInferenceGivesEveryLeadInABandOrBorrowsNone()
    {
        Grid many = Staggered(3);
        Grid one = Staggered(3, treated: 1);
        (Grid, Method, Inference)[] runs =
        [
            (
                Staggered(3, units: 80),
                new Sdid(),
                new RandomizationTest { Draws = 39, Placebos = PlaceboFits.CrossFit }
            ),
            (many with { Anticipation = 1 }, new Did(), new Jackknife()),
            (many, new Did(), new RandomizationTest { Draws = 39, Rule = PlaceboRule.Exact }),
            (many, new Gsc { Rank = 1 }, new ParametricBootstrap { Draws = 20 }),
            (one, new Did(), new InSpacePlacebo()),
            (one, new Did(), new Conformal()),
            (one, new Did(), new BlockTTest()),
        ];
        foreach (var (grid, method, inference) in runs)
        {
            var points = Analysed(grid, method, inference).Result.EventStudy.Points;
            Assert.Equal(
                Enumerable.Range(grid == one ? -7 : -9, points.Count),
                points.Select(point => point.EventTime)
            );
            Assert.All(points.Where(point => point.EventTime < 0), point =>
                Assert.True(
                    grid == one || inference is ParametricBootstrap
                        ? point is { Interval: null, Band: null }
                        : point.Band!.Value.Lower <= point.Interval!.Lower && point.Interval.Lower < point.Estimate
                )
            );
        }
        Assert.Equal(14, Analysed(many, new Did(), null).Result.EventStudy.Points.Count);
    }

    [Fact]
    public void FiguresLeaveOffThinEndsUnlessHorizonsAreGiven()
    {
        var analysis = new Analysis(new Did().Estimate(Make.Guns()));
        Assert.Equal((-19, 11), analysis.Result.EventStudy.Plotted);
        Assert.Contains("leaves off 7 points", Plots.Effects(analysis.Estimate).Caption, StringComparison.Ordinal);

        EventStudy trimmed = (analysis with { Horizons = (-3, 15) }).Result.EventStudy;
        Assert.Equal(Enumerable.Range(-3, 19), trimmed.PlottedPoints.Select(point => point.EventTime));
        Check.Refuses(() => _ = (analysis with { Horizons = (40, 50) }).Result.EventStudy, "from 40 to 50");
    }

    [Fact]
    public void MeanOutcomesDoNotMoveWithTheirComposition()
    {
        // Levels differ between the cohorts, and nothing changes over time but an effect of 1.
        Grid grid = Staggered(4) with { Outcomes = Matrix.Of(42, Periods, (i, _) => 100 * (i % 2) + i) };
        var points = new Analysis(new Did().Estimate(grid.Shifted(1).Panel())).Result.Paths.Points;
        Assert.All(points, point => Assert.Equal(55.5, point.Counterfactual, 1e-9));
        Assert.All(points, point => Assert.Equal(point.EventTime < 0 ? 55.5 : 56.5, point.Observed, 1e-9));
    }
}
