using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Makes one column of periods from a year column and those beside it, as in --time Year,Period.</summary>
internal static class JoinedTime
{
    /// <summary>The sheet with a column of this name, if the name lists several that it has.</summary>
    public static Sheet Add(Sheet sheet, string time)
    {
        string[] names = time.Split(',', StringSplitOptions.TrimEntries);
        if (sheet.Find(time) >= 0 || names.Length is < 2 or > 3)
            return sheet;

        if (names.Length == 2 && !sheet.Labels(names[0]).All(IsYear) && sheet.Labels(names[1]).All(IsYear))
            Array.Reverse(names);
        sheet = WithoutAnnualRows(sheet, names[1]);

        string[] years = sheet.Labels(names[0]);
        string[] parts = sheet.Labels(names[1]);
        string[]? days = names.Length == 3 ? sheet.Labels(names[2]) : null;
        string letter = days is null ? LetterOfNumbers(sheet, names[1], parts) : "";
        object? Label(int row)
        {
            string part = parts[row].All(char.IsAsciiDigit)
                ? letter + parts[row].PadLeft(letter == "Q" ? 1 : 2, '0')
                : parts[row];
            return days is null ? $"{years[row]}-{part}" : $"{years[row]}-{part}-{days[row].PadLeft(2, '0')}";
        }
        return sheet.Adding(time.Trim(), new ValueColumn(Vec.Of(sheet.RowCount, Label)));
    }

    private static bool IsYear(string label) => label.Length == 4 && label.All(char.IsAsciiDigit);

    /// <summary>The Bureau of Labor Statistics lists each year's average as one more month, quarter or half.</summary>
    private static Sheet WithoutAnnualRows(Sheet sheet, string column)
    {
        string[] parts = sheet.Labels(column);
        bool IsAnnual(string part) => part.ToUpperInvariant() is "M13" or "Q05" or "S03" or "ANNUAL";
        if (parts.FirstOrDefault(IsAnnual) is not { } annual)
            return sheet;

        sheet.Warn(
            $"Left out {Wording.Count(parts.Count(IsAnnual), "row")} of annual averages ('{annual}' in '{column}')."
        );
        return sheet.Keep(row => !IsAnnual(parts[row]));
    }

    /// <summary>What bare numbers count, by the column's name or else by the largest of them.</summary>
    private static string LetterOfNumbers(Sheet sheet, string column, string[] parts)
    {
        double largest = parts.Distinct().Max(part => NumberText.Parse(part, '.') ?? 0);
        string name = column.ToLowerInvariant();
        bool Begins(params string[] stems) => stems.Any(stem => name.StartsWith(stem, StringComparison.Ordinal));
        if (largest == 0 || Begins("m"))
            return "";
        if (Begins("q", "trim"))
            return "Q";
        if (Begins("week", "wk", "woche", "kw") || largest > 13)
            return "W";
        if (largest > 4)
            return "";

        sheet.Warn(
            $"Took '{column}' for {(largest > 2 ? "quarters" : "half-years")}, "
                + $"since it counts to {Wording.Exact(largest)}."
        );
        return largest > 2 ? "Q" : "H";
    }
}
