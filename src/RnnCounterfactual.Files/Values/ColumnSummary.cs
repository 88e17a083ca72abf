using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;

namespace RnnCounterfactual.Files.Values;

/// <summary>Describes a table's columns to someone who has not seen it.</summary>
internal static class ColumnSummary
{
    // Enough to tell a column's kind, and little enough to read.
    private const int MostColumns = 100;
    private const int ValuesTested = 2000;
    private const int Examples = 3;
    private const int LongestExample = 20;

    public static Table Of(Sheet sheet)
    {
        object?[] Row(int column)
        {
            Coded cells = sheet.Columns[column].Coded;
            bool[] isMissing = Array.ConvertAll(cells.Values, MissingMarks.IsMissing);
            object?[] distinct = [.. cells.Values.Where((_, code) => !isMissing[code])];
            string examples = string.Join(", ", distinct.Take(Examples).Select(Example));
            return
            [
                sheet.Headers[column],
                Kind([.. distinct.Take(ValuesTested)]),
                distinct.Length,
                cells.Spread(isMissing).AsSpan().Count(true),
                examples,
            ];
        }
        object?[][] rows = Work.None.Map(Math.Min(sheet.Headers.Length, MostColumns), Row);
        return Table.Of("columns", "column,kind,distinct,missing,examples", rows, row => row);
    }

    private static string Kind(object?[] values)
    {
        if (values.Length == 0)
            return "empty";
        if (values.All(value => TreatmentReader.Flag(value) is not null))
            return "yes/no";
        if (
            values.All(value =>
                value is string text
                    ? NumberText.Of(text) is not null || MissingMarks.StandsForNumber(text)
                    : value is not Dated
            )
        )
            return "number";
        return values.All(value => Spelling.Recognises(Sheet.TextOf(value))) ? "period" : "text";
    }

    private static string Example(object? cell)
    {
        string text = Sheet.TextOf(cell);
        return text.Length > LongestExample ? text[..LongestExample] + "..." : text;
    }
}
