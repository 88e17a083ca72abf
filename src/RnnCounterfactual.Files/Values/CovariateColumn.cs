using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads a covariate: a column of numbers, or a category, which becomes indicators.</summary>
internal static class CovariateColumn
{
    /// <summary>The covariates that a column gives, with their values by row.</summary>
    /// <param name="sheet">The table.</param>
    /// <param name="column">The column.</param>
    /// <param name="declared">The columns that the user calls categories.</param>
    public static IEnumerable<RowVariable> Read(Sheet sheet, string column, IReadOnlyList<string> declared)
    {
        int position = sheet.Column(column);
        string header = sheet.Headers[position];
        bool isDeclared = declared.Contains(column.Trim(), StringComparer.OrdinalIgnoreCase);
        if (!isDeclared && !sheet.Categories.Contains(header) && HoldsMeasures(sheet.Columns[position]))
            return [new RowVariable(header, sheet.Numbers(column), null)];

        Coded coded = sheet.Columns[position].Coded;
        object?[] values = Array.ConvertAll(coded.Values, cell => MissingMarks.IsMissing(cell) ? null : cell);
        bool isCategory = isDeclared || IsText(values, coded) || IsCoded(sheet, header, [.. values.OfType<object>()]);
        if (!isCategory)
            return [new RowVariable(header, sheet.Numbers(column), null)];

        string[] labels = sheet.DistinctLabels(position);
        string?[] texts = coded.Spread([.. values.Select((cell, code) => cell is null ? null : labels[code])]);
        return Categories
            .Indicators(header, texts)
            .Select(level => new RowVariable(level.Name, level.Values, level.Category));
    }

    /// <summary>Plain numbers with fractions are no codes, and may be too many to list.</summary>
    private static bool HoldsMeasures(CellColumn cells)
    {
        double[] numbers = cells.PlainNumbers('.');
        return Array.Exists(numbers, number => number % 1 is > 0 or < 0)
            && Vec.Where(numbers.Length, row => double.IsNaN(numbers[row]))
                .All(row => MissingMarks.IsMissing(cells[row]));
    }

    /// <summary>A few words among numbers are typing errors, which the reader of numbers names.</summary>
    private static bool IsText(object?[] values, Coded rows)
    {
        static bool IsWord(object cell) =>
            cell is Dated
            || (cell is string text && NumberText.Of(text) is null && !MissingMarks.StandsForNumber(text));
        int[] votes = Array.ConvertAll(values, cell => cell is null ? 0
            : IsWord(cell) ? 1
            : -1);
        return rows.Spread(votes).Sum() > 0;
    }

    /// <summary>Whether the file says that its numbers are codes: as a factor, by value labels, or by leading zeros.</summary>
    private static bool IsCoded(Sheet sheet, string header, object[] levels)
    {
        bool areLabelled = levels.Length > 0 && levels.All(cell => cell is Labelled);
        bool arePadded =
            levels.All(cell => cell is string text && text.All(char.IsAsciiDigit))
            && levels.Any(cell => cell is string text && text is ['0', _, ..]);
        if (!areLabelled && !arePadded && !sheet.Categories.Contains(header))
        {
            if (levels.Any(cell => cell is Labelled))
                sheet.Warn(
                    $"Only some values of '{header}' have a label, so it is read as a number. If it is a category, use the setting 'categorical'."
                );
            return false;
        }
        if (levels.Length > Categories.MostLevels)
            sheet.Warn($"'{header}' has {levels.Length} codes, too many for a category, so it is read as a number.");
        return levels.Length <= Categories.MostLevels;
    }
}
