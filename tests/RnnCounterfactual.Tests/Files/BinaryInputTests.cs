using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Files that other software wrote; Fixtures/foreign/write.R says how.</summary>
public class BinaryInputTests
{
    private static readonly PanelColumns Columns = new("region", "date", "sales") { Treated = "treated" };

    public static TheoryData<string> Files =>
        [
            .. Directory
                .GetFiles(Needs.Fixture("foreign"))
                .Select(Path.GetFileName)
                .OfType<string>()
                .Where(name => name != "write.R")
                .Order(),
        ];

    [Theory, MemberData(nameof(Files))]
    public void EveryFormatHoldsTheSamePanel(string name)
    {
        // Stata and R also keep the regions as labelled codes, and the periods as quarters or times.
        foreach (
            PanelColumns columns in Path.GetExtension(name) is ".dta" or ".rds" or ".rda" or ".sav"
                ? [Columns, Columns with { Unit = "code", Time = "quarter" }]
                : new[] { Columns }
        )
        {
            Panel panel = PanelFile.Read(Needs.Fixture("foreign/" + name), columns);
            Assert.Equal(["Zürich", "01", "North East"], panel.Units);
            Assert.Equal([2005, 2005.25, 2005.5, 2005.75], panel.Periods.Select(p => p.Position));
            Assert.Equal([1.5, 2.25, double.NaN, 4000.125, 5, 6, 7, 8, -9, 10, 11, 12], panel.Grid.Outcomes.Data);
            Assert.Equal([4, 2, 4], Vec.Of(3, panel.Grid.Adoption));
        }
    }

    [Fact]
    public void ParquetWithBareTextAndRunLengthBooleansIsRead()
    {
        using var file = new MemoryStream();
        using (var output = new ParquetSharp.IO.ManagedOutputStream(file, leaveOpen: true))
        {
            ParquetSharp.Column[] columns =
            [
                new ParquetSharp.Column<byte[]>("u"),
                new ParquetSharp.Column<int>("t"),
                new ParquetSharp.Column<double>("y"),
                new ParquetSharp.Column<bool>("d"),
            ];
            using var properties = new ParquetSharp.WriterPropertiesBuilder()
                .Encoding("d", ParquetSharp.Encoding.Rle)
                .Build();
            using var writer = new ParquetSharp.ParquetFileWriter(output, columns, properties);
            using (var group = writer.AppendRowGroup())
            {
                void Write<T>(T[] values)
                {
                    using var column = group.NextColumn().LogicalWriter<T>();
                    column.WriteBatch(values);
                }
                Write(new[] { "Köln"u8.ToArray(), "Köln"u8.ToArray(), "Bonn"u8.ToArray(), "Bonn"u8.ToArray() });
                Write(new[] { 1, 2, 1, 2 });
                Write(new[] { 1.0, 2, 3, 4 });
                Write(new[] { false, true, false, false });
            }
            writer.Close();
        }

        Panel panel = TextInputTests.Read(file.ToArray(), new PanelColumns("u", "t", "y") { Treated = "d" });
        Assert.Equal(["Köln", "Bonn"], panel.Units);
        Assert.Equal([1, 2], Vec.Of(2, panel.Adoption));
    }

    [Fact]
    public void AStataDateFormatIsSharedWithBareAdoptionNumbers()
    {
        DateScale months = DateScale.Stata("%tm")!;
        object?[][] cells =
        [
            ["a", "a", "a", "b", "b", "b"],
            [.. Vec.Of(6, row => months.Cell(600 + row % 3))],
            [.. Vec.Of<object>(6, row => 1.0)],
            [602.0, 602.0, 602.0, 0.0, 0.0, 0.0],
        ];
        var file = new DataFile(Sheet.OfColumns("made", ["u", "t", "y", "g"], cells, 6));
        Panel panel = new PanelSource(file, new PanelColumns("u", "t", "y") { FirstTreated = "g" }).Build();
        Assert.Equal([2, 3], Vec.Of(2, panel.Adoption));
        Assert.Contains(panel.Warnings, warning => warning.Contains("no date format", StringComparison.Ordinal));
    }

    [Fact]
    public void LabelledYearsGoByTheirLabelsAndCodesThatShareOneStayApart()
    {
        Labelled[] units = [new(1, "Other"), new(2, "Other")];
        Labelled[] months = [new(2, "Mar 2001"), new(1, "Apr 2001")];
        object?[][] cells =
        [
            [.. Vec.Of(4, row => units[row / 2])],
            [.. Vec.Of(4, row => months[row % 2])],
            [1.0, 2.0, 3.0, 4.0],
        ];
        Panel panel = new PanelSource(
            new DataFile(Sheet.OfColumns("made", ["u", "t", "y"], cells, 4)),
            new PanelColumns("u", "t", "y")
        ).Build();
        Assert.Equal(["Other (1)", "Other (2)"], panel.Units);
        Assert.Equal(["Mar 2001", "Apr 2001"], panel.Periods.Select(period => period.Label));
    }

    [ReferenceFact]
    public void GermanyInStataEqualsItsCsvTwin()
    {
        var columns = new PanelColumns("country", "year", "gdp")
        {
            TreatedUnits = ["West Germany"],
            From = "1990",
            Covariates = ["trade"],
        };
        Panel stata = PanelFile.Read(Needs.Data("studies/germany.dta"), columns);
        Panel text = PanelFile.Read(Needs.Data("studies/germany.csv"), columns);
        Assert.Equal(
            // The covariate is stored in single precision in one file, so it stays out of the fit.
            new Scm()
                .Estimate((text.Grid with { Covariates = [] }).Panel())
                .CounterfactualTable()
                .ToCsv(),
            new Scm().Estimate((stata.Grid with { Covariates = [] }).Panel()).CounterfactualTable().ToCsv()
        );
        Check.Close(text.Grid.Covariates[0].Values.Data, stata.Grid.Covariates[0].Values.Data, 1e-4);
    }
}
