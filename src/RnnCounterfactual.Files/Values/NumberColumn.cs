using System.Runtime.InteropServices;
using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads a column of numbers, and says what it took off or assumed.</summary>
internal sealed class NumberColumn
{
    private static readonly double[] MissingCodes = [-9, -99, -999, -9999, -99999, -999999, 9999, 99999, 999999];

    private readonly Sheet sheet;
    private readonly int column;
    private readonly char mark;
    private readonly SortedSet<string> flags = new(StringComparer.Ordinal);
    private readonly SortedSet<string> placeholders = new(StringComparer.Ordinal);
    private string unit = "";

    private NumberColumn(Sheet sheet, int column)
    {
        this.sheet = sheet;
        this.column = column;
        mark = DecimalMark.Of(sheet, column);
    }

    private string Header => sheet.Headers[column];

    public static double[] Read(Sheet sheet, int column)
    {
        var reader = new NumberColumn(sheet, column);
        CellColumn cells = sheet.Columns[column];
        double[] values = cells.PlainNumbers(reader.mark);
        for (int row = 0; row < values.Length; row++)
        {
            if (double.IsNaN(values[row]))
                values[row] = reader.Number(row);
        }
        reader.WarnOfMarks();
        reader.WarnOfCodes(values);
        return values;
    }

    private double Number(int row) =>
        sheet.Columns[column][row] switch
        {
            Dated date => throw sheet.Fault(row, column, $"'{date.Label}' is a date, not a number."),
            Labelled labelled => labelled.Value,
            string text when !MissingMarks.IsMissing(text) => NumberText.Parse(text, mark) ?? Printed(row, text),
            _ => double.NaN,
        };

    private double Printed(int row, string text)
    {
        if (bool.TryParse(text, out bool truth))
            return truth ? 1 : 0;
        if (text.ToLowerInvariant() is "yes" or "no")
            return text.Equals("yes", StringComparison.OrdinalIgnoreCase) ? 1 : 0;
        if (MissingMarks.StandsForNumber(text))
        {
            placeholders.Add($"'{text}'");
            return double.NaN;
        }

        NumberText? number = NumberText.Split(text);
        if (number?.Value(mark) is not { } value)
            throw NotANumber(row, text);
        if (unit != "" && number.Unit != "" && number.Unit != unit)
            throw sheet.Fault(
                row,
                column,
                $"'{text}' is in {number.Unit}, and earlier values are in {unit}. Use one unit."
            );

        unit = number.Unit == "" ? unit : number.Unit;
        if (number.Flag != "")
            flags.Add($"'{number.Flag}'");
        return value;
    }

    private InputException NotANumber(int row, string text) =>
        sheet.Fault(
            row,
            column,
            NumberText.Of(text) is null
                ? $"'{text}' is not a number. Correct it, or leave the cell empty if the value is missing."
                : $"'{text}' is not a number with '{mark}' as the decimal mark, which the rest of the "
                    + "column has. Correct it, or use the setting 'decimal'."
        );

    private void WarnOfMarks()
    {
        if (flags.Count > 0)
            sheet.Warn(
                $"Some values of '{Header}' carry a flag ({Wording.List(flags, 8)}). They count like the others."
            );
        if (placeholders.Count > 0)
            sheet.Warn(
                $"Took {Wording.List(placeholders, 8)} in '{Header}' as missing. Where that means zero, write 0."
            );
        if (unit == "%")
        {
            bool IsBare(object? cell) =>
                cell is double or string && NumberText.ParseEither(Sheet.TextOf(cell)) is not (null or 0);
            bool isMixed = sheet.Columns[column].Coded.Values.Any(IsBare);
            string mixed = isMixed ? " Some values have no percent sign; check that they are not fractions." : "";
            sheet.Warn($"'{Header}' is read in percentage points: 5% is 5.{mixed}");
        }
    }

    /// <summary>
    /// Points out an extreme like -999 that lies further from all other values than they do from each other.
    /// </summary>
    private void WarnOfCodes(double[] values)
    {
        foreach (
            double code in MissingCodes.Where(code =>
                MemoryMarshal.Cast<double, long>(values).Contains(BitConverter.DoubleToInt64Bits(code))
            )
        )
        {
            double[] others = Array.FindAll(values, value => value != code && !double.IsNaN(value));
            if (others.Length == 0)
                continue;

            double distance = Math.Max(others.Min() - code, code - others.Max());
            if (distance > others.Max() - others.Min() || (code < 0 && others.Min() >= 0))
                sheet.Warn(
                    $"'{Header}' holds {Wording.Exact(code)}, which counts as a value. If it means missing, "
                        + "empty those cells."
                );
        }
    }
}
