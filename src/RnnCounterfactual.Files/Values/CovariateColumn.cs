using RnnCounterfactual.Files.Cells;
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
        Coded coded = sheet.Columns[position].Coded;
        object?[] cells = coded.Spread(
            Array.ConvertAll(coded.Values, cell => MissingMarks.IsMissing(cell) ? null : cell)
        );

        // A few words among numbers are typing errors, which the reader of numbers names.
        static bool IsWord(object cell) =>
            cell is Dated || (cell is string text && text.Any(char.IsLetter) && NumberText.Of(text) is null);
        object[] filled = [.. cells.OfType<object>()];
        if (2 * filled.Count(IsWord) <= filled.Length)
            return [new RowVariable(header, sheet.Numbers(column), null)];

        string?[] texts = Array.ConvertAll(cells, cell => cell is null ? null : Sheet.TextOf(cell));
        return Categories.Indicators(header, texts).Select(level => new RowVariable(level.Name, level.Values, header));
    }
}

/// <summary>A covariate's values by row, and the column of text that it comes from, if any.</summary>
internal sealed record RowVariable(string Name, double[] Values, string? Category);
