using RnnCounterfactual.Files.Keeping;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>Counts, people, triple differences and doses: their laws, where they meet other features, and bad input.</summary>
public sealed class DesignFeatureTests : IDisposable
{
    private const string Units = "--unit unit --time time --cluster place";
    private const string Counts = $"{Units} --first-treated adoption --outcome count --exposure weight";
    private const string People = "--unit place --time time --first-treated adoption --outcome answer --cross-sections";
    private const string Triple = $"{Units} --first-treated adoption --outcome triple --eligible eligible";
    private const string Doses = $"{Units} --outcome response --dose dose";

    private static readonly string[] Lines = new SimulatedDesign(40, seed: 1).Csv().TrimEnd().Split('\n');

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    private string Written(IEnumerable<string> rows) =>
        scratch.Write("design.csv", string.Join('\n', rows.Prepend(Lines[0])));

    private double[] Numbers(IEnumerable<string> rows, string flags)
    {
        scratch.Run("estimate", Written(rows), $"{flags} --no-report");
        return [scratch.First.GetProperty("att").GetDouble(), scratch.First.GetProperty("standard_error").GetDouble()];
    }

    private static Panel Built(string design) =>
        new PanelSource(new SimulatedDesign(40, seed: 1).File(), SimulatedDesign.Columns[design]).Build();

    [Theory]
    [InlineData($"{Counts} --covariates trait --anticipation 1")]
    [InlineData($"{People} --covariates age --anticipation 1")]
    [InlineData($"{Triple} --covariates trait --anticipation 1")]
    [InlineData(Doses)]
    public void WithWeightsAndGapsTheRowsOrderChangesNothingAndTheViewsAgree(string design)
    {
        string flags = $"{design} --weights weight";
        string[] gappy = [.. Lines[1..].Where((_, k) => k % 17 != 3)];
        double[] numbers = Numbers(gappy, flags);
        string method = scratch.First.GetProperty("method").GetString()!;
        Assert.Equal(numbers[0], scratch.Table($"{method}-summaries.csv").Numbers("effect")[0], 1e-10);
        double[] lags = scratch
            .Table("effects.csv")
            .Where(new Dictionary<string, string> { ["kind"] = "event_time" })
            .Numbers("effect");
        Check.Close(lags, scratch.Table("event-study.csv").Numbers("estimate")[^lags.Length..], 1e-10);
        Check.Close(numbers, Numbers(gappy.Reverse(), $"{flags} --threads 1"), 1e-9);
    }

    /// <summary>An influence value is how the estimate moves with a block's weight.</summary>
    [
        Theory,
        InlineData(CovariateForm.DoublyRobust),
        InlineData(CovariateForm.Ipw),
        InlineData(CovariateForm.Regression)
    ]
    public void ASurveysInfluenceIsTheDerivativeInItsWeights(CovariateForm form)
    {
        const double Step = 1e-6;
        var method = new CallawaySantanna { Form = form };
        Estimate estimate = method.Estimate(Built("people").WithAnticipation(1));
        double[] influence = new AnalyticInference().Run(estimate).Influences![0]!.Influence;
        Survey people = estimate.Grid.People!;
        for (int place = 0; place < influence.Length; place += 5)
        {
            double[] weights = [.. people.Weights];
            Array.ForEach([.. people.Rows[place].SelectMany(cell => cell)], row => weights[row] *= 1 + Step);
            Panel moved = estimate.Panel.With(estimate.Grid with { People = people with { Weights = weights } });
            Assert.Equal(influence[place], (method.Estimate(moved).Att - estimate.Att) / Step, 1e-6);
        }
    }

    [Fact]
    public void PoissonSeesNoTreatedOutcomeAndItsPercentHasNoUnits()
    {
        Panel panel = Built("counts");
        Estimate plain = new Poisson().Estimate(panel);
        Estimate shifted = new Poisson().Estimate(panel.With(panel.Grid.Shifted(2)));
        Assert.Equal(plain.Att + 2, shifted.Att, 1e-10);
        Estimate scaled = new Poisson().Estimate(panel.With(panel.Grid.Map(y => 1000 * y)));
        Assert.Equal(PercentEffect.Of(plain)!.Value, PercentEffect.Of(scaled)!.Value, 1e-8);
    }

    [Fact]
    public void AFitIsNotKeptForAnotherExposure()
    {
        Grid grid = Built("counts").Grid;
        Grid other = grid with { Exposure = grid.Exposure!.Map(values => values.Map(Math.Sqrt)) };
        Assert.NotEqual(FitKeys.Of(grid, new Poisson()), FitKeys.Of(other, new Poisson()));
    }

    [Fact]
    public void APlaceThatAlwaysHasThePolicyIsLeftOutOfATripleDifference()
    {
        string Always(string line) =>
            line.Split(',') is [var unit, "1", var time, _, .. var rest]
                ? string.Join(',', [unit, "1", time, "1", .. rest])
                : line;
        double[] without = Numbers(Lines[1..].Where(line => line.Split(',')[1] != "1"), Triple);
        Check.Close(without, Numbers(Lines[1..].Select(Always), Triple), 1e-10);
    }

