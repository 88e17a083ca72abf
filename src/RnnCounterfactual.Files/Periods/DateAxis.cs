using System.Globalization;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Values;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Periods on the calendar. The axis counts in years.</summary>
internal sealed class DateAxis : TimeAxis
{
    // A month's first or last working day lies at most a weekend and a holiday inside it.
    private const int DaysOff = 3;

    private static readonly Grain[] LongestFirst = [Grain.Year, Grain.HalfYear, Grain.Quarter, Grain.Month];

    private readonly Spelling spelling;
    private readonly Func<string, Stretch?>? numbered;
    private readonly Stretch model;

    /// <summary>The labels' spans, if they are numbered weeks.</summary>
    private readonly Stretch[] weeks;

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
        weeks = model.Grain == Grain.Week ? spans : [];
        SideInMonth = SideOf(own);

        // Hours as numbers would leap from 23 to 100 at every midnight.
        KeepsNumbers = numbers is not null && model.Grain != Grain.Moment && RiseTogether(numbers, own);
        double[] positions = KeepsNumbers ? numbers! : Array.ConvertAll(own, period => Stretch.InYears(period.Start));
        Labels = Vec.Of(spans.Length, k => new PlacedLabel(positions[k], ExtentOf(spans[k]), spans[k].Count));
        HasWorkingDays =
            model.Grain == Grain.Day
            && spans.DistinctBy(day => day.Start.DayOfWeek).Count() > 1
            && !spans.Any(day => IsWeekend(day.Start.DayOfWeek));
    }

    public override bool CountsDays => model.Grain <= Grain.Day;

    public override double LabelLength => model.Grain == Grain.Moment ? 0 : 1;

    /// <summary>Whether the labels are dates that all lie at the start of a month, or all at the end.</summary>
    public LabelSide SideInMonth { get; }

    public static DayOfWeek WeekdayOf(Extent period) => Cadence.DateAt(period.Start).DayOfWeek;

    public static bool IsWeekend(DayOfWeek day) => day is DayOfWeek.Saturday or DayOfWeek.Sunday;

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
            DateTime start = StartAt(count);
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

    public override Extent ExtentAt(double count)
    {
        double start = Stretch.InYears(StartAt(count));
        return model.Grain == Grain.Moment ? Extent.Point(start) : new(start, Stretch.InYears(StartAt(count + 1)));
    }

    private static LabelSide SideOf(Stretch[] periods)
    {
        static int DaysLeft(DateTime day) => DateTime.DaysInMonth(day.Year, day.Month) - day.Day;
        if (periods.Any(period => period.Grain != Grain.Day))
            return LabelSide.Unknown;
        if (periods.All(day => day.Start.Day - 1 <= DaysOff))
            return LabelSide.First;
        return periods.All(day => DaysLeft(day.Start) <= DaysOff) ? LabelSide.Last : LabelSide.Unknown;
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

    private DateTime StartAt(double count)
    {
        if (CountsDays)
            return Stretch.TimeAt(model.Grain == Grain.Day ? Math.Round(count) : count);
        if (model.Grain == Grain.Week)
        {
            // Under some rules a year's last week is not seven days long, so weeks count from the nearest label.
            Stretch nearest = weeks.MinBy(week => Math.Abs(week.Count - count))!;
            return Stretch.TimeAt(Stretch.Days(nearest.Start) + 7 * Math.Round(count - nearest.Count));
        }

        var (year, part) = Math.DivRem((int)Math.Round(count), Stretch.PerYear(model.Grain));
        return Stretch.Part(model.Grain, year, part + 1)?.Start ?? model.End;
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
