using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>Survey rows and triple differences, compared within places and pooled.</summary>
public sealed class WithinPlacesTests : IDisposable
{
    private static readonly CallawaySantanna Within = new() { WithinPlaces = true };

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    /// <summary>People with an age, a sex and a weight, whose answer depends on all that the design allows for.</summary>
    private static string Survey(
        int places,
        int waves,
        Func<int, int, int> count,
        Func<Person, double> answer,
        int seed = 1
    )
    {
        var rng = new Rng(seed);
        IEnumerable<Person> people =
            from place in Vec.Range(places)
            from wave in Vec.Range(waves)
            from k in Vec.Range(count(place, wave))
            select new Person(
                place,
                wave,
                place % 2 == 0 && wave == waves - 1,
                k % 2,
                rng.Normal() + 0.3 * wave * (place % 3),
                1 + rng.Uniform(),
                rng.Normal()
            );
        object?[] Row(Person own) =>
            [
                own.Place,
                own.Wave,
                own.IsOn ? 1 : 0,
                own.IsOn ? own.Female : 0,
                own.Female,
                own.Age,
                own.Weight,
                answer(own),
            ];
        return Table.Of("", "place,wave,law,covered,female,age,weight,y", [.. people], Row).ToCsv();
    }

    private string Run(string csv, string flags, string command = "estimate") =>
        scratch.Run(
            command,
            scratch.Write("survey.csv", csv),
            $"--unit place --time wave --outcome y --cross-sections --no-report {flags}"
        );

    [Fact]
    public void AChangingMixOfPeopleIsAdjustedForWithSlopesByWave()
    {
        string csv = Survey(
            12,
            3,
            (place, wave) => 6 + place * wave,
            own => 9 * own.Place + (1 + own.Wave) * own.Age + (own.IsOn ? 2 : 0)
        );
        Run(csv, "--treated law --covariates age --weights weight");
        Assert.Equal(2, scratch.First.Number("att"), 1e-9);
    }

    [Theory, InlineData("law"), InlineData("covered")]
    public void ATripleDifferenceOfPeopleCancelsEachPlacesShocks(string treatment)
    {
        double Answer(Person own) =>
            Math.Sin(own.Place * (1 + own.Wave))
            + own.Female * (own.Place + own.Wave + own.Age)
            + own.Wave * own.Age
            + (own.IsOn ? 2 * own.Female : 0);
        Run(
            Survey(12, 3, (place, wave) => 8 + place * wave, Answer),
            $"--treated {treatment} --eligible female --covariates age"
        );
        Assert.Equal(2, scratch.First.Number("att"), 1e-9);
        Assert.Equal(
            [12, 6, 6],
            Array.ConvertAll(["clusters", "treated_units", "control_units"], (string field) =>
                scratch.First.Number(field)
            )
        );
    }

    [Fact]
    public void SubgroupsMayDivideAPlacesPeople()
    {
        Run(
            Survey(
                12,
                3,
                (place, wave) => 4 + place * wave,
                own => 9 * own.Place + 5 * own.Female + (own.IsOn ? 1 + own.Female : 0)
            ),
            "--treated law --by female"
        );
        Check.Close(
            [1, 2],
            scratch
                .Table("effects.csv")
                .Where(new Dictionary<string, string> { ["kind"] = "subgroup" })
                .Numbers("effect"),
            1e-9
        );
    }

    [Theory, InlineData(true), InlineData(false)]
    public void ThePublishedEstimatorWarnsIfTheMixOfPlacesShifts(bool shifts)
    {
        string csv = Survey(
            20,
            3,
            (place, wave) => shifts && place > 13 && place % 2 == 0 && wave == 2 ? 40 : 10,
            own => own.Place + own.Noise
        );
        Assert.Equal(
            shifts,
            Run(csv, "--treated law --method callaway-santanna")
                .Contains("mix of places shifts", StringComparison.Ordinal)
        );
        Assert.DoesNotContain("mix of places", Run(csv, "--treated law"), StringComparison.Ordinal);
    }

