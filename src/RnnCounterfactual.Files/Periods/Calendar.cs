using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Periods;

/// <summary>A panel's periods in order, each with its place among all periods, those without a row too.</summary>
internal sealed class Calendar
{
    private const int MostNamed = 6;

    // Months differ in length, so a time that opens a period may fall a little short of its share.
    private const double Rounding = 0.1;

    private readonly PlacedLabel[] placed;
    private readonly TimeAxis axis;
    private readonly Spacing spacing;
    private readonly bool hasWorkingDays;

    public Calendar(string[] labels, PlacedLabel[] placed, TimeAxis axis)
    {
        this.placed = placed;
        this.axis = axis;
        Periods = Vec.Of(labels.Length, t => new Period(labels[t], placed[t].Position));
        spacing = new Spacing(Array.ConvertAll(placed, label => label.Count));
        hasWorkingDays = axis.HasWorkingDays && !placed.Any(day => DateAxis.IsWeekend(DateAxis.WeekdayOf(day.Extent)));
        HasAbsentPeriods = spacing.IsRegular && spacing.FirstGap >= 0 && !hasWorkingDays;
        Places = HasAbsentPeriods ? spacing.Places : Vec.Range(labels.Length);
    }

    public Period[] Periods { get; }

    public int[] Places { get; }

    /// <summary>The number of places.</summary>
    public int Length => Places[^1] + 1;

    public bool HasAbsentPeriods { get; }

    public Extent Whole => new(placed[0].Extent.Start, placed[^1].Extent.End);

    /// <summary>Names the periods that no unit has.</summary>
    /// <param name="isExcluded">Whether the user left a period out, which needs no warning.</param>
    public string[] Warnings(Predicate<Extent>? isExcluded = null)
    {
        string[] absent = HasAbsentPeriods
            ? [.. Absent().Where(count => isExcluded?.Invoke(axis.ExtentAt(count)) != true).Select(axis.Spell)]
            : [];
        if (spacing.FirstGap < 0 || (HasAbsentPeriods && absent.Length == 0))
            return [];

        string gap = $"the first between {Periods[spacing.FirstGap]} and {Periods[spacing.FirstGap + 1]}";
        if (!HasAbsentPeriods)
            return
            [
                "The periods are irregular or working days, so they are taken as consecutive in spite of "
                    + $"longer steps, {gap}.",
            ];

        string count = Wording.Count(absent.Length, "period");
        return [$"Took {count} without any row as missing: {Wording.List(absent, MostNamed)}."];
    }

    /// <summary>The calendar with every period of its rhythm that has no row, however many those are.</summary>
    /// <param name="isWanted">Whether a period lies between the start and the end, and is not excluded.</param>
    public Calendar Completed(Predicate<Extent> isWanted)
    {
        // The file's rows beyond the start and the end show that it covers the periods up to them.
        PlacedLabel[] known = WithNeighbours(placed);
        if (known.Length < 2)
            return this;

        var rhythm = new Rhythm(known, axis);
        InputException.Unless(
            rhythm.IsPlausible,
            $"Absent periods cannot be taken as zero, since times like {Periods[0]} and {Periods[^1]} follow no "
                + "common step. Give each row the day, hour or other period that it belongs to."
        );
        var added = Vec.Range(known.Length - 1)
            .SelectMany(rhythm.AbsentAfter)
            .Where(period => isWanted(period.Extent))
            .Select(period => (Label: axis.Spell(period.Count), Placed: period));
        var all = Periods
            .Select((period, t) => (period.Label, Placed: placed[t]))
            .Concat(added)
            .OrderBy(own => own.Placed.Count)
            .ToArray();
        return new Calendar([.. all.Select(own => own.Label)], [.. all.Select(own => own.Placed)], axis);
    }

    /// <summary>The periods in order, with the file's others that were left out among them or next to them.</summary>
    public PlacedLabel[] WithLeftOut()
    {
        IEnumerable<PlacedLabel> among = axis.Labels.Where(label =>
            label.Count > placed[0].Count && label.Count < placed[^1].Count
        );
        return WithNeighbours([.. placed.Concat(among).DistinctBy(label => label.Count).OrderBy(label => label.Count)]);
    }

    /// <summary>How many periods lie between the last one and the one that holds a later time.</summary>
    public int? PeriodsUntil(double time)
    {
        if (time < Whole.End || double.IsInfinity(time) || placed.Length < 2)
            return null;
        double step = (placed[^1].Extent.Start - placed[0].Extent.Start) / Places[^1];
        return (int)Math.Clamp((time - placed[^1].Extent.Start) / step + Rounding - 1, 0, int.MaxValue / 2);
    }

    /// <summary>A label for a period after the last; null if it cannot be told.</summary>
    public string? After(int steps)
    {
        if (placed.Length < 2 || !spacing.IsRegular || hasWorkingDays)
            return null;
        double step = (placed[^1].Count - placed[0].Count) / Places[^1];
        return axis.Spell(placed[^1].Count + steps * step);
    }

    /// <summary>The first period that is not over at a time; the number of periods if all are.</summary>
    public int FirstReaching(double time)
    {
        int period = Array.FindIndex(placed, label => label.Extent.End > time);
        return period < 0 ? placed.Length : period;
    }

    public Extent ExtentOf(int period) => placed[period].Extent;

    /// <summary>
    /// How many absent periods lie between a time and the first period that reaches it, its own included.
    /// </summary>
    public int AbsentSince(double time)
    {
        int next = FirstReaching(time);
        if (next == 0 || next == placed.Length || time >= placed[next].Extent.Start)
            return 0;

        int steps = Places[next] - Places[next - 1];
        double share =
            (time - placed[next - 1].Extent.Start) / (placed[next].Extent.Start - placed[next - 1].Extent.Start);
        return Math.Clamp(steps - (int)(share * steps + Rounding), 0, steps - 1);
    }

    /// <summary>Some labels in order, and the file's nearest one on either side of them.</summary>
    private PlacedLabel[] WithNeighbours(PlacedLabel[] labels)
    {
        PlacedLabel? before = axis.Labels.Where(label => label.Count < labels[0].Count).MaxBy(label => label.Count);
        PlacedLabel? after = axis.Labels.Where(label => label.Count > labels[^1].Count).MinBy(label => label.Count);
        return [.. labels.Prepend(before).Append(after).OfType<PlacedLabel>()];
    }

    /// <summary>The counts of the places that have no period.</summary>
    private IEnumerable<double> Absent()
    {
        for (int t = 1; t < placed.Length; t++)
        {
            int steps = Places[t] - Places[t - 1];
            for (int k = 1; k < steps; k++)
                yield return double.Lerp(placed[t - 1].Count, placed[t].Count, (double)k / steps);
        }
    }
}
