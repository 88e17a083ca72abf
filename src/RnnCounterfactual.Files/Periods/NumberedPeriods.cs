using System.Globalization;
using System.Text.RegularExpressions;
using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Calendars that are written as bare numbers, such as 200503, 2005030117, 03.2005 or 2005.1667.</summary>
internal static partial class NumberedPeriods
{
    // A year and its twelfths, printed to two decimals, is off by this much of a month.
    private const double MonthRounding = 0.045;

    /// <summary>Whether a number is a year that a panel may well have.</summary>
    public static bool IsLikelyYear(double number) => number is >= 1500 and < 2200;

    /// <summary>The first reading that fits all of a column's labels; null if they are only numbers.</summary>
    public static Func<string, Stretch?>? ReadingOf(string[] labels)
    {
        if (labels.All(label => Number(label) % 1 == 0 && IsLikelyYear(Number(label))))
            return null;

        bool Fits(Func<string, Stretch?> reading)
        {
            Stretch?[] periods = Array.ConvertAll(labels, label => reading(label));
            return periods.All(period => period is not null && IsLikelyYear(period.Start.Year));
        }
        bool spansYears = labels.DistinctBy(label => label[..Math.Min(4, label.Length)]).Count() > 1;
        bool HasPart(string part) => labels.Any(label => label.Length > 4 && label[4..] == part);
        List<Func<string, Stretch?>> readings = [Date, DateThenTime];
        if (spansYears)
            readings.Add(label => YearThenPart(label, Grain.Quarter));
        bool hasTwoDigits = HasPart(".01") || HasPart(".09");
        if (spansYears || hasTwoDigits || HasPart(".10"))
            readings.Add(label => YearThenPart(label, Grain.Month, hasTwoDigits));
        else if (!HasPart(".1"))
            readings.Add(label => label.Contains('.') ? null : YearThenPart(label, Grain.Month));
        if (labels.Any(label => label.Length - label.IndexOf('.') == 5))
            readings.Add(MonthThenYear);
        readings.AddRange([
            YearThenWeek,
            label => Fraction(label, Grain.Quarter),
            label => Fraction(label, Grain.Month),
        ]);
        return readings.Find(Fits);
    }

    private static double Number(string label) => NumberText.ParseEither(label) ?? double.NaN;

    private static int Whole(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);

    private static Stretch? Date(string label) =>
        EightDigits().Match(label) is { Success: true, Groups: var parts }
            ? Stretch.Day(Whole(parts[1]), Whole(parts[2]), Whole(parts[3]))
            : null;

    /// <summary>A date and its hour, as Google Analytics writes them, perhaps with the minute and the second.</summary>
    private static Stretch? DateThenTime(string label)
    {
        if (DateAndClock().Match(label) is not { Success: true, Groups: var parts })
            return null;
        int Part(int group) => parts[group].Success ? Whole(parts[group]) : 0;
        var time = new TimeSpan(Part(2), Part(3), Part(4));
        return Date(parts[1].Value) is { } day ? Stretch.Moment(day.Start + time) : null;
    }

    /// <summary>Where months have two digits, a program that took them for numbers has made October ".1".</summary>
    private static Stretch? YearThenPart(string label, Grain grain, bool hasTwoDigits = false)
    {
        if (YearAndPart().Match(label) is not { Success: true, Groups: var parts })
            return null;
        if (grain == Grain.Month && label.Length == "20051".Length)
            return null;

        bool lostZero = hasTwoDigits && parts[2].Length == 1;
        return Stretch.Part(grain, Whole(parts[1]), Whole(parts[2]) * (lostZero ? 10 : 1));
    }

    private static Stretch? YearThenWeek(string label) =>
        label.Length == "200501".Length
        && !label.Contains('.')
        && YearAndPart().Match(label) is { Success: true, Groups: var parts }
            ? Weeks.Of(WeekRule.Iso, Whole(parts[1]), Whole(parts[2]))
            : null;

    private static Stretch? MonthThenYear(string label) =>
        MonthAndYear().Match(label) is { Success: true, Groups: var parts }
            ? Stretch.Part(
                Grain.Month,
                int.Parse(parts[2].Value.PadRight(4, '0'), CultureInfo.InvariantCulture),
                Whole(parts[1])
            )
            : null;

    private static Stretch? Fraction(string label, Grain grain)
    {
        int perYear = Stretch.PerYear(grain);
        double count = Math.Round(Number(label) * perYear);
        bool isWhole = Math.Abs(Number(label) - count / perYear) * 12 <= MonthRounding;
        return isWhole && IsLikelyYear(Number(label))
            ? Stretch.Part(grain, (int)count / perYear, (int)count % perYear + 1)
            : null;
    }

    [GeneratedRegex("^([0-9]{4})([0-9]{2})([0-9]{2})$")]
    private static partial Regex EightDigits();

    /// <summary>Ten digits that start with 15 to 18 are today's seconds from 1970, and no hours of past centuries.</summary>
    [GeneratedRegex("^((?:19|2[01])[0-9]{6})([01][0-9]|2[0-3])([0-5][0-9])?([0-5][0-9])?$")]
    private static partial Regex DateAndClock();

    [GeneratedRegex(@"^([0-9]{4})\.?([0-9]{1,2})$")]
    private static partial Regex YearAndPart();

    [GeneratedRegex(@"^([0-9]{1,2})\.([0-9]{1,4})$")]
    private static partial Regex MonthAndYear();
}