    [Fact]
    public void TwoPlacesAndTwoWavesGetTheErrorOfFourMeans()
    {
        string csv = Survey(2, 2, (place, wave) => 50 + 30 * place + 10 * wave, own => (1 + own.Place) * own.Noise);
        double[][] cells =
        [
            .. csv.TrimEnd()
                .Split('\n')[1..]
                .Select(line => line.Split(','))
                .GroupBy(row => (row[0], row[1]), row => double.Parse(row[^1], null))
                .Select(cell => cell.ToArray()),
        ];
        double effect = cells[1].Average() - cells[0].Average() - cells[3].Average() + cells[2].Average();
        double error = Math.Sqrt(
            cells.Sum(cell => cell.Sum(y => Math.Pow(y - cell.Average(), 2)) / cell.Length / cell.Length)
        );
        foreach (string flags in (string[])["--treated law", "--treated law --method callaway-santanna"])
        {
            Assert.Contains("people as independent", Run(csv, flags).ReplaceLineEndings(" "), StringComparison.Ordinal);
            Check.Close([effect, error], [scratch.First.Number("att"), scratch.First.Number("standard_error")], 1e-10);
        }
        Run(csv, "--treated law", "regress");
        Check.Relative(error, scratch.Table("regression.csv").Numbers("se")[0], 0.01);
    }

    /// <summary>An influence value is how the estimate moves with a place's weight, but for the factor on the controls.</summary>
    [Theory, InlineData("people"), InlineData("triple")]
    public void TheInfluenceIsTheDerivativeInAPlacesWeight(string design)
    {
        const double Step = 1e-6;
        PanelColumns columns = SimulatedDesign.Columns[design];
        columns = design == "triple" ? columns with { Covariates = ["trait"] } : columns;
        Estimate estimate = Within.Estimate(new PanelSource(new SimulatedDesign(200, seed: 1).File(), columns).Build());
        double[] influence = new AnalyticInference { Draws = 10 }
            .Run(estimate)
            .Influences![0]!.Influence;
        Grid grid = estimate.Grid;
        for (int place = 0; place < influence.Length; place += 25)
        {
            int[] units = grid.Blocks()[place];
            double[] factors = Vec.Of(grid.UnitCount, unit => units.Contains(unit) ? 1 + Step : 1);
            Grid heavier = grid with { Weights = grid.Weights!.Map(weights => weights.ScaleRows(factors)) };
            double derivative = (Within.Estimate(estimate.Panel.With(heavier)).Att - estimate.Att) / Step;
            Assert.Equal(derivative, influence[place], 0.01 * Vec.Rms(influence) + 0.01 * Math.Abs(derivative));
        }
    }

    [Theory, InlineData(""), InlineData("--method callaway-santanna")]
    public void ATripleDifferenceTakesItsDatesFromThePlaceWhereRowsAreAbsent(string method)
    {
        string[] lines = new SimulatedDesign(24, seed: 1).Csv().TrimEnd().Split('\n');
        static string Flagged(string line) =>
            line.Split(',') is [_, _, var time, var adoption, ..]
            && adoption != "0"
            && string.CompareOrdinal(time, adoption) >= 0
                ? $"{line},1"
                : $"{line},0";
        string file = scratch.Write(
            "gaps.csv",
            string.Join('\n', lines[1..].Where((_, k) => k % 7 != 2).Select(Flagged).Prepend($"{lines[0]},on"))
        );
        double Att(string treatment)
        {
            scratch.Run(
                "estimate",
                file,
                $"--unit unit --time time --outcome triple --eligible eligible --cluster place --no-report {method} {treatment}"
            );
            return scratch.First.Number("att");
        }
        Assert.Equal(Att("--first-treated adoption"), Att("--treated on"), 1e-12);
    }

    [Fact]
    public void AnEstimatorSeesNoTreatedPersonsOutcome()
    {
        Grid grid = new PanelSource(new SimulatedDesign(8, seed: 1).File(), SimulatedDesign.Columns["people"])
            .Build()
            .WithAnticipation(1)
            .Grid;
        Survey seen = new UntreatedPanel(grid).Grid.People!;
        Assert.All(grid.Cells(), cell =>
            Assert.All(seen.Rows[cell.Unit][cell.Period], person =>
                Assert.Equal(grid.IsWithheld(cell.Unit, cell.Period), double.IsNaN(seen.Outcomes[person]))
            )
        );
    }

    private sealed record Person(int Place, int Wave, bool IsOn, int Female, double Age, double Weight, double Noise);
}
