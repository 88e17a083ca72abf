using System.IO.Compression;
using System.Text;
using Microsoft.Data.Analysis;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

public class TextInputTests
{
    private const string Clean =
        "unit,time,y,treated\nZürich,2001,1234.5,0\nZürich,2002,,1\n01,2001,-0.25,0\n01,2002,7,0\n";
    private static readonly PanelColumns Columns = new("unit", "time", "y") { Treated = "treated" };

    public static TheoryData<string> SameData =>
        [
            Clean.Replace(',', '\t'),
            Clean.Replace(',', '|'),
            Clean.Replace("\n", "\r\n"),
            Clean.Replace('\n', '\r'),
            Clean.Replace(",", " , "),
            "\uFEFF" + Clean,
            Clean.Replace(',', ';').Replace('.', ','),
            "sep=;\n" + Clean.Replace(',', ';').Replace("1234.5", "1.234,5").Replace("0.25", "0,25"),
            Clean.Replace("1234.5", "\"1,234.5\""),
            Clean.Replace("1234.5", "1 234.5"),
            Clean.Replace("1234.5", "1'234.50").Replace('-', '\u2212'),
            Clean.Replace("1234.5", "1.2345E+03"),
            "Sales by unit, 2001-02\nSource: a survey,,,\n\n"
                + Clean.Replace("\n01,2001", "\n,,,\n01,2001")
                + "\nNote: provisional\n",
            Clean.Replace("unit,time,y,treated", "UNIT,Time,Y,Treated"),
            Clean.Replace(",0\n", ",No\n").Replace(",1\n", ",TRUE\n"),
            Clean.Replace(",,", ",NA,").Replace(',', ' '),
            .. new[] { "NA", ".", "..", "#N/A", "(D)" }.Select(mark => Clean.Replace(",,", $",{mark},")),
        ];

    [Theory, MemberData(nameof(SameData))]
    public void AFileAsPeopleSaveItReadsLikeACleanOne(string text) => IsTheCleanPanel(Read(text));

    [Theory, InlineData("zürich"), InlineData("Zu\u0308rich"), InlineData("Zürich."), InlineData("Turicum")]
    public void OneUnitUnderTwoLabelsIsPointedOut(string other)
    {
        Check.Warns(Read(Clean.Replace("Zürich,2001", other + ",2001")).Warnings, $"'{other}'");
        Assert.Equal(
            ["The file has no row for 1 cell: Zürich in 2001."],
            Read(Clean.Replace("Zürich,2001,1234.5,0\n", "")).Warnings
        );
    }

    [Fact]
    public void EncodingsAndGzip()
    {
        foreach (Encoding encoding in new[] { Encoding.Unicode, Encoding.BigEndianUnicode, TextEncodings.Windows1252 })
        {
            IsTheCleanPanel(Read(encoding.GetBytes(Clean), Columns));
            IsTheCleanPanel(Read([.. encoding.GetPreamble(), .. encoding.GetBytes(Clean)], Columns));
        }
        byte[] packed = Gzip(Encoding.UTF8.GetBytes(Clean));
        IsTheCleanPanel(Read(packed, Columns));
        Check.Refuses(() => Read(packed[..^12], Columns), "cut short");
        Check.Refuses(() => Read(Gzip(new byte[40 << 20]), Columns), "expands beyond");
    }

    [Fact]
    public void WideLayoutsAndTheWorldBanksDownload()
    {
        PanelColumns wide = new("unit", "time", "y") { TreatedUnits = ["Zürich"], From = "2002" };
        IsTheCleanPanel(Read("unit,2001,2002\nZürich,1234.5,\n01,-0.25,7\n", wide));
        IsTheCleanPanel(
            Read("time,Zürich,01\n2001,1234.5,\"-0.25\"\n2002,,7\n", wide with { Layout = PanelLayout.UnitsAcross })
        );
        Panel bank = Read(
            """"
            "Data Source","World Development Indicators",

            "Last Updated Date","2024-06-28",

            "Country Name","Country Code","Indicator Name","Indicator Code","2001","2002",
            "Korea, Rep.","KOR","Population","SP.POP","47","48",
            "Korea, Rep.","KOR","GDP","NY.GDP","1.5","",
            "Peru","PER","GDP","NY.GDP","2","3",
            """",
            new("Country Name", "year", "NY.GDP") { TreatedUnits = ["Korea, Rep."], From = "2002" }
        );
        Assert.Equal([1.5, double.NaN, 2, 3], bank.Grid.Outcomes.Data);
        Assert.True(bank.IsTreated(0, 1));
    }

