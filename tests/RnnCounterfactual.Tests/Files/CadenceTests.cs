using System.Globalization;
using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>The periods that labels stand for: those without a row, and those that hold an adoption.</summary>
public sealed class CadenceTests : IDisposable
{
    private const string Mondays = "2024-02-26|2024-03-04|2024-03-11|2024-03-18|2024-03-25";
    private const string Sundays = "2024-02-25|2024-03-03|2024-03-10|2024-03-17|2024-03-24";

    private static readonly PanelColumns Zeros = new("u", "t", "y") { Absent = AbsentRows.Zero };

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("2024-01-01|2024-01-04|2024-01-09|2024-01-20|2024-02-02", 33, "2024-01-02")]
    [InlineData("2024-01-04|2024-01-05|2024-01-08|2024-01-09", 6, "2024-01-06")]
    [InlineData("2024-01-03|2024-01-17|2024-02-07|2024-04-24", 17, "2024-01-10")]
    [InlineData("2023-01-15|2023-03-15|2023-06-15|2024-01-15", 13, "2023-02-15")]
    [InlineData("2023-01-01|2023-03-01|2023-06-01|2024-01-01", 13, "2023-02")]
    [InlineData("2024-W01|2024-W03|2024-W08|2024-W20", 20, "2024-01-08")]
    [InlineData("2024-01-01 00:00|2024-01-01 05:00|2024-01-01 07:00|2024-01-02 09:00", 34, "2024-01-01 01:00:00")]
    [InlineData("2024-03-20 23:00|2024-03-22 23:00|2024-03-25 23:00|2024-04-05 22:00", 17, "2024-03-21 23:00:00")]
    [InlineData("1|4|9|20", 20, "2")]
    [InlineData("1950|1960|1975|2020", 15, "1955")]
    public void AbsentPeriodsAreZerosAtTheTrueStep(string labels, int periods, string firstAdded)
    {
        Panel panel = Read(labels, Zeros);
        Assert.Equal(periods, panel.Periods.Count);
        Assert.Equal(labels.Split('|').Length, panel.Grid.Outcomes.Row(0).Sum());
        Assert.Equal(firstAdded, panel.Periods[panel.Grid.Outcomes[0].IndexOf(0)].Label);
    }

    [Theory]
    [InlineData("2024-01-01|2024-01-15|2024-02-01|2024-02-15|2024-03-01|2024-03-15|2024-04-01")]
    [InlineData("2023-01-28|2023-02-25|2023-04-01|2023-04-29|2023-05-27|2023-07-01")]
    [InlineData("2024-01-31|2024-02-29|2024-03-28|2024-04-30|2024-05-31|2024-06-28")]
    [InlineData("2024-01-01|2024-01-08|2024-01-16|2024-01-22|2024-01-29")]
    public void UnevenStepsOfAWholeCalendarGetNoZeros(string labels) =>
        Assert.Equal(labels.Split('|'), Read(labels, Zeros).Periods.Select(period => period.Label));

    [Fact]
    public void ZerosReachTheStartAndTheEndAndSkipWhatIsExcluded()
    {
        PanelColumns columns = Zeros with { Start = "2024-01-03", End = "2024-01-12", ExcludePeriods = ["sunday"] };
        Panel panel = Read("2024-01-01|2024-01-05|2024-01-08|2024-01-19", columns);
        Assert.Equal([0, 0, 1, 0, 1, 0, 0, 0, 0], panel.Grid.Outcomes.Row(0));
        Assert.Equal([0, 1, 2, 3, 5, 6, 7, 8, 9], panel.Grid.Places!);
    }

    [Fact]
    public void ALargePanelOfZerosMayBeNearlyEmpty()
    {
        IEnumerable<string> rows = Vec.Of(300, unit => $"u{unit},{unit},1\n");
        Panel panel = TextInputTests.Read(Encoding.UTF8.GetBytes("u,t,y\n" + string.Concat(rows)), Zeros);
        Assert.Equal(300 * 299, panel.Grid.Outcomes.Data.Count(outcome => outcome == 0));
    }

    [Fact]
    public void TimesOfEventsHaveNoPeriodsToFill()
    {
        string file = scratch.Write(
            "events.csv",
            "t,y\n2024-01-01 09:14:07,1\n2024-01-03 17:40:31,1\n2024-01-04 02:05:18,1\n2024-01-19 11:00:02,1\n"
        );
        ToolRun run = scratch.Try("estimate", file, "--time t --outcome y --from 2024-01-10 --absent zero");
        Assert.Equal(2, run.Code);
        Assert.Contains("no common step", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("t", Mondays, "2024-03-13", "2024-03-11")]
    [InlineData("t", Mondays, "2024-03-17", "2024-03-11")]
    [InlineData("t", Mondays, "2024-03-11 14:00", "2024-03-11")]
    [InlineData("t", Mondays, "2024-03-27", "2024-03-25")]
    [InlineData("t", Mondays, "2024-03", "2024-02-26")]
    [InlineData("week_start", Sundays, "2024-03-13", "2024-03-10")]
    [InlineData("W/C", Sundays, "2024-03-11", "2024-03-10")]
    [InlineData("WeekEnding", Sundays, "2024-03-13", "2024-03-17")]
    [InlineData("week_end", Mondays, "2024-03-13", "2024-03-18")]
    [InlineData("t", "2024-01-01|2024-01-15|2024-01-29|2024-02-12", "2024-01-24", "2024-01-15")]
    [InlineData("t", "2023-02-01|2023-05-01|2023-08-01|2023-11-01", "2023-07-10", "2023-05-01")]
    [InlineData("t", "2020-06-30|2021-06-30|2022-06-30|2023-06-30", "2021-09-01", "2022-06-30")]
    [InlineData("t", "2024-04-01|2024-05-02|2024-06-03|2024-07-01", "2024-05-20", "2024-05-02")]
    [InlineData(
        "t",
        "2024-03-13 08:00|2024-03-13 09:00|2024-03-13 10:00|2024-03-13 11:00",
        "2024-03-13 10:30",
        "2024-03-13 10:00"
    )]
    [InlineData("period_start", "2024-01-05|2024-01-25|2024-03-08|2024-04-09", "2024-03-01", "2024-01-25")]
    [InlineData("first_year", "1990|1995|2000|2005", "1998", "1995")]
    [InlineData("t", "2003|2004|2005|2006", "20050301", "2005")]
    public void ThePeriodThatHoldsAnAdoptionIsTreated(string header, string labels, string date, string first)
    {
        foreach (Panel panel in Adopting(header, labels, date))
        {
            Assert.Equal(first, panel.Periods[panel.Adoption(0)].Label);
            Assert.DoesNotContain(double.NaN, panel.Grid.Outcomes.Data);
            Check.Warns(panel.Warnings, $"{date} in {first}");
        }
    }

    [Theory]
    [InlineData("t", Sundays, "2024-03-17", "2024-03-17")]
    [InlineData("week_ending", Sundays, "2024-03-11", "2024-03-17")]
    [InlineData("t", "2024-01-15|2024-02-15|2024-03-15|2024-04-15", "2024-03", "2024-03-15")]
    [InlineData("t", "2024-04-01|2024-05-02|2024-06-03|2024-07-01", "2024-06", "2024-06-03")]
    [InlineData("t", "2020-07-01|2021-07-01|2022-07-01|2023-07-01", "2022", "2022-07-01")]
    [InlineData(
        "t",
        "2024-01-01 12:00|2024-01-02 12:00|2024-01-03 12:00|2024-01-04 12:00",
        "2024-01-03",
        "2024-01-03 12:00"
    )]
    [InlineData("t", "2024-01-04|2024-01-05|2024-01-08|2024-01-09", "2024-01-06", "2024-01-08")]
    [InlineData("t", "1992|1994|1996|1998", "1995", "1996")]
    [InlineData("t", "1992-02-15|1992-11-05", "1992-04-01", "1992-11-05")]
    public void APeriodThatEndsBeforeAnAdoptionStaysHistory(string header, string labels, string date, string first)
    {
        foreach (Panel panel in Adopting(header, labels, date))
        {
            Assert.Equal(first, panel.Periods[panel.Adoption(0)].Label);
            Assert.DoesNotContain(panel.Warnings, warning => warning.Contains("inside", StringComparison.Ordinal));
        }
    }

    [Fact]
    public void AnAbsentWeekThatHoldsTheAdoptionIsATreatedZero()
    {
        PanelColumns columns = Zeros with { FirstTreated = "g" };
        foreach (string labels in new[] { "2024-02-26|2024-03-04|2024-03-18", "2024-W09|2024-W10|2024-W12" })
            Assert.Equal(2, Read(labels, columns, "2024-03-13").Adoption(0));
    }

    /// <summary>Sundays open the weeks of one file and close those of the other, and nothing in either says which.</summary>
    [Theory]
    [InlineData("did", 0), InlineData("did", -6), InlineData("callaway-santanna", 0), InlineData("sdid", -6)]
    [InlineData("de-chaisemartin", 0), InlineData("callaway-santanna --cross-sections", 0)]
    public void AWeekInDoubtIsNeitherHistoryNorEffect(string method, int firstDay)
    {
        // The effect is one a day. From Monday on, it fills six days of one file's week and all of the other's.
        var launch = new DateTime(2024, 3, 11);
        var rows = new StringBuilder("unit,date,y,launch\n");
        for (int unit = 0; unit < 6; unit++)
        {
            for (int week = 0; week < 16; week++)
            {
                DateTime label = new DateTime(2024, 1, 7).AddDays(7 * week);
                int days = unit < 2 ? Vec.Range(7).Count(day => label.AddDays(firstDay + day) >= launch) : 0;
                string adoption = unit < 2 ? "2024-03-11" : "";
                rows.Append(
                    CultureInfo.InvariantCulture,
                    $"u{unit},{label:yyyy-MM-dd},{unit + week * week + days},{adoption}\n"
                );
            }
        }
        string said = scratch.Run(
            "estimate",
            scratch.Write("weeks.csv", rows.ToString()),
            $"--unit unit --time date --outcome y --first-treated launch --method {method} --inference none --no-report"
        );
        Assert.Equal(7, scratch.First.Number("att"), 1e-6);
        Assert.Contains("neither as history nor in any effect", said, StringComparison.Ordinal);
    }

    [Fact]
    public void WeeksAsCountsOfDaysAreInDoubtToo()
    {
        Panel panel = Read("45348|45355|45362|45369", new PanelColumns("u", "t", "y") { FirstTreated = "g" }, "45364");
        Assert.Equal(2, panel.Adoption(0));
        Assert.Equal([1, 1, double.NaN, 1], panel.Grid.Outcomes.Row(0));
    }

    [Fact]
    public void AnAdoptionAfterTheLastWeekIsRefused()
    {
        string file = scratch.Write(
            "weeks.csv",
            "t,y\n" + string.Concat(Mondays.Split('|').Select(day => $"{day},1\n"))
        );
        ToolRun run = scratch.Try("estimate", file, "--time t --outcome y --from 2024-04-01");
        Assert.Equal(2, run.Code);
        Assert.Contains("after the last period", run.Error, StringComparison.Ordinal);
    }

    /// <summary>The same adoption of unit a, given in both ways.</summary>
    private static Panel[] Adopting(string header, string labels, string date)
    {
        var columns = new PanelColumns("u", header, "y");
        return
        [
            Read(labels, columns with { TreatedUnits = ["a"], From = date }),
            Read(labels, columns with { FirstTreated = "g" }, date),
        ];
    }

    /// <summary>Units a and b, with an outcome of one in each of the given periods.</summary>
    private static Panel Read(string labels, PanelColumns columns, string adoptionOfA = "")
    {
        IEnumerable<string> rows = labels.Split('|').Select(label => $"a,{label},1,{adoptionOfA}\nb,{label},1,\n");
        return TextInputTests.Read(Encoding.UTF8.GetBytes($"u,{columns.Time},y,g\n" + string.Concat(rows)), columns);
    }
}
