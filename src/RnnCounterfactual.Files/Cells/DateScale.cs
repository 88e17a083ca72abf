using System.Globalization;
using NodaTime;

namespace RnnCounterfactual.Files.Cells;

/// <summary>How a program counts time, such as in months from 1960.</summary>
/// <param name="Name">The scale in words, for messages.</param>
/// <param name="Spell">The label of a count; null if it lies outside the calendar.</param>
internal sealed record DateScale(string Name, Func<double, string?> Spell)
{
    private const double SecondsPerDay = 86_400;

    // The months that began right after a leap second. Stata's %tC counts those seconds.
    private static readonly int[] LeapMonths =
    [
        197207,
        197301,
        197401,
        197501,
        197601,
        197701,
        197801,
        197901,
        198001,
        198107,
        198207,
        198307,
        198507,
        198801,
        199001,
        199101,
        199207,
        199307,
        199407,
        199601,
        199707,
        199901,
        200601,
        200901,
        201207,
        201507,
        201701,
    ];

    private static readonly DateTime StataEpoch = new(1960, 1, 1);

    public bool CountsFrom1970 => Name.EndsWith("from 1970", StringComparison.Ordinal);

    public static DateScale Excel { get; } = Counting("Excel's days", new DateTime(1899, 12, 30), SecondsPerDay);

    public static DateScale UnixDays { get; } = Counting("days from 1970", DateTime.UnixEpoch, SecondsPerDay);

    public static DateScale Spss { get; } = Counting("SPSS's seconds", new DateTime(1582, 10, 14), 1);

    /// <summary>Seconds from 1970 that stand for the day whose midnight in UTC is nearest.</summary>
    public static DateScale NearestDay { get; } =
        new("seconds from 1970", seconds => UnixDays.Spell(Math.Round(seconds / SecondsPerDay)));

    /// <summary>
    /// Whether some seconds from 1970 all fall at one time of day in UTC, but for summer time, and so are the midnights
    /// of a place that the file does not name.
    /// </summary>
    public static bool AreLocalMidnights(double[] seconds)
    {
        const double QuarterHour = TimeSpan.SecondsPerHour / 4;
        double[] offsets = [.. seconds.Select(time => Math.IEEERemainder(time, SecondsPerDay)).Distinct()];
        return offsets.Any(offset => offset != 0)
            && offsets.All(offset => offset % QuarterHour == 0)
            && offsets.Max() - offsets.Min() <= TimeSpan.SecondsPerHour
            && seconds.Distinct().Count() == seconds.DistinctBy(time => Math.Round(time / SecondsPerDay)).Count();
    }

    public static string TakenAsMidnights(string header) =>
        $"The times in '{header}' name no time zone. They are taken as local midnights, and so as days.";

    /// <summary>Seconds from 1970, shown on the clock of a time zone. An unknown zone counts as UTC.</summary>
    public static DateScale UnixSeconds(string? zoneName)
    {
        const string Name = "seconds from 1970";
        DateTimeZone? zone = zoneName is null or "" or "UTC" or "GMT" ? null : ZoneNamed(zoneName);
        if (zone is null)
            return Counting(Name, DateTime.UnixEpoch, 1);

        string? OnLocalClock(double seconds)
        {
            if (After(DateTime.UnixEpoch, seconds) is not { } utc)
                return null;
            DateTimeOffset local = Instant.FromDateTimeUtc(utc).InZone(zone).ToDateTimeOffset();
            return TextOf(local);
        }
        return new DateScale(Name, OnLocalClock);
    }

    /// <summary>The scale that a Stata display format names; null if it is not one of time.</summary>
    public static DateScale? Stata(string format) =>
        format.Replace("%-", "%", StringComparison.Ordinal) switch
        {
            ['%', 't', 'd', ..] or ['%', 'd', ..] => Counting("Stata's days", StataEpoch, SecondsPerDay),
            ['%', 't', 'c', ..] => Counting("Stata's milliseconds", StataEpoch, 0.001),
            ['%', 't', 'C', ..] => new DateScale("Stata's milliseconds", WithLeapSeconds),
            ['%', 't', 'w', ..] => Parts("Stata's weeks", 52, 'w'),
            ['%', 't', 'm', ..] => Parts("Stata's months", 12, 'm'),
            ['%', 't', 'q', ..] => Parts("Stata's quarters", 4, 'q'),
            ['%', 't', 'h', ..] => Parts("Stata's half-years", 2, 'h'),
            _ => null,
        };

