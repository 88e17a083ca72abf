using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

public class PeriodTests
{
    private static readonly PanelColumns Columns = new("u", "t", "y") { TreatedUnits = ["a"] };

    /// <summary>Consecutive periods, and another spelling of the third.</summary>
    public static TheoryData<string, string> Calendars =>
        new()
        {
            { "1998-99|1999-00|2000-01|2001-02", "2000/01" },
            { "2003/04|2004/05|2005/06|2006/07", "2005-2006" },
            { "98/99|99/00|00/01|01/02", "2000/01" },
            { "FY98|FY99|FY00|FY01", "FY2000" },
            { "FY 2018-19|FY 2019-20|FY 2020-21|FY 2021-22", "2020-21" },
            { "2019|2020|2021 (p)|2022*", "2021" },
            { "3Q99|4Q99|1Q00|2Q00", "2000Q1" },
            { "99Q3|99Q4|00Q1|00Q2", "2000" },
            { "Q3 2019|Q4 2019|Q1 2020|Q2 2020", "2020-01-01" },
            { "2019-T3|2019-T4|2020-T1|2020-T2", "2020Q1" },
            { "3. Quartal 2019|4. Quartal 2019|1. Quartal 2020|2. Quartal 2020", "2020Q1" },
            { "20193|20194|20201|20202", "2020Q1" },
            { "2019.3|2019.4|2020.1|2020.2", "2020Q1" },
            { "2019.5|2019.75|2020|2020.25", "2020Q1" },
            { "2019.833|2019.917|2020|2020.083", "2020m1" },
            { "2019Q3|2019-10-01|2020Q1|2020m4", "2020-01" },
            { "2019S1|2019S2|2020S1|2020S2", "2020H1" },
            { "201911|201912|202001|202002", "2020-01" },
            { "2019.09|2019.1|2019.11|2019.12", "2019-11" },
            { "2019.8|2019.9|2019.10|2019.11", "2019-10" },
            { "11.2019|12.2019|1.2020|2.2020", "2020-01" },
            { "Nov-99|Dec-99|Jan-00|Feb-00", "2000-01" },
            { "juin 2020|juil. 2020|août 2020|sept. 2020", "2020-08" },
            { "Jänner 2020|Februar 2020|März 2020|April 2020", "2020-03" },
            { "nov 2019|dic 2019|enero de 2020|feb 2020", "2020-01" },
            { "mag-2020|giu-2020|lug-2020|ago-2020", "2020-07" },
            { "2020 jan|2020 feb|2020 mrt|2020 apr", "2020M03" },
            { "2020-01-31|2020-02-29|2020-03-31|2020-04-30", "2020-03" },
            { "2020-W52|2020-W53|2021-W01|2021-W02", "2021-01-04" },
            { "2020w51|2020w52|2021w1|2021w2", "2021-01-01" },
            { "2014-W52|2014-W53|2015-W01|2015-W02", "2015-01-04" },
            { "20191230|20191231|20200101|20200102", "2020-01-01" },
            { "2024093022|2024093023|2024100100|2024100101", "2024-10-01" },
            { "2024-09-30 22:00|2024-09-30 23:00|2024-10-01 00:00|2024-10-01 01:00", "2024100100" },
            { "202409302330|202409302345|202410010000|202410010015", "2024100100" },
            { "30/12/19|31/12/19|01/01/20|02/01/20", "2020-01-01" },
            { "30dec2019|31dec2019|01jan2020|02jan2020", "Jan 1st, 2020" },
            {
                "2020-02-01T00:00:00-05:00|2020-03-01T00:00:00-05:00|2020-04-01T00:00:00-04:00|2020-05-01T00:00:00-04:00",
                "2020-04"
            },
            {
                "2021-10-31 01:00+02:00|2021-10-31 02:00+02:00|2021-10-31 02:00+01:00|2021-10-31 03:00+01:00",
                "2021-10-31T01:00Z"
            },
            {
                "2021-03-28 00:00+01:00|2021-03-28 01:00+01:00|2021-03-28 03:00+02:00|2021-03-28 04:00+02:00",
                "2021-03-28 03:00"
            },
        };

    [Theory, MemberData(nameof(Calendars))]
    public void ASpellingGivesItsOrderAndItsCalendar(string labels, string third)
    {
        foreach (string from in new[] { third, labels.Split('|')[2] })
        {
            Panel panel = Read(labels, Columns with { From = from });
            Assert.Equal(labels.Split('|'), panel.Periods.Select(period => period.Label));
            Assert.Equal(2, panel.Adoption(0));
            Assert.Empty(panel.Warnings);
        }
    }

