using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// What ExcelDataReader does not tell of an .xlsx sheet: where its values end, and which formulas have none.
/// </summary>
internal sealed class WorksheetScan
{
    private const int Letters = 26;

    private readonly HashSet<(int Row, int Column)> zeroFormulas = [];
    private bool hasOtherResults;

    /// <param name="xml">The sheet's part.</param>
    /// <param name="recalculatesOnLoad">
    /// Whether the workbook asks to be calculated when it is opened. Libraries that write formulas ask for that, and
    /// some store a zero for every result.
    /// </param>
    private WorksheetScan(byte[] xml, bool recalculatesOnLoad)
    {
        using var reader = XmlReader.Create(new MemoryStream(xml));
        int row = -1;
        int column = -1;
        while (reader.Read())
        {
            if (reader is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                row = int.TryParse(reader.GetAttribute("r"), out int number) ? number - 1 : row + 1;
                column = -1;
            }
            else if (reader is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = ColumnOf(reader.GetAttribute("r")) ?? column + 1;
                if (!reader.IsEmptyElement)
                    ScanCell(reader, row, column);
            }
        }
        if (recalculatesOnLoad && !hasOtherResults)
            Uncalculated.UnionWith(zeroFormulas);
    }

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public HashSet<(int Row, int Column)> Uncalculated { get; } = [];

    /// <summary>Scans each sheet, and compares every part of the workbook with its checksum.</summary>
    public static Dictionary<string, WorksheetScan> OfWorkbook(byte[] bytes, string name)
    {
        using ZipArchive zip = Packing.OpenZip(bytes, name);
        Dictionary<string, byte[]> parts = [];
        foreach (ZipArchiveEntry member in zip.Entries)
            parts[PartName(member.FullName)] = Packing.Content(member, name);
        if (
            !parts.TryGetValue("workbook.xml", out byte[]? book)
            || !parts.TryGetValue("workbook.xml.rels", out byte[]? links)
        )
            return [];

        bool recalculates = Elements(book, "calcPr")
            .Any(settings => Attribute(settings, "fullCalcOnLoad") is "1" or "true");
        var targets = Elements(links, "Relationship")
            .ToDictionary(link => Attribute(link, "Id"), link => PartName(Attribute(link, "Target")));
        Dictionary<string, WorksheetScan> scans = [];
        foreach (XElement sheet in Elements(book, "sheet"))
        {
            if (
                parts.TryGetValue(targets.GetValueOrDefault(Attribute(sheet, "id"), ""), out byte[]? xml)
                && xml.Length > 0
            )
                scans[Attribute(sheet, "name")] = new WorksheetScan(xml, recalculates);
        }
        return scans;
    }

    /// <summary>A part's file name. A chart's sheet may have the same one as a worksheet, so it keeps its folder.</summary>
    private static string PartName(string path) =>
        path.Contains("chartsheets/", StringComparison.Ordinal)
        || path.Contains("dialogsheets/", StringComparison.Ordinal)
        || path.Contains("macrosheets/", StringComparison.Ordinal)
            ? $"other/{Path.GetFileName(path)}"
            : Path.GetFileName(path);

    private static IEnumerable<XElement> Elements(byte[] xml, string name)
    {
        using var reader = XmlReader.Create(new MemoryStream(xml));
        return XDocument.Load(reader).Descendants().Where(element => element.Name.LocalName == name);
    }

    private static string Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value ?? "";

    /// <summary>The column of a reference such as "AB12", from zero.</summary>
    private static int? ColumnOf(string? reference) =>
        reference
            ?.TakeWhile(char.IsAsciiLetterUpper)
            .Aggregate(0, (number, letter) => number * Letters + letter - 'A' + 1) - 1;

    private void ScanCell(XmlReader reader, int row, int column)
    {
        // A formula whose result is text may rightly have an empty one.
        bool isText = reader.GetAttribute("t") == "str";
        bool hasFormula = false;
        bool hasResult = false;
        string element = "";
        string? value = null;
        for (int depth = reader.Depth; reader.Read() && reader.Depth > depth; )
        {
            if (reader.NodeType == XmlNodeType.Element)
                element = reader.LocalName;
            else if (reader.HasValue && element is "v" or "t")
                value ??= reader.Value;
            hasFormula |= element == "f";
            hasResult |= element == "v";
        }
        if (value is null && !hasFormula)
            return;

        Rows = Math.Max(Rows, row + 1);
        Columns = Math.Max(Columns, column + 1);
        if (!hasFormula)
            return;
        if (value is null && !(isText && hasResult))
            Uncalculated.Add((row, column));
        else if (value == "0")
            zeroFormulas.Add((row, column));
        else
            hasOtherResults = true;
    }
}
