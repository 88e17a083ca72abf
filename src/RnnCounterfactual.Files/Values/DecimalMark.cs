using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Values;

/// <summary>Settles the one decimal mark that holds for a whole column.</summary>
internal static class DecimalMark
{
    // The mark is settled by the majority of so many values that read in only one way.
    private const int TellingValues = 25;

    public static char Of(Sheet sheet, int column) =>
        sheet.Format.DecimalMark ?? Evidence(sheet.Columns[column]) ?? WithoutEvidence(sheet, column);

    private static IEnumerable<(int Row, NumberText Number)> Punctuated(CellColumn cells)
    {
        for (int row = cells.NextPunctuated(0); row < cells.Count; row = cells.NextPunctuated(row + 1))
        {
            if (cells[row] is string text && NumberText.Split(text) is { } number)
                yield return (row, number);
        }
    }

    /// <summary>The mark that most of the column's first telling values need, if any tells.</summary>
    private static char? Evidence(CellColumn cells)
    {
        bool[] needsPoint =
        [
            .. Punctuated(cells)
                .Where(cell => cell.Number.Value('.').HasValue != cell.Number.Value(',').HasValue)
                .Select(cell => cell.Number.Value('.').HasValue)
                .Take(TellingValues),
        ];
        if (needsPoint.Length == 0)
            return null;
        return 2 * needsPoint.Count(point => point) >= needsPoint.Length ? '.' : ',';
    }

    /// <summary>For a column in which every value, like 1,234, reads both ways.</summary>
    private static char WithoutEvidence(Sheet sheet, int column)
    {
        CellColumn cells = sheet.Columns[column];
        var (row, number) = Punctuated(cells).FirstOrDefault(cell => cell.Number.Value('.') != cell.Number.Value(','));
        if (number is null)
            return '.';

        bool hasPoint = number.Digits.Contains('.');
        string example = $"'{number.Digits}' in '{sheet.Headers[column]}'";
        if (ContinuesWholeNumbers(cells))
        {
            sheet.Warn(
                $"Took {example} as thousands, since the column's other values are whole hundreds. "
                    + $"If it is a fraction, use the setting 'decimal' = {(hasPoint ? "point" : "comma")}."
            );
            return hasPoint ? ',' : '.';
        }
        if (sheet.Columns.Select(Evidence).OfType<char>().Distinct().ToArray() is [var elsewhere])
            return elsewhere;

        if (!hasPoint || sheet.Format.Separator == ';')
        {
            throw sheet.Fault(
                row,
                column,
                $"'{number.Digits}' could hold a decimal mark or a thousands separator, and nothing in the file "
                    + "tells which. Use the setting 'decimal' = point or the setting 'decimal' = comma."
            );
        }
        if (sheet.Format.Separator != ',')
            sheet.Warn(
                $"Took {example} as a fraction. If its point separates thousands, use the setting 'decimal' = comma."
            );
        return '.';
    }

    /// <summary>Whether the values without a mark stay below 1,000 and are mostly hundreds, as in 974, 1.182.</summary>
    private static bool ContinuesWholeNumbers(CellColumn cells)
    {
        IEnumerable<string> texts = cells.Coded.Values.OfType<string>();
        double[] sizes =
        [
            .. texts
                .Where(text => !text.AsSpan().ContainsAny('.', ','))
                .Select(NumberText.Of)
                .OfType<double>()
                .Select(Math.Abs),
        ];
        return sizes.Length > 0 && sizes.Max() < 1000 && 2 * sizes.Count(size => size >= 100) >= sizes.Length;
    }
}
