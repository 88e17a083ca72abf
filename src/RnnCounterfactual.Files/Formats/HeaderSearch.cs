namespace RnnCounterfactual.Files.Formats;

/// <summary>
/// Finds the table among the rows of a text file or a worksheet: below any titles, and above any footnotes.
/// </summary>
internal static class HeaderSearch
{
    /// <summary>How many rows from the top may hold the header. Agencies' title blocks take a dozen.</summary>
    public const int Depth = 60;

    /// <summary>How many of the expected names a row has.</summary>
    public static int Matches(object?[] row, string[] expected)
    {
        var texts = row.Select(Sheet.TextOf).ToHashSet(StringComparer.OrdinalIgnoreCase);
        return expected.Count(name => texts.Contains(name.Trim()));
    }

    /// <param name="name">The file.</param>
    /// <param name="rows">The rows that are not blank.</param>
    /// <param name="expected">Names that the header probably has.</param>
    public static Sheet Table(string name, List<SheetRow> rows, string[] expected)
    {
        InputException.Unless(rows.Count > 0, $"'{name}' is empty.");
        int header = FindHeader([.. rows.Take(Depth)], expected);
        string[] headers = Array.ConvertAll(rows[header].Cells, Sheet.TextOf);

        static bool IsNote(SheetRow row) => row.Filled == 1 && row.Cells[0] is not null;
        int end = rows.Count;
        while (headers.Length > 1 && end > header + 1 && IsNote(rows[end - 1]))
            end--;
        Limits.CheckTable(name, end - header, headers.Length);
        List<SheetRow> data = rows[(header + 1)..end];

        List<string> warnings = [];
        if (end < rows.Count)
            warnings.Add(
                $"Ignored the last {Wording.Count(rows.Count - end, "row")} of '{name}' as notes, from row "
                    + $"{rows[end].Line}: only the first cell is filled."
            );
        List<SheetRow> brief = data.FindAll(row => row.Cells.Length < headers.Length);
        if (brief.Count > 0 && headers[^1] != "")
            warnings.Add(
                $"{Wording.Count(brief.Count, "row")} of '{name}' ended early, the first being row "
                    + $"{brief[0].Line}. The absent cells count as missing."
            );
        return new Sheet(name, headers, data.ConvertAll(row => Fitted(row, headers.Length, name)))
        {
            Warnings = [.. warnings],
        };
    }

    /// <summary>
    /// The first row with the most expected names or, failing that, with two thirds as many cells as the fullest.
    /// </summary>
    private static int FindHeader(List<SheetRow> top, string[] expected)
    {
        List<int> matches = top.ConvertAll(row => row.Filled > 1 ? Matches(row.Cells, expected) : 0);
        if (matches.Max() > 0)
            return matches.IndexOf(matches.Max());
        int widest = top.Max(row => row.Filled);
        return top.FindIndex(row => 3 * row.Filled >= 2 * widest && row.Filled >= Math.Min(2, widest));
    }

    private static SheetRow Fitted(SheetRow row, int width, string name)
    {
        var (line, cells) = row;
        if (cells.Length == width)
            return row;
        InputException.Unless(
            cells.Skip(width).All(cell => cell is null),
            $"{name}, row {line}: there are {cells.Length} fields, but the header has {width}. "
                + "Put quotes around text or numbers that hold the separator, or set --separator."
        );
        Array.Resize(ref cells, width);
        return new SheetRow(line, cells);
    }
}