    [Theory]
    [
        InlineData("9", "10", 9, 10),
        InlineData("2005.75", "2006", 2005.75, 2006),
        InlineData("2005Q4", "2006Q1", 2005.75, 2006),
        InlineData("Q4 2005", "Q1 2006", 2005.75, 2006)
    ]
    [
        InlineData("2005m4", "2005m10", 2005.25, 2005.75),
        InlineData("2005-04", "2005-10", 2005.25, 2005.75),
        InlineData("Apr 2005", "October 2005", 2005.25, 2005.75)
    ]
    [
        InlineData("2005-04-01", "2005-10-01T00:00:00Z", 2005.25, 2005.75),
        InlineData("01apr2005", "1 Oct 2005", 2005.25, 2005.75),
        InlineData("2005 [YR2005]", "2006 [YR2006]", 2005, 2006)
    ]
    [
        InlineData("01/04/2005", "16/04/2005", 2005.25, 2005.25 + 0.5 / 12),
        InlineData("4/1/2005", "4/16/2005", 2005.25, 2005.25 + 0.5 / 12)
    ]
    public void PeriodsSortOnARealAxisAndKeepTheirSpelling(string first, string second, double at, double next)
    {
        Panel panel = Read($"unit,time,y,treated\na,{second},1,1\na,{first},2,0\n");
        Assert.Equal([first, second], panel.Periods.Select(p => p.Label));
        Check.Close([at, next], panel.Periods.Select(p => p.Position), 1e-9);
    }

    [Fact]
    public void WhatIsAmbiguousNamesTheFlagThatSettlesIt()
    {
        const string Dates = "unit,time,y,treated\na,01/02/2005,1,0\na,02/01/2005,2,1\n";
        const string Numbers = "unit;time;y;treated\na;1;1,234;0\na;2;5,678;1\n";
        Check.Refuses(() => Read(Dates), "row 2", "01/02/2005", "'date-order'");
        Assert.Equal([2, 1], Read(Dates, Columns with { Format = new() { DayFirst = true } }).Grid.Outcomes.Data);
        Check.Refuses(() => Read(Numbers), "1,234", "'decimal'");
        Assert.Equal(
            [1234, 5678],
            Read(Numbers, Columns with { Format = new() { DecimalMark = '.' } }).Grid.Outcomes.Data
        );
        Check.Refuses(() => Read(Clean.Replace("1234.5", "1,234.5")), "row 2", "5 fields");
        Check.Refuses(() => Read(Clean.Replace("-0.25", "\"-0.25")), "row 4", "quote");
        Check.Refuses(() => Read(Clean.Replace(",7,", ",\"7,5\",")), "row 5", "'decimal'");
    }

    [Fact]
    public void LongIdentifiersStayTextAndAdoptionDatesFillTheSchedule()
    {
        Panel panel = Read(
            "id,t,y,since\n123456789012345678,1,1,2\n123456789012345678,2,1,2\n123456789012345679,1,1,0\n1,2,1,\n01,1,1,7\n",
            new("id", "t", "y") { FirstTreated = "since" }
        );
        Assert.Equal(["123456789012345678", "123456789012345679", "1", "01"], panel.Units);
        Assert.Equal([1, 2, 2, 2], Vec.Of(4, panel.Grid.Adoption));
    }

    [Fact]
    public void AWrongColumnThatExplodesTheGridIsRefused() =>
        Check.Refuses(
            () => Read("unit,time,y,treated\n" + string.Concat(Vec.Of(9000, k => $"u{k},{k},1,0\n"))),
            "81,000,000 cells",
            "'unit' and the setting 'time'"
        );

    [Fact]
    public void DataFramesGoInAndOut()
    {
        var frame = new DataFrame(
            new StringDataFrameColumn("unit", ["Zürich", "Zürich", "01", "01"]),
            new Int32DataFrameColumn("time", [2001, 2002, 2001, 2002]),
            new DoubleDataFrameColumn("y", [1234.5, null, -0.25, 7]),
            new BooleanDataFrameColumn("treated", [false, true, false, false])
        );
        IsTheCleanPanel(frame.ToPanel(Columns));
        Estimate estimate = new Did().Estimate(Make.Factors().Treat(1, 19).Panel());
        Assert.Equal(estimate.Att, estimate.ToDataFrame()["effect"][19]);
    }

    internal static Panel Read(byte[] bytes, PanelColumns columns) =>
        new PanelSource(
            DataFile.Read(bytes, "file", columns.Format, columns.Unit, columns.Time, columns.Outcome),
            columns
        ).Build();

    private static Panel Read(string text, PanelColumns? columns = null) =>
        Read(Encoding.UTF8.GetBytes(text), columns ?? Columns);

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Optimal))
            stream.Write(bytes);
        return packed.ToArray();
    }

    private static void IsTheCleanPanel(Panel panel)
    {
        Assert.Equal(["Zürich", "01"], panel.Units);
        Assert.Equal([new(2001), new Period(2002)], panel.Periods);
        Assert.Equal([1234.5, double.NaN, -0.25, 7], panel.Grid.Outcomes.Data);
        Assert.Equal([1, 2], Vec.Of(2, panel.Grid.Adoption));
    }
}
