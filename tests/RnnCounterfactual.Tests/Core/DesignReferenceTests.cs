using System.Text.Json;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>Counts, survey rows, triple differences, doses, subgroups and several outcomes, against the R packages.</summary>
public sealed class DesignReferenceTests : IDisposable
{
    private const string Castle = "--unit state --time year --treated treated";
    private const string Analytic = "--method callaway-santanna --inference analytic --never-treated";
    private const string Voters =
        "--unit state --time year --outcome voted --first-treated first_treat --cross-sections --weights weight";
    private const string Published = "--method callaway-santanna";
    private const string Traits = "--covariates age,female,college";
    private const string Crops =
        "--unit household --time year --outcome saving --first-treated first_treat --eligible eligible --cluster county";
    private const string Drinking =
        "--unit id --time year --outcome rate --first-treated first_treat --eligible eligible --cluster state";
    private const string Papers = "--unit county --time year --outcome turnout --dose newspapers";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    private static string Data(string name) => Needs.Data($"designs/{name}.csv");

    private static void SevenDigits(double expected, double actual) =>
        Assert.Equal(expected, actual, 2e-7 * Math.Abs(expected) + 1e-10);

    /// <summary>Holds every term of a case against ours, and fails on one that we lack. Where DRDID's error has a wrong sign, the corrected one counts.</summary>
    private static void Matches(string file, string name, Func<string, (double Estimate, double? Error)?> ours)
    {
        Sheet expected = SheetReader
            .Read(Data($"expected/{file}"), new FileFormat())
            .Where(new Dictionary<string, string> { ["case"] = name });
        double[] errors = expected.Numbers("se");
        double[] corrected = expected.Find("se_own") < 0 ? errors : expected.Numbers("se_own");
        Assert.NotEqual(0, expected.RowCount);
        foreach (var (row, term) in expected.Texts("term").Index())
        {
            var (estimate, error) = ours(term)
                ?? throw new InvalidOperationException($"The term '{term}' of '{name}' is not compared.");
            SevenDigits(expected.Numbers("estimate")[row], estimate);
            if (error is not null)
                SevenDigits(double.IsNaN(corrected[row]) ? errors[row] : corrected[row], error.Value);
        }
    }

    private static double Field(JsonElement estimate, string name) => estimate.GetProperty(name).GetDouble();

