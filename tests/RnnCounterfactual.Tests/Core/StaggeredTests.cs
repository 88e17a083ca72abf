using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>
/// The staggered estimators against simulations with a known truth, and against their own definitions.
/// </summary>
public class StaggeredTests
{
    private const int Periods = 7;
    private static readonly int[] Adoptions = [3, 4, 6, Periods, Periods];

    [Theory]
    [
        InlineData("did", false),
        InlineData("did", true),
        InlineData("callaway-santanna", false),
        InlineData("callaway-santanna", true)
    ]
    public void IntervalsAndBandsCover(string name, bool isRough)
    {
        bool[] Covered(int draw)
        {
            Grid grid = Cohorts(new Rng(5, draw), units: 200, isRough);
            InferenceResult result = new AnalyticInference { Draws = 499, Seed = draw }.Test(Laws.Quick(name), grid);

            // The errors of did hold for the cohorts that were drawn, and the others' for the population.
            Grid population =
                name == "did"
                    ? grid
                    : Make.Factors(Adoptions.Length, Periods)
                        .Assign(Vec.Range(Adoptions.Length), unit => Grid.Schedule(Periods, Adoptions[unit]));
            double Truth(Func<int, bool> isAt) =>
                (
                    from cell in population.TreatedCells()
                    let adoption = population.Adoption(cell.Unit)
                    where population.IsObserved(cell.Unit, cell.Period) && isAt(cell.Period - adoption)
                    select Effect(adoption, cell.Period - adoption)
                )
                    .DefaultIfEmpty()
                    .Average();

            Table path = result.Tables.Single(table => table.Name == "event-study");
            double[] truths = Array.ConvertAll(path.Numbers("event_time"), time => Truth(own => own == time));
            bool bandCovers = truths
                .Zip(path.Numbers("band_lower"), path.Numbers("band_upper"))
                .All(point => point.Second <= point.First && point.First <= point.Third);
            return [result.Interval.Contains(Truth(_ => true)), bandCovers];
        }
        bool[][] draws = Work.None.Map(600, Covered);
        Assert.InRange(draws.Share(draw => draw[0]), 0.92, 0.98);
        Assert.InRange(draws.Share(draw => draw[1]), 0.92, 0.98);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void TheImputationWeightsReproduceThePredictions(bool neverTreated)
    {
        var rng = new Rng(3);
        Grid grid = Cohorts(rng, units: 30, isRough: true).WithCovariate("x", (_, _) => rng.Normal());
        var panel = new UntreatedPanel(
            grid with
            {
                Weights = new Variable("w", Matrix.Of(30, Periods, (_, _) => rng.Uniform(0.5, 1.5))),
            }
        );
        var model = new ImputationModel(panel, neverTreated);
        Matrix sum = grid.Treatment()
            .TimesCells(Make.Normal(30, Periods, rng))
            .TimesCells(model.Predictions().Observed());
        Assert.Equal(
            Vec.Dot(sum.Data, model.Predictions().ZeroFilled().Data),
            Vec.Dot(model.Response()(sum).Data, panel.Y.ZeroFilled().Data),
            1e-9
        );
    }

    [
        Theory,
        InlineData(CovariateForm.DoublyRobust),
        InlineData(CovariateForm.Ipw),
        InlineData(CovariateForm.Regression)
    ]
    public void TheInfluenceIsTheDerivativeInEachUnitsWeight(CovariateForm form)
    {
        const double Step = 1e-6;
        Grid plain = Cohorts(new Rng(4), units: 60, isRough: true);
        Grid grid = new Panel(plain with { Subgroups = new Clusters("half", Vec.Of(60, unit => $"{unit % 2}")) })
            .Usable()
            .Grid;
        var method = new CallawaySantanna { Form = form };
        Estimate estimate = method.Estimate(new Panel(grid));
        InferenceResult result = new AnalyticInference { Draws = 10 }.Run(estimate);
        for (int unit = 0; unit < grid.UnitCount; unit += 7)
        {
            var weights = new Variable("w", Matrix.Of(grid.UnitCount, Periods, (i, _) => i == unit ? 1 + Step : 1));
            Estimate moved = method.Estimate(new Panel(grid with { Weights = weights }));
            foreach (int k in Vec.Where(estimate.Effects.Count, k => estimate.Effects[k].Kind != EffectKind.Unit))
                Assert.Equal(
                    (moved.Effects[k].Value - estimate.Effects[k].Value) / Step,
                    result.Influences![k]!.Influence[unit],
                    1e-5
                );
        }
    }

    [Theory, InlineData("did"), InlineData("callaway-santanna")]
    public void CopiesWithinAClusterAddNoPrecision(string name)
    {
        Grid grid = Cohorts(new Rng(6), units: 40, isRough: false);
        Grid doubled = grid.PickUnits(Vec.Of(80, unit => unit / 2));
        doubled = doubled with
        {
            Clusters = new Clusters("pair", doubled.Units),
            Units = Vec.Of(80, unit => $"{unit}"),
        };
        var inference = new AnalyticInference { Draws = 10 };
        Assert.Equal(
            inference.Test(Laws.Quick(name), grid).StandardError,
            inference.Test(Laws.Quick(name), doubled).StandardError,
            1e-12
        );
    }

    [Theory, InlineData("randomization"), InlineData("analytic")]
    public void SubgroupsThatDifferAreFoundAndOthersAreNot(string procedure)
    {
        Inference inference =
            procedure == "analytic" ? new AnalyticInference { Draws = 10 } : new RandomizationTest { Draws = 59 };
        bool Rejects(int draw, double difference)
        {
            Grid grid = Make.Factors(90, 8, draw, rank: 0, noise: 1).Treat(30, 5);
            Matrix outcomes = Matrix.Of(90, 8, (i, t) =>
                grid.Outcomes[i, t] + (grid.Treated[i][t] ? 2 + difference * (i % 2) : 0)
            );
            grid = grid with
            {
                Outcomes = outcomes,
                Subgroups = new Clusters("half", Vec.Of(90, unit => $"{unit % 2}")),
            };
            return inference.Test(new Did(), grid).Differences().Numbers("p_value").Single() <= 0.05;
        }
        Assert.InRange(Work.None.Map(200, draw => Rejects(draw, 0)).Share(rejects => rejects), 0.01, 0.1);
        Assert.InRange(Work.None.Map(20, draw => Rejects(draw, 1.5)).Share(rejects => rejects), 0.9, 1);
    }

    [Fact]
    public void SmallCohortsAndFewClustersAreNamedWithTheRemedy()
    {
        InferenceResult result = new AnalyticInference().Test(
            new CallawaySantanna(),
            Make.Factors(12, 10).Treat(3, 5, staggered: true)
        );
        Check.Warns(result.Warnings, "There are 3 treated units, and 9 control units");
        Check.Warns(result.Warnings, "6 (1 unit)");
        Check.Warns(result.Warnings, "'placebo'");
    }

    [Fact]
    public void SensitivityNeedsOneReferencePeriod()
    {
        Estimate estimate = new CallawaySantanna().Estimate(Cohorts(new Rng(7), units: 100, isRough: false).Panel());
        Check.Refuses(
            () => new SensitivityAnalysis().Run(new AnalyticInference().Run(estimate).Path()),
            "one period",
            "universal"
        );
        Check.Refuses(
            () => new SensitivityAnalysis().RunOn(new Did().Estimate(estimate.Panel)),
            "one period",
            "callaway-santanna"
        );

        SensitivityResult result = new SensitivityAnalysis().RunOn(estimate);
        Assert.Equal(estimate.Att, result.Effect, 1e-12);
        Table near = new SensitivityAnalysis
        {
            Magnitudes = [0.99 * result.MagnitudeBreakdown, 1.01 * result.MagnitudeBreakdown],
        }
            .RunOn(estimate)
            .Intervals;
        Assert.Equal([1, -1], near.Where("restriction", "relative-magnitudes").Numbers("lower").Select(Math.Sign));
    }

    [Fact]
    public void BaconsMeanIsTheRegressionsCoefficient()
    {
        Grid grid = Make.Factors(12, 9).Assign(Vec.Range(9), k => Grid.Schedule(9, 3 * (k / 3)));
        Panel panel = grid.Panel()
            .WithWeights("w", grid.Units.Index().ToDictionary(unit => unit.Item, unit => 1.0 + unit.Index));
        Assert.Equal(
            PanelRegression.TwoWay(panel).Coefficients[0].Value,
            new BaconDecomposition(panel).Coefficient,
            1e-10
        );
        Check.Refuses(() => _ = new BaconDecomposition(grid.WithGaps((2, 3)).Panel()), "balanced", "u3");
    }

    [Fact]
    public void WithoutNeverTreatedUnitsTheLastCohortIsTheControl()
    {
        Grid grid = Make.Factors(30, 10).Assign(Vec.Range(30), k => Grid.Schedule(10, 3 + 2 * (k % 3)));
        RegressionResult study = EventStudyRegression.SunAbraham(grid.Panel());
        Check.Warns(study.Warnings, "from 8 on are left out");
        Estimate same = new CallawaySantanna { NeverTreated = true }.Estimate(grid.Panel().Between(1, 7));
        Assert.Equal(same.Att, study.Coefficients[0].Value, 1e-10);
        Check.Refuses(() => EventStudyRegression.TwoWay(grid.Panel()), "linear trend");
        Assert.Equal(
            [-3, -2, -1, 0, 1, 2],
            EventStudyRegression.TwoWay(grid.Panel(), leads: 3, lags: 2).Path!.Horizons
        );
    }

    private static double Effect(int adoption, int time) => time < 0 ? 0 : (1 + 0.4 * time) * (Periods - adoption) / 2;

    /// <summary>
    /// Cohorts are drawn at random, and their effects differ. A rough panel has a covariate, gaps and unequal noise.
    /// </summary>
    private static Grid Cohorts(Rng rng, int units, bool isRough)
    {
        int[] adoptions = Vec.Of(units, _ => Adoptions[rng.Below(Adoptions.Length)]);
        double[] traits = rng.Normals(units);
        Matrix outcomes = Simulated.Factors(units, Periods, rng, rank: 0, noise: 1, persistence: 0.5);
        double Outcome(int i, int t) =>
            isRough && t > 0 && rng.Chance(0.05)
                ? double.NaN
                : outcomes[i, t]
                    + (isRough ? traits[i] * rng.Normal() / 2 : 0)
                    + Effect(adoptions[i], t - adoptions[i]);
        Grid grid = Simulated
            .Untreated(Matrix.Of(units, Periods, Outcome))
            .Assign(Vec.Range(units), unit => Grid.Schedule(Periods, adoptions[unit]));
        return isRough ? grid.WithCovariate("trait", (i, _) => traits[i]) : grid;
    }
}
