namespace RnnCounterfactual.Files.Periods;

/// <summary>How long a period is.</summary>
internal enum Grain
{
    Moment,
    Day,
    Week,
    Month,
    Quarter,
    HalfYear,
    Year,
}

/// <summary>A span of the calendar, from its start up to, and without, its end.</summary>
/// <param name="Grain">How long it is.</param>
/// <param name="Start">When it starts, on the local clock.</param>
/// <param name="End">When the next one starts.</param>
/// <param name="Count">Its number among all spans of its grain. Moments count in days.</param>
internal sealed record Stretch(Grain Grain, DateTime Start, DateTime End, double Count)
{
    /// <summary>How far the local clock is ahead of UTC, if the label says.</summary>
    public TimeSpan? Offset { get; init; }

    /// <summary>One of a year's months, quarters or halves, or the year itself; null if there is none such.</summary>
    public static Stretch? Part(Grain grain, int year, int number)
    {
        int perYear = PerYear(grain);
        if (!IsYear(year) || number < 1 || number > perYear)
            return null;

        int months = 12 / perYear;
        var start = new DateTime(year, (number - 1) * months + 1, 1);
        return new Stretch(grain, start, start.AddMonths(months), year * perYear + number - 1);
    }

    public static Stretch? Year(int year) => Part(Grain.Year, year, 1);

    public static Stretch? Day(int year, int month, int day)
    {
        if (!IsYear(year) || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
            return null;

        var start = new DateTime(year, month, day);
        return new Stretch(Grain.Day, start, start.AddDays(1), Days(start));
    }

    public static Stretch Moment(DateTime time) => new(Grain.Moment, time, time.AddMilliseconds(1), Days(time));

    public static int PerYear(Grain grain) =>
        grain switch
        {
            Grain.Month => 12,
            Grain.Quarter => 4,
            Grain.HalfYear => 2,
            _ => 1,
        };

    /// <summary>The first and last year are left out, so that no shift by a time zone leaves the calendar.</summary>
    public static bool IsYear(int year) => year is > 1 and < 9999;

    public static double Days(DateTime time) => (time - DateTime.UnixEpoch).TotalDays;

    /// <summary>The time some days from 1970, to the second, and within the calendar.</summary>
    public static DateTime TimeAt(double days)
    {
        double latest = Days(new DateTime(9998, 12, 31));
        return DateTime.UnixEpoch.AddSeconds(Math.Round(Math.Min(days, latest) * TimeSpan.SecondsPerDay));
    }

    /// <summary>A time in years, in which every month is a twelfth.</summary>
    public static double InYears(DateTime time)
    {
        double days = time.Day - 1 + time.TimeOfDay.TotalDays;
        return time.Year + (time.Month - 1 + days / DateTime.DaysInMonth(time.Year, time.Month)) / 12;
    }

    /// <summary>The month, quarter, half or year in which this span starts.</summary>
    public Stretch Within(Grain grain) => Part(grain, Start.Year, (Start.Month - 1) * PerYear(grain) / 12 + 1)!;
}
