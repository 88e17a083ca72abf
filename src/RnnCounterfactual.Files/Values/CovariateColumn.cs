using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads a covariate: a column of numbers, or one of text, which becomes indicators.</summary>
internal static class CovariateColumn
{
    /// <summary>The covariates that a column gives, with their values by row.</summary>
    public static IEnumerable<RowVariable> Read(Sheet sheet, string column)
    {
        int position = sheet.Column(column);
        string header = sheet.Headers[position];
        object?[] cells =
        [
            .. sheet.Rows.Select(row => NumberColumn.IsMissing(row.Cells[position]) ? null : row.Cells[position]),
        ];

        // A few words among numbers are typing errors, which the reader of numbers names.
        static bool IsWord(object cell) =>
            cell is string text && NumberColumn.ParseEither(text) is null && text.Any(char.IsLetter);
        object[] filled = [.. cells.OfType<object>()];
        if (2 * filled.Count(IsWord) <= filled.Length)
            return [new RowVariable(header, sheet.Numbers(column), null)];

        string?[] texts = Array.ConvertAll(cells, cell => cell is null ? null : Sheet.TextOf(cell));
        return Categories.Indicators(header, texts).Select(level => new RowVariable(level.Name, level.Values, header));
    }
}

/// <summary>A covariate's values by row, and the column of text that it comes from, if any.</summary>
internal sealed record RowVariable(string Name, double[] Values, string? Category);
