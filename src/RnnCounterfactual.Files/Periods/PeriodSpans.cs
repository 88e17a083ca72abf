using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Periods;

/// <summary>The two periods between whose labels a time lies, and which of them holds it.</summary>
/// <param name="Earlier">The label before the time. Its period holds the time if labels come first.</param>
/// <param name="Later">The label after the time. Its period holds the time if labels come last.</param>
/// <param name="Side">Where the labels stand in their periods.</param>
internal sealed record Neighbours(Extent Earlier, Extent Later, LabelSide Side);

/// <summary>Finds the period that holds a time, where each label is only one day or moment of its period.</summary>
internal sealed class PeriodSpans
{
    // Fewer dates than this show no rhythm, and are the dates of a survey's waves.
    private const int FewestLabels = 4;

    // Lengths in years are a little off, since months and years differ in length.
    private const double Slack = 0.1;

    private readonly TimeAxis axis;
    private readonly PlacedLabel[] labels;
    private readonly LabelSide named;

    /// <summary>Null if the periods have no steady length, or none beyond their labels.</summary>
    private readonly Rhythm? rhythm;

    /// <summary>Null if each label is its whole period.</summary>
    private readonly LabelSide? side;

    public PeriodSpans(TimeColumn time, Calendar calendar)
    {
        axis = time.Axis;
        labels = calendar.WithLeftOut();
        named = SideWords.In(time.Header);
        bool someTouch = labels.Zip(labels.Skip(1)).Any(pair => pair.First.Extent.End >= pair.Second.Extent.Start);
        if (labels.Length < 2 || someTouch)
            return;

        var found = new Rhythm(labels, axis);
        rhythm = found.IsPlausible && found.Length > axis.LabelLength * (1 + Slack) ? found : null;
        side = named == LabelSide.Unknown ? UsualSide() : named;
    }

    private double LengthInYears =>
        rhythm!.Length * (labels[^1].Extent.Start - labels[0].Extent.Start) / (labels[^1].Count - labels[0].Count);

    /// <summary>Null if the time needs no placing: it names a label, or lies in no period.</summary>
    public Neighbours? Around(Extent time)
    {
        int t = Array.FindLastIndex(labels, label => label.Extent.Start <= time.Start);
        if (side is null || t < 0)
            return null;

        Extent[] nearby = [labels[t].Extent, .. Following(t)];
        int next = Array.FindIndex(nearby, period => period.Start > time.Start);
        if (next < 0 || time.Start < nearby[next - 1].End)
            return null;
        return new Neighbours(nearby[next - 1], nearby[next], Names(time, nearby[next]) ? LabelSide.Last : side.Value);
    }

    /// <summary>The periods after a label, up to the next label or the first period beyond the last.</summary>
    private IEnumerable<Extent> Following(int t)
    {
        if (t + 1 == labels.Length)
            return rhythm is null ? [] : [axis.ExtentAt(rhythm.NextCount())];
        return (rhythm?.AbsentAfter(t) ?? []).Append(labels[t + 1]).Select(label => label.Extent);
    }

    /// <summary>What custom says of labels whose column's name says nothing.</summary>
    private LabelSide? UsualSide()
    {
        if (rhythm is null || labels.Length < FewestLabels)
            return null;

        // Numbers that rise by sevens count days, as dates do that have lost their format.
        if (axis is not DateAxis dates)
            return rhythm.Length % 7 == 0 && !axis.TakesDates ? LabelSide.Unknown : null;

        // What comes less often than yearly, such as a census or an election, is observed on its date.
        if (LengthInYears > 1 + Slack)
            return null;

        if (axis.CountsDays && rhythm.Length < 1 - Slack)
            return LabelSide.First;

        // Weeks start on Monday, and hardly ever end on it. Any other day opens some calendars' weeks and closes others'.
        if (SharedWeekday() == DayOfWeek.Monday)
            return LabelSide.First;

        // A yearly 1 July opens a fiscal year, or is the date of a mid-year count.
        bool isYearly = LengthInYears > 1 - Slack;
        return isYearly && dates.SideInMonth == LabelSide.First ? LabelSide.Unknown : dates.SideInMonth;
    }

    private DayOfWeek? SharedWeekday() =>
        axis.CountsDays && labels.Select(label => DateAxis.WeekdayOf(label.Extent)).Distinct().ToArray() is [var day]
            ? day
            : null;

    /// <summary>Whether a time is just another way to write a later label, as 2020-05 is for 15 May among monthly dates.</summary>
    private bool Names(Extent time, Extent label)
    {
        if (axis is not DateAxis dates || rhythm is null)
            return false;

        DateTime from = Cadence.DateAt(time.Start);
        DateTime labelled = Cadence.DateAt(label.Start);
        bool holdsLabel = label.Start < time.End;
        if (axis.CountsDays && !rhythm.FollowsMonths)
        {
            // A time in the evening may be the next day's midnight in another zone.
            bool isMorning = labelled - from <= TimeSpan.FromHours(12) + TimeSpan.FromSeconds(1);
            return rhythm.Length > 1 - Slack && holdsLabel && isMorning;
        }

        bool isWholePeriod = holdsLabel && time.End - time.Start > LengthInYears * (1 - Slack);
        bool standsForMonth =
            dates.SideInMonth == LabelSide.First || (named == LabelSide.Unknown && SharedWeekday() is null);
        return isWholePeriod || (standsForMonth && (from.Year, from.Month) == (labelled.Year, labelled.Month));
    }
}
