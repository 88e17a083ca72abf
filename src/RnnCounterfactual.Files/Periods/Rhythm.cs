using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Periods;

/// <summary>
/// The step at which periods follow each other, however few of them have a row: the longest one that fits the labels.
/// </summary>
internal sealed class Rhythm
{
    // Beyond this many periods, fewer than one in a hundred with a row shows times of events, which have no step.
    private const int FewPeriods = 20_000;
    private const int MostPeriodsPerLabel = 100;

    // A step may misfit now and then, as a short week at the turn of the year does.
    private const double LeastShareFitting = 0.9;

    // A holiday moves a weekly date by a day, which is a seventh of its step.
    private const double UsualSlack = 0.15;

    // A retail month has four or five weeks, and so is up to a fifth longer than a calendar month.
    private const double MonthSlack = 0.2;

    // Summer time moves a daily time by an hour.
    private const double DaySlack = 0.05;

    private readonly PlacedLabel[] labels;
    private readonly TimeAxis axis;

    /// <summary>How many periods lead from each label to the next.</summary>
    private readonly double[] steps;

    /// <summary>The months in a period, where the labels are dates that follow the months; otherwise zero.</summary>
    private readonly int months;

    /// <param name="labels">Two or more labels, in order.</param>
    /// <param name="axis">Their axis.</param>
    public Rhythm(PlacedLabel[] labels, TimeAxis axis)
    {
        this.labels = labels;
        this.axis = axis;
        double[] distances = Distances(label => label.Count);
        double resolution = axis.CountsDays ? 1.0 / TimeSpan.MillisecondsPerDay : NumberAxis.Resolution;
        steps = InCommonSteps(Array.ConvertAll(distances, distance => Whole(distance / resolution)));
        if (LowerQuartile(steps) == 1)
            return;

        List<double[]?> candidates = [];
        double[] inMonths = Distances(label => 12 * label.Extent.Start);
        double[]? monthly = axis.CountsDays ? Fitted(inMonths, 1, MonthSlack) : null;
        if (axis.CountsDays)
        {
            // Wages are paid twice a month, and crops are reported three times.
            candidates.AddRange(monthly, Fitted(inMonths, 1.0 / 2, MonthSlack), Fitted(inMonths, 1.0 / 3, MonthSlack));
            candidates.AddRange(Fitted(distances, 7, UsualSlack), Fitted(distances, 1, DaySlack));
        }
        candidates.Add(Fitted(distances, LowerQuartile(distances), UsualSlack));
        steps = candidates.OfType<double[]>().Prepend(steps).MinBy(own => own.Sum())!;
        months = steps == monthly ? (int)Math.Round(inMonths.Sum() / steps.Sum()) : 0;
    }

    /// <summary>The mean length of a period, as the labels count.</summary>
    public double Length => (labels[^1].Count - labels[0].Count) / steps.Sum();

    public bool FollowsMonths => months > 0;

    /// <summary>False if the step is so short that it only reflects how exactly the times were written.</summary>
    public bool IsPlausible => steps.Sum() <= Math.Max(FewPeriods, (double)MostPeriodsPerLabel * labels.Length);

    /// <summary>The periods between a label and the next.</summary>
    public IEnumerable<PlacedLabel> AbsentAfter(int t)
    {
        for (int k = 1; k < steps[t]; k++)
        {
            double share = k / steps[t];
            double count = Later(labels[t].Count, k, share * (labels[t + 1].Count - labels[t].Count));
            yield return axis.At(count, double.Lerp(labels[t].Position, labels[t + 1].Position, share));
        }
    }

    /// <summary>The count of the period after the last label.</summary>
    public double NextCount() => Later(labels[^1].Count, 1, Length);

    private static double Whole(double periods) => Math.Max(1, Math.Round(periods));

    private static double LowerQuartile(double[] values) => values.Order().ElementAt(values.Length / 4);

    /// <summary>Distances in steps of about some unit, or of a multiple that all share; null if they do not fit it.</summary>
    private static double[]? Fitted(double[] distances, double unit, double slack)
    {
        double[] counts = Array.ConvertAll(distances, distance => Whole(distance / unit));
        int fitting = distances.Zip(counts).Count(step => Math.Abs(step.First / unit - step.Second) <= slack);
        return fitting >= LeastShareFitting * distances.Length ? InCommonSteps(counts) : null;
    }

    /// <summary>Whole numbers, divided by their greatest common divisor.</summary>
    private static double[] InCommonSteps(double[] counts)
    {
        static double Divisor(double one, double other) => other > 0 ? Divisor(other, one % other) : one;
        double common = counts.Aggregate(Divisor);
        return Array.ConvertAll(counts, count => count / common);
    }

    private double[] Distances(Func<PlacedLabel, double> place) =>
        Vec.Of(labels.Length - 1, t => place(labels[t + 1]) - place(labels[t]));

    /// <summary>A count some periods on. Dates keep their time of day, and monthly ones their day of the month.</summary>
    private double Later(double count, int periods, double distance)
    {
        if (FollowsMonths && Stretch.TimeAt(count) is var date && Stretch.IsYear(date.Year + periods * months / 12))
            return Stretch.Days(date.AddMonths(periods * months));
        bool movesByDays = axis.CountsDays && distance >= periods * (1 - DaySlack);
        return count + (movesByDays ? Math.Round(distance) : distance);
    }
}
