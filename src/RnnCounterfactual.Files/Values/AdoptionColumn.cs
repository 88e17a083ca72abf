using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Reads a column of adoption periods on the panel's calendar, and tells codes for "never" from real dates.
/// </summary>
internal sealed class AdoptionColumn
{
    /// <summary>What never happens starts at infinity.</summary>
    public static readonly Extent Never = new(double.PositiveInfinity, double.PositiveInfinity);

    private static readonly double[] NumberCodes =
    [
        0,
        -1,
        -9,
        -99,
        -999,
        -9999,
        99,
        999,
        9999,
        99999,
        999999,
        99999999,
    ];

    // The day zero of Excel, Stata, Unix and SPSS, and what databases write for no date.
    private static readonly string[] ZeroDates =
    [
        "1899-12-30",
        "1899-12-31",
        "1900-01-01",
        "1960-01-01",
        "1970-01-01",
        "1582-10-14",
    ];

    private readonly Sheet sheet;
    private readonly int column;
    private readonly CellIndex index;
    private readonly Coded cells;
    private readonly string? neverCode;
    private readonly bool? dayFirst;

    public AdoptionColumn(Sheet sheet, int column, CellIndex index, string? neverCode)
    {
        this.sheet = sheet;
        this.column = column;
        this.index = index;
        this.neverCode = neverCode?.Trim();
        cells = sheet.Columns[column].Coded;
        dayFirst = sheet.Format.DayFirst ?? SpellingSearch.ToldOrder([.. cells.Values.OfType<string>()]);
    }

    private string Header => sheet.Headers[column];

    /// <summary>Each unit's adoption, with its text.</summary>
    public (Extent Time, string Text)[] ByUnit()
    {
        Extent?[] times = Vec.Of(cells.Values.Length, code => IsBlank(cells.Values[code]) ? null : (Extent?)Read(code));
        var adoptions = Vec.Of(index.Units.Length, _ => (Time: (Extent?)null, Text: ""));
        for (int row = 0; row < cells.Codes.Length; row++)
        {
            int code = cells.Codes[row];
            int unit = index.UnitOf[row];
            if (times[code] is not { } time || adoptions[unit].Time?.Start == time.Start)
                continue;
            if (adoptions[unit].Time is not null)
                throw sheet.Fault(
                    row,
                    column,
                    $"unit '{index.Units[unit]}' has more than one adoption period. "
                        + "For a column of 0 and 1, use the setting 'treated'."
                );
            adoptions[unit] = (time, Sheet.TextOf(cells.Values[code]));
        }
        return Array.ConvertAll(adoptions, adoption => (adoption.Time ?? Never, adoption.Text));
    }

    private static bool IsBlank(object? cell) =>
        cell is null || (cell is string text && MissingMarks.StandsForNumber(text));

    private static bool SaysNever(object? cell)
    {
        string text = Sheet.TextOf(cell).ToLowerInvariant();
        string[] beginnings = ["never", "0000-00", "0001-01-01", "9999-", "1900-01-00"];
        return text is "inf" or "+inf" or "-inf" or "infinity" or "∞" or "no" or "control" or "untreated"
            || beginnings.Any(beginning => text.StartsWith(beginning, StringComparison.Ordinal))
            || text.EndsWith("/9999", StringComparison.Ordinal);
    }

    private static double? NumberIn(object? cell) =>
        cell is string text ? NumberText.ParseEither(text) : (cell as Labelled)?.Value ?? cell as double?;

    private static bool LooksLikeCode(object? cell) =>
        cell is Dated { Value: 0 }
        || (cell is not Dated && NumberIn(cell) is { } number && NumberCodes.Contains(number))
        || ZeroDates.Any(date => Sheet.TextOf(cell).StartsWith(date, StringComparison.Ordinal));

    private Extent Read(int code)
    {
        object? cell = cells.Values[code];
        string text = Sheet.TextOf(cell);
        if (
            SaysNever(cell)
            || text == neverCode
            || (neverCode is not null && NumberIn(cell) is { } own && own == NumberText.ParseEither(neverCode))
        )
            return Never;

        Extent? time = OnCalendar(cell);
        if (neverCode is null && LooksLikeCode(cell) && MeansNever(cell, time))
            return Never;

        return time
            ?? throw sheet.Fault(
                cells.FirstRow(code),
                column,
                $"'{text}' is not a period, nor empty or 0 for never. Write it the same way as in "
                    + $"'{index.Time.Header}', such as '{index.Periods[^1]}', or use the setting 'date-order'."
            );
    }

    /// <summary>A bare number may count time as the time column does, without its format or labels.</summary>
    private Extent? OnCalendar(object? cell)
    {
        Extent? asWritten = index.Time.Read(Sheet.TextOf(cell), dayFirst);
        if (IsInPanel(asWritten) || NumberIn(cell) is not { } number)
            return asWritten;
        if (cell is Labelled)
            return asWritten ?? index.Time.Read(Wording.Exact(number));

        Extent? asCount = index.Time.Scale?.Spell(number) is { } label
            ? index.Time.Read(label)
            : index.Time.WithCode(number);
        bool isYear = asWritten is not null && NumberedPeriods.IsLikelyYear(number);
        if (asCount is null || (isYear && !IsInPanel(asCount)))
            return asWritten;

        if (!LooksLikeCode(cell))
            sheet.Warn(
                $"'{Header}' has no date format, so its numbers are read on the scale of '{index.Time.Header}'."
            );
        return asCount;
    }

    private bool IsInPanel(Extent? time) =>
        time?.End > index.Calendar.Whole.Start && time?.Start < index.Calendar.Whole.End;

    private bool MeansNever(object? cell, Extent? time)
    {
        string text = Sheet.TextOf(cell);
        bool isZero = NumberIn(cell) == 0;
        if (!IsInPanel(time))
        {
            if (!isZero && !(time?.Start >= index.Calendar.Whole.End))
                sheet.Warn(
                    $"Took {text} in '{Header}' for never treated. If it is a date, "
                        + "use the setting 'never' with the code that is meant."
                );
            return true;
        }

        // The code is also a period. Zero is the usual code, unless some units say "never" in another way.
        bool othersSayNever = OtherUnitsSayNever();
        bool isNever = isZero && (!othersSayNever || index.Calendar.FirstReaching(time!.Value.Start) == 0);
        if (isNever)
            sheet.Warn(
                $"Took {text} in '{Header}' for never treated, though it is also a period. To adopt then, "
                    + "use the setting 'never' = none."
            );
        else if (isZero || !othersSayNever)
            sheet.Warn(
                $"Took {text} in '{Header}' for a period of adoption. If it means never, use the setting 'never' = {text}."
            );
        return isNever;
    }

    private bool OtherUnitsSayNever()
    {
        bool IsSurelyNever(object? cell) =>
            IsBlank(cell) || SaysNever(cell) || (LooksLikeCode(cell) && !IsInPanel(OnCalendar(cell)));
        bool[] byRow = cells.Spread(Array.ConvertAll(cells.Values, IsSurelyNever));
        return index.UnitOf.Where((_, row) => !byRow[row]).Distinct().Count() < index.Units.Length;
    }
}
