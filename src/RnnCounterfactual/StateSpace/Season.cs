using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.StateSpace;

/// <summary>A cycle in which each slot, such as a day of the week, has an effect of its own.</summary>
/// <param name="Name">What the slots are.</param>
/// <param name="Slots">Each period's slot.</param>
/// <param name="Correlation">That of the slots' effects, before any is seen.</param>
internal sealed record Season(string Name, int[] Slots, Matrix Correlation)
{
    private const int WeeksInYear = 52;

    // Weeks are too many to learn one by one. This share of their variance is smooth over about a month either way.
    private const double SmoothShare = 0.8;
    private const double Sharpness = 8;

    public int Length => Correlation.Rows;

    /// <summary>The cycles that a calendar has, but for the year in days.</summary>
    public static Season[] Of(Cadence cadence, double[] years)
    {
        Season Cycle(string name, int length, Func<DateTime, int> slot) =>
            new(name, Array.ConvertAll(years, year => slot(Cadence.DateAt(year))), Matrix.Identity(length));
        Season Weekdays() => Cycle("day of the week", 7, date => (int)date.DayOfWeek);

        if (cadence == Cadence.Hour)
            return [Cycle("hour of the day", 24, date => date.Hour), Weekdays()];
        if (cadence == Cadence.Day)
            return [Weekdays()];
        if (cadence == Cadence.Week)
        {
            Season weeks = Cycle("week of the year", WeeksInYear, date =>
                Math.Min((date.DayOfYear - 1) / 7, WeeksInYear - 1)
            );
            return [weeks with { Correlation = Matrix.Of(WeeksInYear, WeeksInYear, AmongWeeks) }];
        }
        if (cadence.PerYear <= 1)
            return [];

        // Steps are counted from the first period, since a date may stand anywhere in its month or quarter.
        int count = (int)cadence.PerYear;
        int[] slots = Array.ConvertAll(years, year => (int)Math.Round((year - years[0]) * count) % count);
        return [new($"{cadence.Noun} of the year", slots, Matrix.Identity(count))];
    }

    private static double AmongWeeks(int one, int other)
    {
        double smooth = Math.Exp(-Sharpness * Math.Pow(Math.Sin(Math.PI * (one - other) / WeeksInYear), 2));
        return SmoothShare * smooth + (one == other ? 1 - SmoothShare : 0);
    }
}
