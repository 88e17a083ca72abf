using RnnCounterfactual.Numerics;
using Xunit.Abstractions;

namespace RnnCounterfactual.Tests;

/// <summary>Each design's 95% confidence intervals, in a simulation with a known effect.</summary>
public class DesignCoverageTests(ITestOutputHelper output)
{
    private const double Effect = SimulatedDesign.Effect;

    private static readonly Method Within = new CallawaySantanna { WithinPlaces = true };

    private static Dictionary<string, bool> Covered(int places, int seed)
    {
        DataFile file = new SimulatedDesign(places, seed).File();
        Panel Built(PanelColumns columns) => new PanelSource(file, columns).Build();
        Dictionary<string, Panel> panels = SimulatedDesign.Columns.ToDictionary(
            own => own.Key,
            own => Built(own.Value)
        );

        // The bands are not judged, so they get few draws.
        AnalysisPlan Plan(Method method) =>
            new([method]) { InferenceFor = _ => new AnalyticInference { Draws = 10 }, CheapChecks = false };
        AnalysisResult Result(Method method, string design) => Plan(method).Run(panels[design])[0].Result;
        bool Holds(RegressionResult fit) => fit.Coefficients[0].Interval.Contains(Effect);
        Panel halves = Built(SimulatedDesign.OfUnits("y") with { Subgroups = "eligible" });
        return new()
        {
            ["poisson"] = Result(new Poisson(), "counts").Percent!.Interval!.Contains(100 * (Math.Exp(Effect) - 1)),
            ["poisson regression"] = Holds(PanelRegression.Poisson(panels["counts"])),
            ["people"] = Result(Within, "people").Interval!.Contains(Effect),
            ["people, pooled"] = Result(new CallawaySantanna(), "people").Interval!.Contains(Effect),
            ["people regression"] = Holds(PanelRegression.TwoWay(panels["people"])),
            ["triple"] = Result(Within, "triple").Interval!.Contains(Effect),
            ["triple, pooled"] = Result(new CallawaySantanna(), "triple").Interval!.Contains(Effect),
            ["triple regression"] = Holds(PanelRegression.TwoWay(panels["triple"])),
            ["doses"] = Result(new DeChaisemartin(), "doses").Interval!.Contains(Effect),
            ["doses regression"] = Holds(PanelRegression.TwoWay(panels["doses"])),
            ["own controls"] =
                (Plan(new CallawaySantanna()) with { OwnControls = true })
                    .Run(halves)[0]
                    .Find("differences")!
                    .Numbers("p_value")[^1] > 0.05,
        };
    }

    [Theory, InlineData(30, 600), InlineData(200, 250)]
    public void TheIntervalsCover(int places, int draws)
    {
        var covered = Work.None.Map(draws, seed => Work.OnOneThread(() => Covered(places, seed)));
        var shares = covered[0]
            .Keys.ToDictionary(name => name, name => covered.Count(own => own[name]) / (double)draws);
        output.WriteLine(string.Join('\n', shares));
        Assert.All(shares, share => Assert.InRange(share.Value, 0.92, 0.98));
    }

    [Fact]
    public void SeveralOutcomesShareTheirPlacebosAndHoldTheirSize()
    {
        var plan = new AnalysisPlan([new Did()])
        {
            InferenceFor = _ => new RandomizationTest { Draws = 19 },
            CheapChecks = false,
        };
        OutcomeFamily[] Tests(int seed)
        {
            DataFile file = new SimulatedDesign(30, seed).File();
            Panel[] panels = Array.ConvertAll(["untouched", "noisier"], (string name) =>
                new PanelSource(file, SimulatedDesign.OfUnits(name)).Build()
            );
            return [.. plan.RunOutcomes(panels).Select(analysis => analysis.Family!)];
        }
        OutcomeFamily[][] tests = Work.None.Map(100, seed => Work.OnOneThread(() => Tests(seed)));
        Assert.All(tests, own => Assert.InRange(own[0].JointPValue, 0.05, 1));

        // At 5%, more than ten of a hundred happens once in a hundred.
        Assert.InRange(tests.Count(own => own[0].JointPValue <= 0.05), 0, 10);
        Assert.InRange(tests.Count(own => own.Min(test => test.StepDownPValue) <= 0.05), 0, 10);
        Assert.InRange(Vec.Mean([.. tests.Select(own => own[0].JointPValue)]), 0.4, 0.65);
    }
}