    [Fact]
    public void ALastingTreatmentIsADoseWhoseEffectsAreCallawayAndSantAnnas()
    {
        Panel panel = new PanelSource(new SimulatedDesign(40, seed: 1).File(), SimulatedDesign.OfUnits("y")).Build();
        Check.Close(
            new CallawaySantanna().Estimate(panel).Effects.Select(effect => effect.Value),
            new DeChaisemartin().Estimate(panel).Effects.Select(effect => effect.Value),
            1e-10
        );
    }

    [Fact]
    public void ATreatmentThatSwitchesOffCountsWithTheOtherSign()
    {
        bool[][] schedules =
        [
            [true, true, true],
            [true, false, false],
            [false, false, false],
            [false, true, false],
        ];
        Grid grid = Make.Factors(8, 3).Assign(Vec.Range(8), k => schedules[k % 4]);
        Estimate estimate = new DeChaisemartin().Estimate(
            (grid with { Outcomes = Matrix.Of(8, 3, (i, t) => i + t * t) }).Shifted(2).Panel()
        );
        Check.Close(
            [2, 1],
            estimate.Effects.Where(effect => effect.Kind == EffectKind.EventTime).Select(effect => effect.Value),
            1e-12
        );
    }

    [Theory]
    [InlineData(
        "estimate",
        $"{Units} --first-treated adoption --outcome y --method poisson",
        "outcomes of zero or more"
    )]
    [InlineData(
        "estimate",
        $"{Units} --first-treated adoption --outcome count --exposure trait",
        "The exposure 'trait' is -"
    )]
    [InlineData(
        "estimate",
        $"{Units} --first-treated adoption --outcome count --exposure count",
        "cannot also be the exposure"
    )]
    [InlineData("estimate", $"{Units} --first-treated adoption --outcome count --transform log", "method poisson")]
    [InlineData("estimate", $"{Counts} --method did", "takes no exposure")]
    [InlineData("regress", Counts, "--family poisson")]
    [InlineData("estimate", $"{People} --aggregate mean", "does not go with")]
    [InlineData("estimate", $"{People} --inference randomization", "'analytic'")]
    [InlineData("estimate", $"{Triple} --method sdid", "no triple difference")]
    [InlineData("estimate", $"{Triple} --check in-time", "no check that refits")]
    [InlineData(
        "estimate",
        $"{Triple} --exclude-units 1-0,1-2,5-0,5-2,9-0,9-2,13-0,13-2,17-0,17-2,21-0,21-2,25-0,25-2,29-0,29-2,33-0,33-2,37-0,37-2",
        "adopt in 3 have no ineligible unit"
    )]
    [InlineData("regress", $"{Triple} --estimator sun-abraham", "does not take a triple difference")]
    [InlineData("estimate", $"{Units} --outcome response --treated dose", "--dose")]
    [InlineData("estimate", $"{Doses} --from 3", "drop --from")]
    [InlineData("estimate", $"{Units} --outcome response --dose trait", "give that date by --from")]
    [InlineData("estimate", $"{Doses} --method did", "de-chaisemartin")]
    [InlineData("estimate", $"{Doses} --anticipation 1", "--anticipation")]
    [InlineData("estimate", $"{Units} --outcome response --dose age", "Round the doses")]
    [InlineData("estimate", $"{Counts} --own-controls", "--by")]
    [InlineData("estimate", $"{Counts} --outcome count", "given twice")]
    public void WhatDoesNotFitIsNamed(string command, string flags, string words) =>
        Assert.Contains(words, scratch.Try(command, Written(Lines[1..]), flags).Refusal(), StringComparison.Ordinal);

    [Theory]
    [InlineData($"{People} --method did", "weighted means of each place")]
    [InlineData(
        "--unit place --time time --first-treated adoption --outcome answer --aggregate mean --covariates age --method did",
        "--cross-sections"
    )]
    [InlineData(
        $"{Units} --first-treated adoption --outcome count --exposure eligible",
        "in which the exposure 'eligible' is zero"
    )]
    public void WhatIsAssumedIsSaid(string flags, string words) =>
        Assert.Contains(
            words,
            scratch.Run("estimate", Written(Lines[1..]), $"{flags} --no-report"),
            StringComparison.Ordinal
        );

    [
        ReferenceTheory,
        InlineData("cps_turnout", "--cross-sections"),
        InlineData("drinking_age", "--eligible eligible"),
        InlineData("castle_counts", "--method poisson")
    ]
    public void InspectSuggestsTheDesign(string file, string words) =>
        Assert.Contains(
            words,
            Scratch.Tool(["inspect", Needs.Data($"designs/{file}.csv")]).Output,
            StringComparison.Ordinal
        );
}
