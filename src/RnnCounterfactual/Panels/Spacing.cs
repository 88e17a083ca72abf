using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>Numbers some times in steps of their usual spacing, so that an absent period keeps its place.</summary>
internal sealed class Spacing
{
    // Months differ in length by a tenth. A step further than this from a whole number of usual ones is irregular.
    private const double Slack = 0.15;

    // Times that would leave most of the calendar empty are not on one line.
    private const int MostPlacesPerPeriod = 3;

    /// <param name="times">Rising times.</param>
    public Spacing(double[] times)
    {
        double[] steps = Vec.Of(times.Length - 1, t => times[t + 1] - times[t]);
        double usual = UsualStep(steps);
        double[] counts = Array.ConvertAll(steps, step => Math.Max(1, Math.Round(step / usual)));
        IsRegular =
            steps.Zip(counts).All(step => Math.Abs(step.First / usual - step.Second) <= Slack)
            && counts.Sum() <= MostPlacesPerPeriod * times.Length;
        FirstGap = Array.FindIndex(counts, count => count > 1);

        Places = new int[times.Length];
        for (int t = 1; t < times.Length; t++)
            Places[t] = Places[t - 1] + (IsRegular ? (int)counts[t - 1] : 1);
    }

    /// <summary>Whether every step is a whole number of usual ones. Otherwise the places are consecutive.</summary>
    public bool IsRegular { get; }

    /// <summary>The time after which the first long step comes; -1 if there is none.</summary>
    public int FirstGap { get; }

    public int[] Places { get; }

    /// <summary>The mean of the steps that are about as short as the shortest quarter of them.</summary>
    private static double UsualStep(double[] steps)
    {
        if (steps.Length == 0)
            return 1;

        double quartile = steps.Order().ElementAt(steps.Length / 4);
        return steps.Where(step => Math.Abs(step / quartile - 1) <= Slack).DefaultIfEmpty(quartile).Average();
    }
}
