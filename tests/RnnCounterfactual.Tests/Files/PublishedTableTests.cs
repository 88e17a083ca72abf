using System.Globalization;
using System.Text;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

public class PublishedTableTests
{
    private static readonly PanelColumns Columns = new("u", "t", "y");

    [Theory]
    [InlineData("€ 1.200,50|(€3,25)|7,5 €", "1200.5 -3.25 7.5", "")]
    [InlineData("-$4.50|$(1,000.00)|$ 2", "-4.5 -1000 2", "")]
    [InlineData("12.5-|+3|−2", "-12.5 3 -2", "")]
    [InlineData("5 %|(1.5%)|0", "5 -1.5 0", "percentage points")]
    [InlineData("870|1.020|12.400", "870 1020 12400", "'decimal'")]
    [InlineData("TRUE|false|True", "1 0 1", "")]
    [InlineData("1.5 bp|: c|2*", "1.5 NaN 2", "flag")]
    [InlineData("n.a.|<NA>|1|:", "NaN NaN 1 NaN", "")]
    [InlineData("–|1|2", "NaN 1 2", "as missing")]
    [InlineData("-999|1|2", "-999 1 2", "-999")]
    public void NumbersAreReadAsPrinted(string cells, string values, string warning)
    {
        Panel panel = Read(OneUnit(cells));
        Assert.Equal(
            values.Split(' ').Select(value => double.Parse(value, CultureInfo.InvariantCulture)),
            panel.Grid.Outcomes.Data
        );
        Warns(warning, panel);
    }

    [Theory]
    [
        InlineData("$1|€2", "one unit"),
        InlineData("1|5 m", "not a number"),
        InlineData("1|(2", "not a number"),
        InlineData("1|<5", "not a number")
    ]
    public void WhatCouldBeMisreadIsRefused(string cells, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => Read(OneUnit(cells))).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("u,2019,2020 (e)\na,1,2\nb,3,4", "")]
    [InlineData("u,2010/11,2011/12\na,1,2\nb,3,4", "")]
    [InlineData("u,sales_2019,sales_2020\na,1,2\nb,3,4", "")]
    [InlineData("u,2019 sales,2020 sales\na,1,2\nb,3,4", "")]
    [InlineData("u,x2019,y2019,x2020,y2020\na,9,1,9,2\nb,9,3,9,4", "'x2019', 'x2020'")]
    [InlineData("u,2019,2020,Total\na,1,2,3\nb,3,4,7", "'Total'")]
    [InlineData("u,2019Q3,2019Q4,2019\na,1,2,3\nb,3,4,7", "'2019'")]
    [InlineData("u,2019,\n,Nov,Dec\na,1,2\nb,3,4", "")]
    [InlineData("freq,u\\TIME_PERIOD\t2019-11 \t2019-12 \nM,a\t1 \t2 \nM,b\t3 \t4 e", "flag")]
    public void WideTablesAreRead(string text, string warning)
    {
        Panel panel = Read(text);
        Assert.Equal([1, 2, 3, 4], panel.Grid.Outcomes.Data);
        Warns(warning, panel);
    }

    [Fact]
    public void OtherStubsBecomeColumns()
    {
        Panel panel = Read("u,y1,y2,d1,d2\na,1,2,0,1\nb,3,4,0,0", Columns with { Treated = "d" });
        Assert.Equal([1, 2], Vec.Of(2, panel.Adoption));
    }

    [Fact]
    public void ATotalIsFoundByItsValues() =>
        Warns("'Realm'", Read("u,1,2,3,4\na,1,2,3,4\nb,2,2,2,2\nc,1,5,1,5\nRealm,4,9,6,11"));

    [Fact]
    public void ARowWithoutItsUnitIsNoSecondHeader() =>
        Check.Refuses(() => Read("u,t,y,g\n,2020-01-10,1,2020-01-15\na,2020-01-11,2,2020-01-15"), "row 2, column 'u'");

    [Fact]
    public void AbsentCellsAreNamed() => Warns("b in 2", Read("u,t,y\na,1,1\na,2,1\nb,1,1"));

    [Fact]
    public void AnAbsentIndicatorIsNoOtherOne()
    {
        const string Text = "u,Indicator Code,2019,2020\na,EN.CO2,1,2\nb,EN.CO2,3,4";
        Assert.Contains(
            "EN.CO2",
            Assert.Throws<InputException>(() => Read(Text, Columns with { Outcome = "SL.UEM" })).Message,
            StringComparison.Ordinal
        );
        Warns("EN.CO2", Read(Text));
    }

    [Fact]
    public void TwinDonorsArePointedOut()
    {
        Panel panel = Read(
            "u,1,2,3,4\na,1,3,2,9\nb,1,2,2,4\nc,1,2,2,7\nd,8,9,7,9",
            Columns with
            {
                TreatedUnits = ["a"],
                From = "4",
            }
        );
        Assert.Contains(new Scm().Estimate(panel).Warnings, warning =>
            warning.Contains("not unique", StringComparison.Ordinal)
        );
    }

    private static string OneUnit(string cells) =>
        "u\tt\ty\n" + string.Concat(cells.Split('|').Select((cell, t) => $"a\t{t}\t{cell}\n"));

    private static Panel Read(string text, PanelColumns? columns = null) =>
        TextInputTests.Read(Encoding.UTF8.GetBytes(text), columns ?? Columns);

    private static void Warns(string words, Panel panel)
    {
        if (words == "")
            Assert.Empty(panel.Warnings);
        else
            Assert.Contains(words, string.Join(' ', panel.Warnings), StringComparison.Ordinal);
    }
}
