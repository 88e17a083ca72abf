using System.Text.Json;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Counts, survey rows, triple differences, doses, subgroups and several outcomes, against the R packages.</summary>
public sealed class DesignReferenceTests : IDisposable
{
    private const string Castle = "--unit state --time year --treated treated";
    private const string Analytic = "--method callaway-santanna --inference analytic --never-treated";
    private const string Voters =
        "--unit state --time year --outcome voted --first-treated first_treat --cross-sections --weights weight";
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

    /// <summary>Holds every term of a case against ours. Where DRDID's error has a wrong sign, the corrected one counts.</summary>
    private static void Matches(string file, string name, Func<string, (double Estimate, double Error)?> ours)
    {
        Sheet expected = SheetReader
            .Read(Data($"expected/{file}"), new FileFormat())
            .Where(new Dictionary<string, string> { ["case"] = name });
        double[] errors = expected.Numbers("se");
        double[] corrected = expected.Find("se_own") < 0 ? errors : expected.Numbers("se_own");
        var compared = expected
            .Texts("term")
            .Select((term, row) => (Row: row, Ours: ours(term)))
            .Where(own => own.Ours is not null)
            .ToArray();
        Assert.NotEmpty(compared);
        foreach (var (row, own) in compared)
        {
            SevenDigits(expected.Numbers("estimate")[row], own!.Value.Estimate);
            SevenDigits(double.IsNaN(corrected[row]) ? errors[row] : corrected[row], own.Value.Error);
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

    private (double, double)? Staggered(string term, int yearsInPeriod = 1) =>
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

    [ReferenceTheory, InlineData("twfe", "--exposure population"), InlineData("twfe_no_offset", "")]
    public void APoissonRegressionIsFixests(string term, string flags)
    {
        Assert.Contains(
            "only zeros",
            Run("regress", Data("castle_counts"), $"{Castle} --outcome justifiable --family poisson {flags}"),
            StringComparison.Ordinal
        );
        Matches("counts", "castle", own => own == term ? Slope : null);
        Assert.Equal(528, Field(scratch.Summary, "observations"));
        SevenDigits(100 * (Math.Exp(Slope.Item1) - 1), Field(scratch.Summary, "percent_effect"));
    }

    [ReferenceTheory, InlineData(1), InlineData(100)]
    public void TheLogOfOnePlusACountDependsOnItsUnits(int scale)
    {
        Panel counts = PanelFile.Read(Data("castle_counts"), "state", "year", "justifiable", "treated");
        Coefficient slope = PanelRegression.TwoWay(counts.Grid.Map(y => Math.Log(1 + scale * y)).Panel()).Coefficients[
            0
        ];
        Matches("counts", "castle", term => term == $"log1p_x{scale}" ? (slope.Value, slope.StandardError) : null);
    }

    [ReferenceFact]
    public void PoissonIsEtwfes()
    {
        Run(
            "estimate",
            Data("castle_counts"),
            $"{Castle} --outcome justifiable --method poisson --exposure population"
        );
        Matches("counts", "castle", term => term.Split('_') switch
            {
                ["etwfe", "level"] => Att,
                ["etwfe", "level", var time] => Row("event-study.csv", "estimate", "event_time", time[1..]),
                ["etwfe", "logratio"] => (
                    Field(scratch.First, "log_ratio"),
                    Field(scratch.First, "log_ratio_standard_error")
                ),
                ["etwfe", "logratio", var time] => Row("poisson-ratios.csv", "log_ratio", "event_time", time[1..]),
                _ => null,
            });
        SevenDigits(100 * (Math.Exp(Field(scratch.First, "log_ratio")) - 1), Field(scratch.First, "percent_effect"));
    }

    [ReferenceTheory]
    [InlineData("cps_none", "--never-treated --cluster person")]
    [InlineData("cps_dr", $"{Traits} --never-treated --cluster person")]
    [InlineData("cps_reg", $"{Traits} --never-treated --cluster person --form regression")]
    [InlineData("cps_ipw", $"{Traits} --never-treated --cluster person --form ipw")]
    [InlineData("cps_dr_cluster", $"{Traits} --never-treated")]
    public void CrossSectionsAreDids(string name, string flags)
    {
        IEnumerable<string> numbered = File.ReadLines(Data("cps_turnout"))
            .Select((line, k) => $"{line},{(k == 0 ? "person" : k)}");
        Run("estimate", scratch.Write("people.csv", string.Join('\n', numbered)), $"{Voters} {flags}");
        Matches("cross_sections", name, term => Staggered(term, yearsInPeriod: 2));
        Assert.Equal(22_013, Field(scratch.First, "observations"));
    }

    [ReferenceFact]
    public void ARegressionOnPeopleIsFixests()
    {
        Run("regress", Data("cps_turnout"), $"{Voters} {Traits}");
        Check.Close([-0.006506505, 0.01439118], [Slope.Item1, Slope.Item2], 1e-8);
    }

    [ReferenceTheory]
    [InlineData("crop_none", "crop_insurance", Crops)]
    [InlineData("crop_dr", "crop_insurance", $"{Crops} --covariates hhsize,age")]
    [InlineData("drinking_age", "drinking_age", Drinking)]
    public void TripleDifferencesAreTriplediffs(string name, string file, string flags)
    {
        Run("estimate", Data(file), flags);
        Matches("triple", name, term => Staggered(term));
    }

    [ReferenceTheory, InlineData("crop", "crop_insurance", Crops), InlineData("drinking_age", "drinking_age", Drinking)]
    public void ATripleRegressionIsFixests(string name, string file, string flags)
    {
        Run("regress", Data(file), flags);
        Matches("triple", name, term => term == "regression" ? Slope : null);
    }

    [ReferenceFact]
    public void DosesAreThoseOfTheAuthorsPackage()
    {
        const string Doses = "de-chaisemartin-dose-effects.csv";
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
                _ => null,
            });
        SevenDigits(0.9884894356, scratch.Table(Doses).Numbers("p_value")[^1]);
        Assert.Equal([597, 711, 674, 645], scratch.Table(Doses).Numbers("switchers")[2..6]);

        Run("regress", Data("newspapers"), Papers);
        Matches("doses", "newspapers", term => term == "twfe" ? Slope : null);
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
