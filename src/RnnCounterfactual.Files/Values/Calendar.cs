using System.Globalization;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Numbers a file's periods in steps of its usual spacing, so that a period without any row keeps its place.
/// </summary>
internal sealed class Calendar
{
    // Months differ in length by a tenth. A step that is further than this from a whole number of usual ones is
    // irregular.
    private const double Slack = 0.15;

    // Labels such as 201912 and 202001 are not numbers on a line, and would leave most of the calendar empty.
    private const int MostPlacesPerPeriod = 3;

    private readonly Dictionary<double, int> places = [];

    public Calendar(IEnumerable<Period> byRow)
    {
        Period[] periods = [.. byRow.DistinctBy(period => period.Position).OrderBy(period => period.Position)];
        double[] steps = Vec.Of(periods.Length - 1, t => periods[t + 1].Position - periods[t].Position);
        double usual = UsualStep(steps);
        int[] counts = Array.ConvertAll(steps, step =>
            (int)Math.Clamp(Math.Round(step / usual), 1, MostPlacesPerPeriod * periods.Length)
        );
        bool isRegular =
            steps.All(step => Math.Abs(step / usual - Math.Round(step / usual)) <= Slack && step / usual >= 1 - Slack)
            && counts.Sum(count => (long)count) <= MostPlacesPerPeriod * periods.Length;

        int firstGap = Array.FindIndex(counts, count => count > 1);
        bool leavesGaps = isRegular && !AreWorkingDays(periods, counts);
        foreach (var (t, period) in periods.Index())
        {
            Length += t > 0 && leavesGaps ? counts[t - 1] : 1;
            places[period.Position] = Length - 1;
        }

        if (firstGap < 0)
            return;
        string gap = $"the first between {periods[firstGap]} and {periods[firstGap + 1]}";
        Warnings = leavesGaps
            ? [$"Took {Wording.Count(Length - periods.Length, "period")} without any row as missing, {gap}."]
            :
            [
                "The periods are irregular or working days, so they are taken as consecutive in spite of "
                    + $"longer steps, {gap}.",
            ];
    }

    /// <summary>The number of places, with those that have no row.</summary>
    public int Length { get; }

    public string[] Warnings { get; } = [];

    public int PlaceOf(Period period) => places[period.Position];

    /// <summary>The mean of the steps that are about as short as the shortest quarter of them.</summary>
    private static double UsualStep(double[] steps)
    {
        if (steps.Length == 0)
            return 1;
        double quartile = steps.Order().ElementAt(steps.Length / 4);
        return steps.Where(step => Math.Abs(step / quartile - 1) <= Slack).Average();
    }

    /// <summary>
    /// Whether the periods are days, and none is on a weekend. A holiday is then no missing period either.
    /// </summary>
    private static bool AreWorkingDays(Period[] periods, int[] counts)
    {
        static DateOnly? Date(Period period) =>
            DateOnly.TryParseExact(
                period.Label,
                "yyyy-MM-dd",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateOnly date
            )
                ? date
                : null;
        DateOnly?[] dates = Array.ConvertAll(periods, Date);
        bool areWeekdays = dates.All(date => date is { DayOfWeek: not (DayOfWeek.Saturday or DayOfWeek.Sunday) });
        return areWeekdays && dates[^1]!.Value.DayNumber - dates[0]!.Value.DayNumber == counts.Sum();
    }
}