    /// <summary>The scale of pandas' periods of some frequency, each spelled by its first day; null if it is not known.</summary>
    public static DateScale? Pandas(string frequency)
    {
        const string Name = "pandas' periods";
        string[] parts = frequency.Split('-');
        int PlaceOf(string names) => parts.Length > 1 ? names.IndexOf(parts[1], StringComparison.Ordinal) / 3 : -1;

        // Period zero opens the year that ends in the named month of 1970. Weeks end on the named day.
        int monthsEarly = parts.Length > 1 ? 11 - PlaceOf("JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC") : 0;
        DateScale InMonths(int length) =>
            new(Name, count =>
                Math.Abs(count * length) < 12 * 900
                    ? TextOf(DateTime.UnixEpoch.AddMonths((int)count * length - monthsEarly))
                    : null
            );
        return parts[0] switch
        {
            "M" or "ME" => InMonths(1),
            "Q" or "QE" => InMonths(3),
            "A" or "Y" or "YE" => InMonths(12),
            "W" => Counting(
                Name,
                new DateTime(1969, 12, 22).AddDays(Math.Max(0, PlaceOf("SUNMONTUEWEDTHUFRISAT"))),
                7 * SecondsPerDay
            ),
            "D" => UnixDays,
            "H" or "h" => Counting(Name, DateTime.UnixEpoch, TimeSpan.SecondsPerHour),
            _ => null,
        };
    }

    public static string TextOf(DateTime time) =>
        time.ToString(
            time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF",
            CultureInfo.InvariantCulture
        );

    /// <summary>
    /// A midnight is its day. Any other time keeps its offset, which tells the two hours apart when clocks go back.
    /// </summary>
    public static string TextOf(DateTimeOffset time) =>
        time.TimeOfDay == TimeSpan.Zero || time.Offset == TimeSpan.Zero
            ? TextOf(time.DateTime)
            : TextOf(time.DateTime) + time.ToString("zzz", CultureInfo.InvariantCulture);

    /// <summary>A count as a cell. One outside the calendar, such as infinity, stays a number.</summary>
    public object Cell(double count) => Spell(count) is { } label ? new Dated(count, label, this) : count;

    private static DateTimeZone? ZoneNamed(string name) =>
        TimeSpan.TryParse(name.TrimStart('+'), CultureInfo.InvariantCulture, out TimeSpan offset)
        && Math.Abs(offset.TotalHours) <= 14
            ? DateTimeZone.ForOffset(Offset.FromTimeSpan(offset))
            : DateTimeZoneProviders.Tzdb.GetZoneOrNull(name);

    private static DateScale Counting(string name, DateTime epoch, double secondsPerCount) =>
        new(name, count => After(epoch, count * secondsPerCount) is { } time ? TextOf(time) : null);

    /// <summary>Rounds to the millisecond, since a double cannot hold most times exactly.</summary>
    private static DateTime? After(DateTime epoch, double seconds)
    {
        double milliseconds = Math.Round(1000 * seconds);
        double earliest = (DateTime.MinValue.AddDays(1) - epoch).TotalMilliseconds;
        double latest = (DateTime.MaxValue.AddDays(-1) - epoch).TotalMilliseconds;
        return milliseconds >= earliest && milliseconds <= latest
            ? epoch.AddTicks((long)milliseconds * TimeSpan.TicksPerMillisecond)
            : null;
    }

    private static string? WithLeapSeconds(double milliseconds)
    {
        if (After(StataEpoch, milliseconds / 1000) is not { } time)
            return null;
        foreach (int month in LeapMonths)
        {
            if (time > new DateTime(month / 100, month % 100, 1))
                time = time.AddSeconds(-1);
        }
        return TextOf(time);
    }

    private static DateScale Parts(string name, int perYear, char letter)
    {
        string? Spell(double count)
        {
            double yearsOn = Math.Floor(count / perYear);
            double year = StataEpoch.Year + yearsOn;
            double part = Math.Floor(count - yearsOn * perYear) + 1;
            return year is >= 1000 and <= 9999
                ? string.Create(CultureInfo.InvariantCulture, $"{year}{letter}{part}")
                : null;
        }
        return new DateScale(name, Spell);
    }
}