    [Theory]
    [InlineData("Jan-30|Jan-31|Feb-01|Feb-02", "Feb-01", "four digits")]
    [InlineData("2019Q3|2019Q4|2019|2020Q1", "2019Q4", "different kinds")]
    [InlineData("1|2|3|4", "2019-03", "not a period on the calendar")]
    [InlineData("2008-09|2009-10|2010-11|2011-12", "2010-03-01", "not a period on the calendar")]
    public void WhatIsAmbiguousIsRefused(string labels, string from, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => Read(labels, Columns with { From = from })).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [
        InlineData("2018Q4|2019Q1|2019Q4|2020Q1"),
        InlineData("2018-12-31|2019-01-01|2019-12-31 23:00|2020-01-01"),
        InlineData("201812|201901|201912|202001")
    ]
    public void AYearHoldsAllOfItsParts(string labels)
    {
        Panel panel = Read(labels, Columns with { From = "2019", Start = "2019", End = "2019" });
        Assert.Equal(labels.Split('|')[1..3], panel.Periods.Select(period => period.Label));
    }

    [Fact]
    public void AnAdoptionInsideAPeriodIsReported()
    {
        Panel panel = Read("2019Q1|2019Q2|2019Q3", Columns with { From = "2019-05-17" });
        Assert.Equal(1, panel.Adoption(0));
        Assert.Contains("2019-05-17 in 2019Q2", Assert.Single(panel.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2019Q3", "0|2|3"), InlineData("2019Q4", "1|2")]
    public void TimeSinceAdoptionFollowsTheCalendar(string from, string horizons)
    {
        Panel panel = Read("2019Q1|2019Q2|2019Q3|2020Q1|2020Q2", Columns with { From = from });
        IEnumerable<Effect> effects = new Did()
            .Estimate(panel)
            .Effects.Where(effect => effect.Kind == EffectKind.EventTime);
        Assert.Equal(horizons.Split('|'), effects.Select(effect => effect.Label));
        Assert.Contains(panel.Warnings, warning => warning.EndsWith(": 2019Q4.", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("2001|2002|2003", "-1"), InlineData("2001|2002|2003", "9999"), InlineData("2001|2002|2003", "Inf")]
    [
        InlineData("2001-01|2002-01|2003-01", "0"),
        InlineData("2001-01|2002-01|2003-01", "9999"),
        InlineData("2001-01|2002-01|2003-01", "0000-00-00")
    ]
    [
        InlineData("2001-01|2002-01|2003-01", "1970-01-01"),
        InlineData("2001|2002|2003", "9999-12-31"),
        InlineData("0|1|2", "0"),
        InlineData("-1|0|1", "0")
    ]
    public void CodesForNeverAreUnderstood(string labels, string never)
    {
        Panel panel = Read(labels, new PanelColumns("u", "t", "y") { FirstTreated = "g" }, labels.Split('|')[2], never);
        Assert.Equal([2, 3], Vec.Of(2, panel.Adoption));
    }

    [Fact]
    public void ZeroIsAPeriodWhereOthersAreBlankOrTheUserSaysSo()
    {
        var columns = new PanelColumns("u", "t", "y") { FirstTreated = "g" };
        Panel panel = Read("-1|0|1", columns, "0", "");
        Assert.Equal([1, 3], Vec.Of(2, panel.Adoption));
        Assert.Contains("'never' = 0", Assert.Single(panel.Warnings), StringComparison.Ordinal);
        Assert.Equal([1, 2], Vec.Of(2, Read("-1|0|1", columns with { Never = "none" }, "0", "1").Adoption));
    }

    [Theory]
    [
        InlineData("Year,Month", "12", "1", "2019-12"),
        InlineData("Month,Year", "Dec", "Jan", "2019-Dec"),
        InlineData("Year,Quarter", "4", "1", "2019-Q4")
    ]
    public void TwoColumnsMakeOnePeriod(string time, string last, string first, string label)
    {
        string part = time.Replace("Year", "", StringComparison.Ordinal).Trim(',');
        string text = $"u,Year,{part},y\na,2020,{first},2\na,2019,{last},1\na,2019,M13,9\n";
        Panel panel = TextInputTests.Read(Encoding.UTF8.GetBytes(text), new PanelColumns("u", time, "y"));
        Assert.Equal(label, panel.Periods[0].Label);
        Assert.Equal([1, 2], panel.Grid.Outcomes.Data);
        Assert.Contains("annual averages", Assert.Single(panel.Warnings), StringComparison.Ordinal);
    }

    /// <summary>Units a and b in the given periods, written in reverse.</summary>
    private static Panel Read(string labels, PanelColumns columns, string adoptionOfA = "", string adoptionOfB = "")
    {
        IEnumerable<string> rows = labels
            .Split('|')
            .Reverse()
            .Select((label, k) => $"a\t{label}\t{k * k}\t{adoptionOfA}\nb\t{label}\t{k}\t{adoptionOfB}\n");
        return TextInputTests.Read(Encoding.UTF8.GetBytes("u\tt\ty\tg\n" + string.Concat(rows)), columns);
    }
}
