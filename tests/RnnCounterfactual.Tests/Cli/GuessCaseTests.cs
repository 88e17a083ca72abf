using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Made-up files that leave something open, and on which a silent guess gives a wrong answer.</summary>
public sealed class GuessCaseTests : IDisposable
{
    private const string Dated = "--unit id --time year --outcome y --first-treated g";
    private const string Flagged = "--unit unit --time time --outcome y --treated d";
    private const string Markets = "--unit geo --time date --outcome y";
    private const string Cs = "--method callaway-santanna --inference analytic";
    private const string Quick = "--method did --inference none";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("adopts-after-end", $"{Dated} {Cs} --anticipation 1", 2.0138, 1e-4, "adopt after 20")]
    [InlineData(
        "anticipation-end",
        $"{Flagged} --anticipation 2 --end 10 --method sdid --inference none",
        1,
        0.15,
        "adopt after 10"
    )]
    [InlineData(
        "blank-in-sum",
        $"--unit region --time week --outcome sales --treated d --aggregate sum {Quick}",
        22.03,
        0.01,
        "blank term"
    )]
    [InlineData("covariate-gap", $"{Dated} {Cs} --covariates x --form regression", 2.0446, 1e-4, "Filled")]
    [InlineData("moving-weights", $"{Dated} {Cs} --weights w --never-treated", 2.379, 1e-3, "those of its own period")]
    [InlineData(
        "orders",
        $"--unit store --time date --outcome amount --aggregate sum --treated-units s01,s02,s03,s04 --from 2024-02-10 --absent zero {Quick}",
        7.781,
        1e-3,
        "taken as zero"
    )]
    [InlineData(
        "holiday-zeros",
        $"{Markets} --treated-units m01,m02 --from 2024-12-20 --transform log --exclude-periods 2024-11-28,2024-12-25 {Quick}",
        0.0965,
        1e-4,
        "2 excluded periods"
    )]
    public void TheEstimateIsRightAndSaysWhatWasDone(
        string name,
        string flags,
        double effect,
        double tolerance,
        string words
    )
    {
        Assert.Contains(words, Run("estimate", name, flags), StringComparison.Ordinal);
        Assert.Equal(effect, scratch.First.Number("att"), tolerance);
    }

    [Theory]
    [InlineData(
        "estimate",
        "level-only-treated",
        $"{Dated} {Cs} --covariates sector --form regression",
        "No control has 'sector=tech', which 12 of the 24"
    )]
    [InlineData("estimate", "bad-control", $"{Flagged} --covariates x {Quick}", "'x' jumps by")]
    [InlineData("estimate", "adoption-row-absent", $"{Flagged} {Quick}", "adoption date of 3 units open")]
    [InlineData("estimate", "all-adopt", $"{Dated} {Cs} --anticipation 1", "the 36 treated units")]
    [InlineData("regress", "analytic-heavy-weights", $"{Flagged} --weights w", "count as 4.1 equal ones")]
    [InlineData("regress", "twfe-no-warning", Flagged, "Adoption is staggered")]
    [InlineData("design", "zero-market", $"{Markets} --treated-count 2 --duration 14 --method did", "m03, m11.")]
    [InlineData(
        "design",
        "stopped-market",
        $"{Markets} --treated-count 2 --duration 14 --method did --transform log",
        ": m07."
    )]
    public void TheCauseIsNamed(string command, string name, string flags, string words) =>
        Assert.Contains(words, Run(command, name, flags), StringComparison.Ordinal);

    [Fact]
    public void GapsRaiseNoFalseAlarm()
    {
        string printed = Run("estimate", "unbalanced", $"{Dated} {Cs} --covariates x --cluster county");
        Assert.All(["spell them alike", "later changes", "Filled"], alarm =>
            Assert.DoesNotContain(alarm, printed, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AZeroOnAHolidayBlamesThePeriod() =>
        Assert.Contains(
            "--exclude-periods",
            scratch
                .Try(
                    "estimate",
                    File("holiday-zeros"),
                    $"{Markets} --treated-units m01,m02 --from 2024-12-20 --transform log {Quick}"
                )
                .Refusal(),
            StringComparison.Ordinal
        );

    [Fact]
    public void AFilledOutcomeDecidesNoShare()
    {
        Run("design", "small-market-gaps", $"{Markets} --treated-count 2 --duration 7 --method did --min-share 0.1");
        Assert.All(scratch.Table("designs.csv").Numbers("share"), share => Assert.InRange(share, 0.1, 1));
    }

    [Theory]
    [InlineData("long-history", "--unit id --time week --outcome y --first-treated g")]
    [InlineData("pretest-parallel", Flagged)]
    [InlineData("anticipation-pretest", $"{Dated} --anticipation 2")]
    [InlineData("all-adopt", $"{Dated} --anticipation 1")]
    public void ParallelTrendsPassThePreTest(string name, string flags)
    {
        Run("estimate", name, $"{flags} {Cs}");
        Assert.InRange(scratch.First.Number("pre_test_p_value"), 0.05, 1);
    }

    [Fact]
    public void SensitivityIsNoSurerThanTheHeadline()
    {
        string printed = Run(
            "estimate",
            "sensitivity-small-cohorts",
            $"{Flagged} --method callaway-santanna --check sensitivity --magnitudes 1 --smoothness 0"
        );
        Assert.Contains("rests on the analytic covariance", printed, StringComparison.Ordinal);
        var parallel = scratch.First.GetProperty("sensitivity").GetProperty("intervals")[0];
        Assert.Equal(
            scratch.First.Number("upper") - scratch.First.Number("lower"),
            parallel.Number("upper") - parallel.Number("lower"),
            1e-6
        );
    }

    [Fact]
    public void AnOmittedPeriodIsTheReference()
    {
        Run("bounds", "reference-omitted", "--check sensitivity --magnitudes 1 --smoothness 0");
        var smooth = scratch.Summary.GetProperty("sensitivity").GetProperty("intervals")[2];
        Check.Close([0.929, 1.071], [smooth.Number("lower"), smooth.Number("upper")], 1e-3);
    }

    [Fact]
    public void WeekdaysAndRangesAreExcludedAndADayWithoutAnyRowIsZero()
    {
        DateOnly[] days = [.. Vec.Of(21, k => new DateOnly(2024, 1, 1).AddDays(k)).Where(day => day.Day != 10)];
        string rows = string.Concat(from unit in "ab" from day in days select $"{unit},{day:yyyy-MM-dd},1\n");
        var columns = new PanelColumns("unit", "day", "y")
        {
            ExcludePeriods = ["Sunday", "2024-01-02..2024-01-04"],
            Absent = AbsentRows.Zero,
        };
        Panel panel = PanelFile.Read(scratch.Write("days.csv", "unit,day,y\n" + rows), columns);

        int[] kept = [1, 5, 6, 8, 9, 10, 11, 12, 13, 15, 16, 17, 18, 19, 20];
        Assert.Equal(kept.Select(day => $"2024-01-{day:00}"), panel.Periods.Select(period => period.Label));
        Assert.Equal(kept.Select(day => day == 10 ? 0.0 : 1), panel.Grid.Outcomes.Row(0));
        Assert.Equal(kept.Select(day => day - 1), panel.Grid.Places!);
    }

    [Fact]
    public void ADeclaredCategoryGetsIndicators()
    {
        string file = scratch.Write("codes.csv", "unit,time,y,party\na,1,1,1\na,2,1,2\nb,1,1,3\nb,2,1,1\n");
        var columns = new PanelColumns("unit", "time", "y") { Covariates = ["party"], Categorical = ["Party"] };
        Assert.Equal(["party=2", "party=3"], PanelFile.Read(file, columns).Covariates);
        Check.Refuses(() => PanelFile.Read(file, columns with { Covariates = [] }), "'Party' is not among them");
    }

    private static string File(string name) => Needs.Fixture($"cases/answers/{name}.csv");

    private string Run(string command, string name, string flags) =>
        scratch.Run(command, File(name), $"{flags} --no-report");
}
