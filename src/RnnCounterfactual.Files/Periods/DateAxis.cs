using System.Globalization;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Periods on the calendar. The axis counts in years.</summary>
internal sealed class DateAxis : TimeAxis
{
    private static readonly Grain[] LongestFirst = [Grain.Year, Grain.HalfYear, Grain.Quarter, Grain.Month];

    private readonly Spelling spelling;
    private readonly Func<string, Stretch?>? numbered;
    private readonly Stretch model;

    /// <summary>The moments that name their offset from UTC, by local time. Empty if offsets do not matter.</summary>
    private readonly Stretch[] zoned;

    /// <param name="periods">Each label's span.</param>
    /// <param name="spelling">The column's spelling.</param>
    /// <param name="numbered">How bare numbers are read, if the labels are such.</param>
    /// <param name="numbers">Those numbers. They stay the positions where they rise with time.</param>
    public DateAxis(
        Stretch[] periods,
        Spelling spelling,
        Func<string, Stretch?>? numbered = null,
        double[]? numbers = null
    )
    {
        this.spelling = spelling;
        this.numbered = numbered;

        // Local midnights stand for their days, whatever the zone.
        bool areDays = periods.All(period => period.Start.TimeOfDay == TimeSpan.Zero);
        zoned = areDays ? [] : [.. periods.Where(period => period.Offset is not null).OrderBy(period => period.Start)];
        Stretch[] own = Array.ConvertAll(periods, period => areDays ? AsDay(period) : InUtc(AsMoment(period)));
        Stretch[] spans = Widened(own);
        model = spans.MaxBy(span => span.Start)!;

        double[] positions =
            numbers is not null && RiseTogether(numbers, own)
                ? numbers
                : Array.ConvertAll(own, period => Stretch.InYears(period.Start));
        Labels = Vec.Of(spans.Length, k => new PlacedLabel(positions[k], ExtentOf(spans[k]), spans[k].Count));
        HasWorkingDays =
            model.Grain == Grain.Day
            && spans.DistinctBy(day => day.Start.DayOfWeek).Count() > 1
            && spans.All(day => day.Start.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday));
    }

    /// <summary>Whether each period lies within one day.</summary>
    public bool HasWeekdays => model.Grain <= Grain.Day;

    public static DayOfWeek WeekdayOf(Extent period) => Cadence.DateAt(period.Start).DayOfWeek;

    public static Extent ExtentOf(Stretch period)
    {
        double start = Stretch.InYears(period.Start);
        return period.Grain == Grain.Moment ? Extent.Point(start) : new Extent(start, Stretch.InYears(period.End));
    }

    public override Extent? Read(string text, bool? dayFirst)
    {
        // The column's own way with numbers comes first. Any other fraction is a point in a year.
        Stretch? period = numbered?.Invoke(text);
        if (
            period is null
            && NumberText.ParseEither(text) is >= 1000 and < 3000 and var year
            && !double.IsInteger(year)
        )
            return Extent.Point(year);

        Spelling settled = spelling with { DayFirst = spelling.DayFirst ?? dayFirst };
        period ??= settled.Read(LabelParts.Of(text)) ?? NumberedPeriods.ReadingOf([text])?.Invoke(text);

        // Nothing says in which month a fiscal year starts, so no date can be placed in one.
        if (period is null || (spelling.SplitsYears && period.Grain != Grain.Year))
            return null;
        return ExtentOf(InUtc(period));
    }

    public override string Spell(double count)
    {
        if (model.Grain <= Grain.Week)
        {
            double days = (count - model.Count) * (model.Grain == Grain.Week ? 7 : 1);
            DateTime start = model.Start.AddSeconds(Math.Round(days * TimeSpan.SecondsPerDay));
            bool isUtc = zoned.Length > 0;
            return isUtc ? start.ToString("u", CultureInfo.InvariantCulture) : DateScale.TextOf(start);
        }

        var (year, part) = Math.DivRem((int)Math.Round(count), Stretch.PerYear(model.Grain));
        return model.Grain switch
        {
            Grain.Month => $"{year}-{part + 1:00}",
            Grain.Quarter => $"{year}Q{part + 1}",
            Grain.HalfYear => $"{year}H{part + 1}",
            _ => spelling.SplitsYears ? $"{year}/{(year + 1) % 100:00}" : $"{year}",
        };
    }

    private static Stretch AsDay(Stretch period) =>
        period.Grain == Grain.Moment
            ? Stretch.Day(period.Start.Year, period.Start.Month, period.Start.Day) ?? period
            : period;

    /// <summary>Among times of day, a bare date is a midnight.</summary>
    private static Stretch AsMoment(Stretch period) =>
        period.Grain == Grain.Day ? Stretch.Moment(period.Start) : period;

    private static bool RiseTogether(double[] numbers, Stretch[] periods)
    {
        double[] inTime = numbers.Pick([.. Vec.Range(periods.Length).OrderBy(k => periods[k].Start)]);
        return inTime.Zip(inTime.Skip(1)).All(pair => pair.First < pair.Second);
    }

    /// <summary>Dates that all open, or all close, a month, quarter or year stand for that whole span.</summary>
    private static Stretch[] Widened(Stretch[] periods)
    {
        if (periods.Length < 2 || periods.Any(period => period.Grain != Grain.Day))
            return periods;

        foreach (Grain grain in LongestFirst)
        {
            Stretch[] wider = Array.ConvertAll(periods, period => period.Within(grain));
            bool open = periods.Zip(wider).All(pair => pair.First.Start == pair.Second.Start);
            bool close = periods.Zip(wider).All(pair => pair.First.End == pair.Second.End);
            if (open || close)
                return wider;
        }
        return periods;
    }

    /// <summary>A time without an offset takes that of the nearest label.</summary>
    private Stretch InUtc(Stretch period)
    {
        if (zoned.Length == 0)
            return period;

        TimeSpan OffsetAt(DateTime local) =>
            period.Offset ?? zoned.MinBy(known => (known.Start - local).Duration())!.Offset!.Value;
        DateTime start = period.Start - OffsetAt(period.Start);
        return period.Grain == Grain.Moment
            ? Stretch.Moment(start)
            : period with
            {
                Start = start,
                End = period.End - OffsetAt(period.End),
            };
    }
}
