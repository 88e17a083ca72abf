using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Finds the table among the rows of a text file or a worksheet: below any titles, and above any footnotes.
/// </summary>
internal static class HeaderSearch
{
    /// <summary>How many rows from the top may hold the header. Agencies' title blocks take a dozen.</summary>
    public const int Depth = 60;

    /// <summary>The name of a first column that has no header, as R writes one.</summary>
    public const string RowNames = "row.names";

    /// <summary>How many of the expected names a row has.</summary>
    public static int Matches(IEnumerable<object?> row, string[] expected)
    {
        var texts = row.Select(Sheet.TextOf)
            .SelectMany(EurostatKeys.NamesIn)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        bool Has(string name) => texts.Contains(name.Trim());
        return expected.Sum(name => Has(name) ? 1 : name.Split(',').Count(Has));
    }

    /// <param name="name">The file.</param>
    /// <param name="rows">Its rows.</param>
    /// <param name="expected">Names that the header probably has.</param>
    public static Sheet Table(string name, RawRows rows, string[] expected)
    {
        InputException.Unless(rows.Count > 0, $"'{name}' is empty.");
        object?[][] top = Vec.Of(Math.Min(rows.Count, Depth), rows.Cells);
        var (headers, first) = StackedHeader.Around(top, FindHeader(top, expected), expected);
        int end = EndOfData(rows, first, headers.Length);
        int[] data = [.. Enumerable.Range(first, end - first)];
        Limits.CheckTable(name, data.Length, headers.Length);

        List<string> warnings = [];
        if (end < rows.Count)
            warnings.Add(
                $"Ignored the last {Wording.Count(rows.Count - end, "row")} of '{name}' as notes, "
                    + $"from row {rows.Line(end)}."
            );
        if (HasRowNames(rows, data, headers.Length))
        {
            headers = [RowNames, .. headers];
            warnings.Add(
                $"Every row of '{name}' has one more field than the header, so the first was taken as R's row names."
            );
        }
        warnings.AddRange(CheckWidths(rows, data, headers, name));

        CellColumn[] columns = Vec.Of(headers.Length, column => rows.Column(column, data));
        return EurostatKeys.Split(
            new Sheet(name, headers, columns, Array.ConvertAll(data, rows.Line)) { Warnings = warnings }
        );
    }

    private static int Filled(object?[] row) => row.Count(cell => cell is not null);

    /// <summary>
    /// The first row with the most expected names or, failing that, with two thirds as many cells as the fullest.
    /// </summary>
    private static int FindHeader(object?[][] top, string[] expected)
    {
        int[] matches = Array.ConvertAll(top, row => Filled(row) > 1 ? Matches(row, expected) : 0);
        if (matches.Max() > 0)
            return Array.IndexOf(matches, matches.Max());
        int widest = top.Max(Filled);
        return Array.FindIndex(top, row => 3 * Filled(row) >= 2 * widest && Filled(row) >= Math.Min(2, widest));
    }

    /// <summary>A note has a single cell or, below rows of figures, nothing but words after its first cell.</summary>
    private static int EndOfData(RawRows rows, int first, int width)
    {
        static bool IsFigure(object cell) =>
            cell is not string text
            || NumberText.Of(text) is not null
            || MissingMarks.StandsForNumber(text)
            || Spelling.Recognises(text);
        int FiguresAfterFirstCell(int row) => rows.Cells(row).OfType<object>().Skip(1).Count(IsFigure);

        if (width < 2 || first >= rows.Count)
            return rows.Count;
        bool holdsFigures = FiguresAfterFirstCell(first) > 1;
        bool IsNote(int row) => Filled(rows.Cells(row)) <= 1 || (holdsFigures && FiguresAfterFirstCell(row) == 0);

        int end = rows.Count;
        while (end > first && IsNote(end - 1))
            end--;
        return end;
    }

    /// <summary>R's write.table leaves the row names without a header. They differ from row to row.</summary>
    private static bool HasRowNames(RawRows rows, int[] data, int width) =>
        data.Length > 1
        && data.All(row => rows.Width(row) == width + 1)
        && data.Any(row => rows.Cell(row, width) is not null)
        && rows.Column(0, data).Coded.Values.Length == data.Length;

    /// <summary>Refuses a row with cells beyond the header, and warns of rows that end early.</summary>
    private static string[] CheckWidths(RawRows rows, int[] data, string[] headers, string name)
    {
        int[] uneven = Array.FindAll(data, row => rows.Width(row) != headers.Length);
        foreach (int row in uneven.Where(row => rows.Width(row) > headers.Length))
        {
            if (rows.Cells(row).Skip(headers.Length).Any(cell => cell is not null))
            {
                throw new InputException(
                    $"{name}, row {rows.Line(row)}: there are {rows.Width(row)} fields, "
                        + $"but the header has {headers.Length}. "
                        + "Put quotes around text or numbers that hold the separator, or use the setting 'separator'."
                );
            }
        }

        int[] brief = Array.FindAll(uneven, row => rows.Width(row) < headers.Length);
        if (brief.Length == 0 || headers[^1] == "")
            return [];
        return
        [
            $"{Wording.Count(brief.Length, "row")} of '{name}' ended early, the first being row "
                + $"{rows.Line(brief[0])}. The absent cells count as missing.",
        ];
    }
}
