namespace RnnCounterfactual;

/// <summary>Finds the table among the rows of a text file or a worksheet: below any titles, and above any footnotes.</summary>
internal static class HeaderSearch
{
    private const int Depth = 60;

    public static int Matches(object?[] row, string[] expected) =>
        expected.Count(name => row.Any(cell => Sheet.TextOf(cell).Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)));

    /// <param name="name">The file.</param>
    /// <param name="rows">The rows that are not blank.</param>
    /// <param name="expected">Names that the header probably has.</param>
    public static Sheet Table(string name, List<(int Line, object?[] Cells)> rows, string[] expected)
    {
        InputException.Unless(rows.Count > 0, $"'{name}' is empty.");
        static int Filled(object?[] row) => row.Count(cell => cell is not null);
        var top = rows.Take(Depth).Select(r => r.Cells).ToList();
        int widest = top.Max(Filled), most = top.Max(r => Filled(r) > 1 ? Matches(r, expected) : 0);
        int header = most > 0 ? top.FindIndex(r => Filled(r) > 1 && Matches(r, expected) == most) : top.FindIndex(r => 3 * Filled(r) >= 2 * widest && Filled(r) >= Math.Min(2, widest));
        string[] headers = Array.ConvertAll(top[header], Sheet.TextOf);
        int end = rows.Count;
        while (headers.Length > 1 && end > header + 1 && Filled(rows[end - 1].Cells) == 1 && rows[end - 1].Cells[0] is not null)
            end--;
        Limits.CheckTable(name, end - header, headers.Length);

        List<(int Line, object?[] Cells)> data = rows.GetRange(header + 1, end - header - 1);
        List<string> warnings = [];
        if (end < rows.Count)
            warnings.Add($"Ignored the last {Text.Count(rows.Count - end, "row")} of '{name}' as notes, from row {rows[end].Line}: only the first cell is filled.");
        if (data.FindAll(r => r.Cells.Length < headers.Length && headers[^1] != "") is { Count: > 0 } brief)
            warnings.Add($"{Text.Count(brief.Count, "row")} of '{name}' ended early, the first being row {brief[0].Line}. The absent cells count as missing.");
        for (int r = 0; r < data.Count; r++)
        {
            var (line, cells) = data[r];
            if (cells.Length == headers.Length)
                continue;
            InputException.Unless(cells.Skip(headers.Length).All(c => c is null),
                $"{name}, row {line}: there are {cells.Length} fields, but the header has {headers.Length}. Put quotes around text or numbers that hold the separator, or set --separator.");
            Array.Resize(ref cells, headers.Length);
            data[r] = (line, cells);
        }
        return new Sheet(name, headers, data) { Warnings = [.. warnings] };
    }
}