    private (double, double) Row(string table, string value, params string[] filters)
    {
        Sheet row = scratch.Table(table).Where(filters.Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]));
        return (Assert.Single(row.Numbers(value)), row.Numbers("se")[0]);
    }

    private (double, double) Slope =>
        (scratch.Table("regression.csv").Numbers("estimate")[0], scratch.Table("regression.csv").Numbers("se")[0]);

    private (double, double) Att => (Field(scratch.First, "att"), Field(scratch.First, "standard_error"));

    private (double, double?)? Staggered(string term, int yearsInPeriod = 1) =>
        term.Split('_') switch
        {
            ["simple"] => Att,
            ["att", var cohort, var time] => Row(
                "callaway-santanna-group-time.csv",
                "effect",
                "cohort",
                cohort,
                "time",
                time
            ),
            ["event", var time] => Row(
                "event-study.csv",
                "estimate",
                "event_time",
                $"{int.Parse(time, null) / yearsInPeriod}"
            ),
            _ => null,
        };

    private string Run(string command, string file, string flags) => scratch.Run(command, file, $"{flags} --no-report");

    private (double, double) PoissonRegression(string flags)
    {
        string said = Run("regress", Data("castle_counts"), $"{Castle} --outcome justifiable --family poisson {flags}");
        Assert.Contains("only zeros", said, StringComparison.Ordinal);
        Assert.Equal(528, Field(scratch.Summary, "observations"));
        SevenDigits(100 * (Math.Exp(Slope.Item1) - 1), Field(scratch.Summary, "percent_effect"));
        return Slope;
    }

    /// <summary>etwfe's cohort effects are our unit effects once each cohort is summed into one unit. Its errors are not ours.</summary>
    [ReferenceFact]
    public void CountsAreFixestsAndByCohortEtwfes()
    {
        var columns = new PanelColumns("state", "year", "justifiable") { Treated = "treated", Exposure = "population" };
        Grid states = PanelFile.Read(Data("castle_counts"), columns).Grid;
        (double, double?) OfLogs(int scale)
        {
            Panel logs = (states with { Exposure = null }).Map(y => Math.Log(1 + scale * y)).Panel();
            Coefficient slope = PanelRegression.TwoWay(logs).Coefficients[0];
            return (slope.Value, slope.StandardError);
        }

        int[][] cohorts = [.. Vec.Range(states.UnitCount).GroupBy(states.Adoption).Select(units => units.ToArray())];
        Matrix Summed(Matrix values) =>
            Matrix.Of(cohorts.Length, values.Columns, (k, t) => cohorts[k].Sum(unit => values[unit, t]));
        Grid summed = states.PickUnits(Array.ConvertAll(cohorts, units => units[0])) with
        {
            Outcomes = Summed(states.Outcomes),
            Exposure = states.Exposure!.Map(Summed),
        };
        Estimate estimate = new Poisson().Estimate(summed.Panel());
        (double, double?) ByCohort(string scale, int? time)
        {
            Cell[] cells =
            [
                .. summed
                    .TreatedCells()
                    .Where(cell => time is null || cell.Period - summed.Adoption(cell.Unit) == time),
            ];
            double observed = cells.Sum(cell => summed.Outcomes[cell.Unit, cell.Period]);
            double predicted = cells.Sum(cell => estimate.Counterfactual(summed.Units[cell.Unit])[cell.Period]);
            return (
                scale == "level"
                    ? (observed - predicted) / cells.Sum(cell => cohorts[cell.Unit].Length)
                    : Math.Log(observed / predicted),
                null
            );
        }

        Matches("counts", "castle", term => term.Split('_') switch
            {
                ["twfe"] => PoissonRegression("--exposure population"),
                ["twfe", "no", "offset"] => PoissonRegression(""),
                ["log1p", var scale] => OfLogs(int.Parse(scale[1..], null)),
                ["etwfe", "level" or "logratio"] parts => ByCohort(parts[1], null),
                ["etwfe", "level" or "logratio", var time] parts => ByCohort(parts[1], int.Parse(time[1..], null)),
                _ => null,
            });
    }

    [ReferenceTheory]
    [InlineData("cps_dr_notyet", $"{Traits} --cluster person")]
    [InlineData("cps_none", "--never-treated --cluster person")]
    [InlineData("cps_dr", $"{Traits} --never-treated --cluster person")]
    [InlineData("cps_reg", $"{Traits} --never-treated --cluster person --form regression")]
    [InlineData("cps_ipw", $"{Traits} --never-treated --cluster person --form ipw")]
    [InlineData("cps_dr_cluster", $"{Traits} --never-treated")]
    public void CrossSectionsAreDids(string name, string flags)
    {
        IEnumerable<string> numbered = File.ReadLines(Data("cps_turnout"))
            .Select((line, k) => $"{line},{(k == 0 ? "person" : k)}");
        Run("estimate", scratch.Write("people.csv", string.Join('\n', numbered)), $"{Voters} {Published} {flags}");
        Matches("cross_sections", name, term => Staggered(term, yearsInPeriod: 2));
        Assert.Equal(22_013, Field(scratch.First, "observations"));
    }

    [ReferenceFact]
    public void ARegressionOnPeopleIsFixests()
    {
        Run("regress", Data("cps_turnout"), $"{Voters} {Traits}");
        Matches("cross_sections", "cps", term => term == "twfe" ? Slope : null);
    }

    [ReferenceTheory]
    [InlineData("crop_none", "crop_insurance", Crops)]
    [InlineData("crop_dr", "crop_insurance", $"{Crops} --covariates hhsize,age")]
    [InlineData("crop", "crop_insurance", Crops)]
    [InlineData("drinking_age", "drinking_age", Drinking)]
    public void TripleDifferencesAreTriplediffsAndFixests(string name, string file, string flags)
    {
        Run("regress", Data(file), flags);
        (double, double) slope = Slope;
        Run("estimate", Data(file), $"{flags} {Published}");
        Matches("triple", name, term => term == "regression" ? slope : Staggered(term));
    }

    /// <summary>Every state has one group of each kind, so pooling the states does no harm here.</summary>
    [ReferenceFact]
    public void WithEqualSharesTheDefaultTripleDifferenceIsTriplediffs()
    {
        Run("estimate", Data("drinking_age"), $"{Drinking} --never-treated");
        SevenDigits(-4.289825114, Att.Item1);

        // Ours also makes up for the degree of freedom that the controls' mean takes.
        Assert.InRange(Att.Item2 / 2.377742222, 1, 1.01);
    }

    [ReferenceFact]
    public void DosesAreThoseOfTheAuthorsPackage()
    {
        const string Doses = "de-chaisemartin-dose-effects.csv";
        Run("regress", Data("newspapers"), Papers);
        (double, double) slope = Slope;
        Assert.Contains(
            "53 units went both above and below",
            Run("estimate", Data("newspapers"), $"{Papers} --horizons=-3..2"),
            StringComparison.Ordinal
        );
        static string Time(string kind, string number) =>
            $"{(kind == "Effect" ? 1 : -1) * int.Parse(number, null) - 1}";
        Matches("doses", "newspapers", term => term.Split('_') switch
            {
                ["Effect" or "Placebo", var number] parts => Row(
                    "event-study.csv",
                    "estimate",
                    "event_time",
                    Time(parts[0], number)
                ),
                ["norm", var kind, var number] => Row(
                    Doses,
                    "effect",
                    "kind",
                    "normalised",
                    "event_time",
                    Time(kind, number)
                ),
                ["Av", ..] => (
                    Field(scratch.First, "average_total_effect"),
                    Field(scratch.First, "average_total_standard_error")
                ),
                ["p", "placebos"] => (scratch.Table(Doses).Numbers("p_value")[^1], null),
                ["twfe"] => slope,
                _ => null,
            });

        Assert.Equal([597, 711, 674, 645], scratch.Table(Doses).Numbers("switchers")[2..6]);
    }

    [ReferenceFact]
    public void SubgroupsSayWhoseControlsTheyHave()
    {
        const string Flags =
            $"--unit county --time year --outcome lemp --first-treated first_treat {Analytic} --by large";
        double Last(string column) => scratch.Table("callaway-santanna-differences.csv").Numbers(column)[^1];
        Assert.Contains("share all controls", Run("estimate", Data("minimum_wage"), Flags), StringComparison.Ordinal);
        Assert.Equal(0.0096, Last("p_value"), 1e-4);

        Assert.Contains(
            "its own controls",
            Run("estimate", Data("minimum_wage"), $"{Flags} --own-controls"),
            StringComparison.Ordinal
        );
        Matches("subgroups_outcomes", "subgroup", term =>
            Row("effects.csv", "effect", "kind", "subgroup", "label", term[^1..])
        );
        Check.Close([0.02792004, 0.1735065], [Last("difference"), Last("p_value")], 1e-7);
    }

    [ReferenceFact]
    public void SeveralOutcomesAreMultcomps()
    {
        string[] outcomes = ["l_homicide", "l_burglary", "l_assault", "l_robbery"];
        Run(
            "estimate",
            Data("castle_counts"),
            $"{Castle} {Analytic} {string.Join(' ', outcomes.Select(name => $"--outcome {name}"))}"
        );
        double[] Fields(string name) =>
            Vec.Of(outcomes.Length, k => Field(scratch.Summary.GetProperty("estimates")[k], name));
        Matches("subgroups_outcomes", "outcomes", term =>
            Row("effects.csv", "effect", "kind", "overall", "outcome", term)
        );
        Check.Close([0.01746079, 0.1001153, 0.4124951, 0.4286927], Fields("holm_p_value"), 1e-7);
        Check.Close([0.0169, 0.0960, 0.3674, 0.4287], Fields("step_down_p_value"), 0.003);
        Assert.Equal(10.91279, Fields("joint_statistic")[0], 1e-5);
        Assert.Equal(0.02756183, Fields("joint_p_value")[0], 1e-8);
    }
}
