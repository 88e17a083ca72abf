using System.IO.Compression;

namespace RnnCounterfactual.Tests;

/// <summary>Workbooks made of bare XML, so that each holds one oddity.</summary>
public class WorkbookTests
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static readonly PanelColumns Columns = new("u", "t", "y");

    [Theory]
    [InlineData("u|t|y/a|1|1/|2|2/b|1|3/|2|4", "A2:A3 A4:A5")]
    [InlineData("u|t|y/a|1|1/a|2|2/b|1|3/b|2|4//|Source: a survey", "")]
    [InlineData("u|2001|/|Q1|Q2/a|1|2/b|3|4", "A1:A2 B1:C1")]
    [InlineData("u|t|Values/||y/a|1|1/a|2|2/b|1|3/b|2|4", "A1:A2 B1:B2")]
    public void MergedCellsAndNotesLeaveTheTable(string rows, string merged)
    {
        Panel panel = TextInputTests.Read(Workbook(rows, merged), Columns);
        Assert.Equal(["a", "b"], panel.Units);
        Assert.Equal([1, 2, 3, 4], panel.Grid.Outcomes.Data);
    }

    [Fact]
    public void AFormulaWithoutAValueIsNamed() =>
        Assert.Contains("formula", Refusal(Workbook("u|t|y/a|1|1/a|2|=C2+1", "")), StringComparison.Ordinal);

    [Fact]
    public void AChangedByteIsDamage()
    {
        byte[] bytes = Workbook("u|t|y/a|1|1/a|2|777", "");
        bytes[bytes.AsSpan().IndexOf("777"u8)] = (byte)'8';
        Assert.Contains("damaged", Refusal(bytes), StringComparison.Ordinal);
    }

    private static string Refusal(byte[] bytes) =>
        Assert.Throws<InputException>(() => TextInputTests.Read(bytes, Columns)).Message;

    private static string Cell(string text, int row, int column)
    {
        string place = $"{(char)('A' + column)}{row + 1}";
        return text switch
        {
            "" => "",
            ['=', .. var formula] => $"<c r='{place}'><f>{formula}</f></c>",
            _ when text.All(char.IsAsciiDigit) => $"<c r='{place}'><v>{text}</v></c>",
            _ => $"<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>",
        };
    }

    /// <summary>Rows end with a slash and cells with a bar. A formatted empty cell lies far away.</summary>
    private static byte[] Workbook(string rows, string merged)
    {
        string Row(string cells, int row) =>
            $"<row r='{row + 1}'>{string.Concat(cells.Split('|').Select((text, column) => Cell(text, row, column)))}</row>";
        string merges = string.Concat(
            merged.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(range => $"<mergeCell ref='{range}'/>")
        );
        const string FarCell = "<row r='900000'><c r='XFD900000' s='0'/></row>";
        Dictionary<string, string> parts = new()
        {
            ["xl/workbook.xml"] =
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets><sheet name='S' sheetId='1' r:id='r1'/></sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"<Relationship Id='r1' Type='{Relations}/worksheet' Target='worksheets/sheet1.xml'/></Relationships>",
            ["xl/worksheets/sheet1.xml"] =
                $"<worksheet xmlns='{Main}'><sheetData>{string.Concat(rows.Split('/').Select(Row))}{FarCell}</sheetData>"
                + $"<mergeCells>{merges}</mergeCells></worksheet>",
        };
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (var (name, xml) in parts)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name, CompressionLevel.NoCompression).Open());
                writer.Write(xml);
            }
        }
        return file.ToArray();
    }
}
