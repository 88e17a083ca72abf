using ParquetSharp;

namespace RnnCounterfactual.Tests;

/// <summary>Folders of Parquet files, JSON, web pages, and names and kinds that a file declares.</summary>
public sealed class OtherFormatTests : IDisposable
{
    private static readonly PanelColumns Columns = new("unit", "time", "y");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AFolderOfParquetFilesIsOneTableWithItsPartitionsAsAColumn()
    {
        foreach (var (unit, level) in new[] { ("a%20b", 1.0), ("c", 5.0) })
        {
            string folder = Directory.CreateDirectory(scratch[$"data/unit={unit}"]).FullName;
            using var writer = new ParquetFileWriter(
                Path.Combine(folder, "part-0.parquet"),
                [new Column<int>("time"), new Column<double>("y")]
            );
            using (RowGroupWriter group = writer.AppendRowGroup())
            {
                using (var times = group.NextColumn().LogicalWriter<int>())
                    times.WriteBatch([1, 2]);
                using var outcomes = group.NextColumn().LogicalWriter<double>();
                outcomes.WriteBatch([level, level + 1]);
            }
            writer.Close();
        }
        scratch.Write("data/_SUCCESS", "");

        Panel panel = PanelFile.Read(scratch["data"], Columns);
        Assert.Equal(["a b", "c"], panel.Units);
        Assert.Equal([1, 2, 5, 6], panel.Grid.Outcomes.Data);
    }

    [Theory, InlineData("pandas-category.parquet"), InlineData("polars-category.arrow")]
    public void ACategoryOfNumbersStaysOne(string name) =>
        Assert.Equal(
            ["party=2", "party=3"],
            PanelFile.Read(Needs.Fixture($"categories/{name}"), Columns with { Covariates = ["party"] }).Covariates
        );

    [Fact]
    public void JsonRecordsMayLackAFieldOrNestAnUnusedOne()
    {
        const string Lines = """
            {"unit": 123456789012345678, "time": 1, "y": 0.1, "tags": [1]}
            {"time": 2, "unit": 123456789012345678}
            """;
        Panel panel = PanelFile.Read(scratch.Write("rows.jsonl", Lines), Columns);
        Assert.Equal(["123456789012345678"], panel.Units);
        Assert.Equal([0.1, double.NaN], panel.Grid.Outcomes.Data);
        Check.Refuses(
            () => PanelFile.Read(scratch["rows.jsonl"], Columns with { Covariates = ["tags"] }),
            "a list or a record"
        );
        Check.Refuses(
            () => PanelFile.Read(scratch.Write("columns.json", """{"unit": {"0": "a"}}"""), Columns),
            "records"
        );
    }

    [Fact]
    public void AMergedCellOfAWebPageHoldsForEachOfItsRows()
    {
        const string Page =
            "<table><tr><th>unit<th>time<th>y<tr><td rowspan=2>a &amp; b<td>1<td>3<tr><td>2<td>4</table>";
        Panel panel = PanelFile.Read(scratch.Write("page.xls", Page), Columns);
        Assert.Equal(["a & b"], panel.Units);
        Assert.Equal([3, 4], panel.Grid.Outcomes.Data);
    }

    [Fact]
    public void AShortNameThatIsCutInsideALetterSpoilsNoOther() =>
        Assert.Equal(
            ["населениевсего", "aнаселение", "größe"],
            DataFile.Read(Needs.Fixture("cases/files/names.sav"), new FileFormat()).Sheet.Headers[^3..]
        );

    [
        Theory,
        InlineData("M", 420, "2005-01-01"),
        InlineData("Q-MAR", 200, "2019-04-01"),
        InlineData("W-SUN", 1, "1969-12-29"),
        InlineData("Y-DEC", 35, "2005-01-01")
    ]
    public void PandasPeriodsGoByTheirFirstDay(string frequency, int ordinal, string day) =>
        Assert.Equal(day, Files.Cells.DateScale.Pandas(frequency)!.Spell(ordinal));
}
