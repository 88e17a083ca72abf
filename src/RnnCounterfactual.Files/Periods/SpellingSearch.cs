using System.Text.RegularExpressions;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Settles a column's spelling from all of its labels.</summary>
internal static partial class SpellingSearch
{
    private static readonly Spelling DayFirst = new() { DayFirst = true };
    private static readonly Spelling MonthFirst = new() { DayFirst = false };

    /// <param name="labels">The distinct labels.</param>
    /// <param name="dayFirst">The order of dates, if the user gave it.</param>
    /// <param name="fault">The error for a label, by its position, and a problem.</param>
    public static Spelling Settle(string[] labels, bool? dayFirst, Func<int, string, InputException> fault)
    {
        LabelParts[] parts = Array.ConvertAll(labels, LabelParts.Of);
        var spelling = new Spelling
        {
            SplitsYears = parts.Length > 1 && parts.All(Spelling.IsSplitYear),
            YearLeads = labels.Any(label => TwoDigitsThenQuarter().IsMatch(label)),
            DayFirst = dayFirst ?? DateOrder(labels, parts, fault),
        };
        spelling = WithCentury(WithWeeks(spelling, labels, parts), parts);
        if (ReadsBetterOtherwise(spelling, parts))
            throw fault(0, $"'{labels[0]}' does not tell the year from the day. Write the years with four digits.");
        return spelling;
    }

    /// <summary>Whether the day comes first, if some date can be read in only one way.</summary>
    public static bool? ToldOrder(string[] labels)
    {
        foreach (LabelParts label in labels.Select(LabelParts.Of))
        {
            bool asDayFirst = DayFirst.Read(label) is not null;
            bool asMonthFirst = MonthFirst.Read(label) is not null;
            if (asDayFirst != asMonthFirst)
                return asDayFirst;
        }
        return null;
    }

    /// <summary>Whether the day comes first; null if it does not matter.</summary>
    private static bool? DateOrder(string[] labels, LabelParts[] parts, Func<int, string, InputException> fault)
    {
        int[] differing = Vec.Where(parts.Length, k => DayFirst.Read(parts[k]) != MonthFirst.Read(parts[k]));
        if (differing.Length == 0)
            return null;

        return ToldOrder(labels)
            ?? throw fault(
                differing[0],
                $"'{labels[differing[0]]}' could have the day or the month first, and no date in the column tells "
                    + "which. Use the setting 'date-order' = dmy or the setting 'date-order' = mdy."
            );
    }

    /// <summary>The first rule under which all of the weeks exist.</summary>
    private static Spelling WithWeeks(Spelling spelling, string[] labels, LabelParts[] parts)
    {
        if (!parts[0].Shape.Contains('k'))
            return spelling;

        WeekRule[] rules = [WeekRule.Iso, WeekRule.Sunday, WeekRule.NewYear];
        if (labels.All(label => StataWeek().IsMatch(label)))
            rules = [WeekRule.Stata, .. rules];
        IEnumerable<Spelling> candidates = rules.Select(rule => spelling with { Weeks = rule });
        return candidates.FirstOrDefault(candidate => parts.All(label => candidate.Read(label) is not null), spelling);
    }

    /// <summary>
    /// Keeps two-digit years together: the century turns in the longest run of years that has no label.
    /// </summary>
    private static Spelling WithCentury(Spelling spelling, LabelParts[] parts)
    {
        IEnumerable<Stretch> shortDated = parts
            .Where(label => !label.Shape.Contains('Y'))
            .Select(spelling.Read)
            .OfType<Stretch>();
        int[] years = [.. shortDated.Select(period => period.Start.Year).Distinct().Order()];
        if (years.Length == 0)
            return spelling;

        int GapAfter(int k) => k + 1 < years.Length ? years[k + 1] - years[k] : years[0] + 100 - years[k];
        int latest = Vec.Range(years.Length).MaxBy(GapAfter);
        return spelling with { LastShortYear = years[latest] + (GapAfter(latest) - 1) / 2 };
    }

    /// <summary>Whether Jan-05 may be a day without a year, or 05/01/31 may have its year first.</summary>
    private static bool ReadsBetterOtherwise(Spelling spelling, LabelParts[] parts)
    {
        const int LeapYear = 2000;
        Stretch? Other(LabelParts label) =>
            (label.Shape, label.Numbers) switch
            {
                ("Mn", [var month, var day]) => Stretch.Day(LeapYear, month, day),
                ("nM", [var day, var month]) => Stretch.Day(LeapYear, month, day),
                ("nnn", [var year, var month, var day]) => Stretch.Day(LeapYear + year, month, day),
                _ => null,
            };

        // The true reading is the one whose periods lie most evenly.
        static double Unevenness(Stretch?[] periods)
        {
            double[] days = [.. periods.Select(period => Stretch.Days(period!.Start)).Distinct().Order()];
            double[] steps = Vec.Of(days.Length - 1, k => days[k + 1] - days[k]);
            return steps.Length == 0 ? 1 : steps.Max() / steps.Min();
        }

        Stretch?[] others = Array.ConvertAll(parts, Other);
        Stretch?[] chosen = Array.ConvertAll(parts, spelling.Read);
        return !others.Contains(null) && !chosen.Contains(null) && 2 * Unevenness(others) < Unevenness(chosen);
    }

    [GeneratedRegex("^[0-9]{4}w[1-9][0-9]?$")]
    private static partial Regex StataWeek();

    [GeneratedRegex("^[0-9]{2}[- ]?[qQhH][0-9]$")]
    private static partial Regex TwoDigitsThenQuarter();
}
