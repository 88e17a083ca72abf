using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Periods;

/// <summary>A panel's periods in order, each with its place among all periods, those without a row too.</summary>
internal sealed class Calendar
{
    private const int MostNamed = 6;

    private readonly PlacedLabel[] placed;
    private readonly TimeAxis axis;
    private readonly Spacing spacing;

    public Calendar(string[] labels, PlacedLabel[] placed, TimeAxis axis)
    {
        this.placed = placed;
        this.axis = axis;
        Periods = Vec.Of(labels.Length, t => new Period(labels[t], placed[t].Position));
        spacing = new Spacing(Array.ConvertAll(placed, label => label.Count));
        HasAbsentPeriods = spacing.IsRegular && spacing.FirstGap >= 0 && !axis.HasWorkingDays;
        Places = HasAbsentPeriods ? spacing.Places : Vec.Range(labels.Length);
    }

    public Period[] Periods { get; }

    public int[] Places { get; }

    /// <summary>The number of places.</summary>
    public int Length => Places[^1] + 1;

    public bool HasAbsentPeriods { get; }

    public Extent Whole => new(placed[0].Extent.Start, placed[^1].Extent.End);

    /// <summary>Names the periods that no unit has.</summary>
    public string[] Warnings()
    {
        if (spacing.FirstGap < 0)
            return [];

        string gap = $"the first between {Periods[spacing.FirstGap]} and {Periods[spacing.FirstGap + 1]}";
        if (!HasAbsentPeriods)
            return
            [
                "The periods are irregular or working days, so they are taken as consecutive in spite of "
                    + $"longer steps, {gap}.",
            ];

        string count = Wording.Count(Length - Periods.Length, "period");
        return [$"Took {count} without any row as missing, {gap}: {Wording.List(Absent(), MostNamed)}."];
    }

    /// <summary>A label for a period after the last; null if it cannot be told.</summary>
    public string? After(int steps)
    {
        if (placed.Length < 2 || !spacing.IsRegular || axis.HasWorkingDays)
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

        // Months differ in length, so a time that opens a period may fall a little short of its share.
        const double Rounding = 0.1;
        int steps = Places[next] - Places[next - 1];
        double share =
            (time - placed[next - 1].Extent.Start) / (placed[next].Extent.Start - placed[next - 1].Extent.Start);
        return Math.Clamp(steps - (int)(share * steps + Rounding), 0, steps - 1);
    }

    private IEnumerable<string> Absent()
    {
        for (int t = 1; t < placed.Length; t++)
        {
            int steps = Places[t] - Places[t - 1];
            for (int k = 1; k < steps; k++)
                yield return axis.Spell(placed[t - 1].Count + (placed[t].Count - placed[t - 1].Count) * k / steps);
        }
    }
}
