using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Tests;

/// <summary>What every leak-free method must do with weights, clusters, covariates and anticipation.</summary>
public class PanelFeatureLaws
{
    public static TheoryData<string> Methods => Laws.Methods;

    [Theory, MemberData(nameof(Methods))]
    public void EqualWeightsAndClustersOfOneChangeNothing(string name)
    {
        Panel plain = Design(name).Panel();
        Panel dressed = plain
            .WithWeights("w", plain.Units.ToDictionary(unit => unit, _ => 7.0))
            .WithClusters("g", plain.Units.ToDictionary(unit => unit));
        Assert.Equal(Tested(name, plain).EffectsTable().ToCsv(), Tested(name, dressed).EffectsTable().ToCsv());
    }

    [Theory, MemberData(nameof(Methods))]
    public void WeightsSetTheAverageWhateverTheirScale(string name)
    {
        Grid grid = Design(name);
        static double Weight(int unit, int period) => 1 + unit % 4 + 0.1 * period;
        Estimate Weighted(double scale) =>
            Laws.Quick(name)
                .Estimate(
                    grid.Panel()
                        .WithWeights(
                            "w",
                            Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) => scale * Weight(i, t)).ToArray()
                        )
                );
        Estimate estimate = Weighted(1);
        Assert.Equal(estimate.Att, Weighted(1e6).Att, 1e-4);

        double Gap(Cell cell) =>
            grid.Outcomes[cell.Unit, cell.Period] - estimate.Counterfactual(grid.Units[cell.Unit])[cell.Period];
        double total = grid.TreatedCells().Sum(cell => Weight(cell.Unit, cell.Period));
        Assert.Equal(
            grid.TreatedCells().Sum(cell => Weight(cell.Unit, cell.Period) * Gap(cell)) / total,
            estimate.Att,
            1e-10
        );
        Assert.Equal(
            !estimate.Method.FitsWithWeights,
            estimate.Warnings.Any(warning => warning.Contains("and not the fit", StringComparison.Ordinal))
        );
    }

    [Theory, MemberData(nameof(Methods))]
    public void AWeightThatLeavesTheEstimateLeavesTheInterval(string name)
    {
        if (Laws.Quick(name) is DeChaisemartin switches)
        {
            // Its errors need several treated units, which get the same weight.
            Panel several = Design(name).Panel();
            Panel weighted = several.WithWeights(
                "w",
                several.Units.ToDictionary(
                    unit => unit,
                    unit => several.Grid.IsControl(several.IndexOf(unit)) ? 1 : 30.0
                )
            );
            double Lower(Panel panel) => new AnalyticInference().Interval(switches.Estimate(panel)).Lower;
            Assert.Equal(Lower(several), Lower(weighted), 1e-9);
            return;
        }
        Panel plain = Laws.Suited(name, Make.Factors(22, 16)).Treat(1, 12).Panel();
        Panel heavy = plain.WithWeights("w", plain.Units.ToDictionary(unit => unit, unit => unit == "u1" ? 30.0 : 1));
        if (Laws.Quick(name) is { FitsWithWeights: true } and not (Did or CallawaySantanna))
        {
            // The weight moves these methods' fits, so it is the stand-ins that must carry it.
            var plan = new PlaceboPlan(heavy.Grid, RandomizationTest.Usual);
            var (design, rows) = plan.Design(heavy.Grid, plan.Assignments[0]);
            Assert.Equal(30, design.Weight(rows[0]) / design.Weight(design.Controls()[0]), 1e-9);
            return;
        }
        Interval Of(Panel panel) => RandomizationTest.Usual.Interval(Laws.Quick(name).Estimate(panel));
        var (without, with) = (Of(plain), Of(heavy));
        Check.Close([without.Lower, without.Upper, without.PValue], [with.Lower, with.Upper, with.PValue], 1e-7);
    }

    [Theory, MemberData(nameof(Methods))]
    public void AMultipleOfACovariateMovesNoEffect(string name)
    {
        var rng = new Rng(2);
        Grid grid = Design(name).WithCovariate("x", (i, t) => rng.Normal() + (i < 3 && t >= 12 ? 2 : 0));
        Grid moved = grid with { Outcomes = grid.Outcomes.Copy().Add(grid.Covariates[0].Values, 5) };
        if (Laws.Quick(name) is CallawaySantanna published)
        {
            // As published it does not adjust for a covariate's changes, and says so.
            Check.Warns(published.Estimate(moved.Panel()).Warnings, "does not adjust for later changes");
            Method adjusting = published with { CovariateChanges = true, Form = CovariateForm.Regression };
            Assert.Equal(adjusting.Estimate(grid.Panel()).Att, adjusting.Estimate(moved.Panel()).Att, 1e-9);
            return;
        }
        if (Laws.Quick(name) is DeChaisemartin)
        {
            Assert.Equal(Laws.Fit(name, grid).Att, Laws.Fit(name, moved).Att, 1e-9);
            return;
        }
        if (Laws.Quick(name) is Poisson)
        {
            // Its covariates multiply the mean. Without an adjustment the effect would be 49%.
            Matrix factors = grid.Covariates[0].Values.Map(x => Math.Exp(0.2 * x));
            Estimate scaled = Laws.Fit(name, grid with { Outcomes = grid.Outcomes.TimesCells(factors) });
            Assert.Equal(PercentEffect.Of(Laws.Fit(name, grid))!.Value, PercentEffect.Of(scaled)!.Value, 0.5);
            return;
        }
        Estimate estimate = Laws.Fit(name, moved);

        // Without an adjustment the effect would move by 10. The outcomes set the units' order, and with it the seeded
        // folds.
        Assert.Equal(Laws.Fit(name, grid).Att, estimate.Att, 0.3);
        Assert.Equal(5, estimate.Table("slopes").Numbers("slope")[0], 0.2);
    }

    [Theory, MemberData(nameof(Methods))]
    public void GapsInACovariateAreCounted(string name)
    {
        var rng = new Rng(2);
        Grid grid = Design(name).WithCovariate("x", (i, t) => i == 5 && t is 3 or 4 ? double.NaN : rng.Normal());
        Assert.Contains(Laws.Fit(name, grid).Warnings, warning =>
            warning.Contains(" 2 ", StringComparison.Ordinal) && warning.Contains("'x'", StringComparison.Ordinal)
        );
    }

    [Theory, MemberData(nameof(Methods))]
    public void AnticipationEntersNoFitAndIsReportedApart(string name)
    {
        Grid grid = Design(name) with { Anticipation = 2 };
        Grid early = grid with
        {
            Outcomes = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
                grid.Outcomes[i, t] + (i < 3 && t is 10 or 11 ? 50 : 0)
            ),
        };
        if (Laws.Quick(name) is DeChaisemartin)
        {
            Check.Refuses(() => Laws.Fit(name, grid), "'anticipation'", "placebos");
            return;
        }
        Estimate plain = Laws.Fit(name, grid);
        Estimate anticipated = Laws.Fit(name, early);
        Assert.Equal(plain.Att, anticipated.Att);
        Assert.Equal(12, anticipated.Effects[0].Cells);

        static Effect[] Leads(Estimate estimate) =>
            [.. estimate.Effects.Where(effect => effect.Kind == EffectKind.Anticipation)];
        Assert.Equal(["-2", "-1"], Leads(anticipated).Select(lead => lead.Label));
        Check.Close(Leads(plain).Select(lead => lead.Value + 50), Leads(anticipated).Select(lead => lead.Value), 1e-9);
    }

    [Fact]
    public void ASeriesInNoSumGetsTheIntervalThatItGetsAlone()
    {
        Panel Series(int seed, double noise) => Make.Factors(30, 16, seed, noise: noise).Treat(3, 12).Panel();
        Dictionary<string, Panel> series = new()
        {
            ["a"] = Series(1, 0.5),
            ["b"] = Series(2, 0.5),
            ["apart"] = Series(3, 9),
        };
        var test = new RandomizationTest { Draws = 39 };
        var together = new Reconciler(Hierarchy.Unrelated(series.Keys)).Estimate(new Sdid(), series).Infer(test);
        Assert.All(series, own =>
            Assert.Equal(test.Interval(new Sdid().Estimate(own.Value)), together[own.Key].Interval)
        );
    }

    private static Grid Design(string name) => Laws.Suited(name, Make.Factors(16, 16)).Treat(3, 12);

    private static InferenceResult Tested(string name, Panel panel) =>
        Laws.Tested(Laws.Quick(name).Estimate(panel), draws: 4, alpha: 0.4);
}
