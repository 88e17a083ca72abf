using System.Diagnostics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>
/// Tells what a method that does not scale will cost on a large panel, from trial fits on samples of its units.
/// </summary>
internal static class CostForecast
{
    // Below this many pairs of a treated unit and a control, every method is done in about a minute.
    private const long FewPairs = 100_000;
    private const int SmallerSample = 100;
    private const int LargerSample = 300;

    // A trial that takes this long is reason enough for the note.
    private static readonly TimeSpan LongestTrial = TimeSpan.FromSeconds(5);

    public static string? Note(Method method, Grid grid, CancellationToken cancellation)
    {
        // The placebos seat several hundred controls even where few units are treated.
        long pairs = (long)Math.Max(grid.TreatedUnits().Length, SmallerSample) * grid.Controls().Length;
        if (method.ScalesLinearly || pairs < FewPairs)
            return null;

        string cost = Seconds(method, grid, cancellation) is { } seconds
            ? $"Trials on samples suggest about {InWords(seconds)} for one fit"
            : "Even a sample of 300 units takes long or fails";
        return $"{method.Name} does not scale in proportion to the {Wording.Count(grid.UnitCount, "unit")}. "
            + $"{cost}, and "
            + "the interval takes several more. did, callaway-santanna, sdid, mc-nnm and encoder-decoder do scale.";
    }

    private static double? Seconds(Method method, Grid grid, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(LongestTrial);
        double Time(int units)
        {
            Grid sample = Sample(grid, units);
            long start = Stopwatch.GetTimestamp();
            method.Estimate(new Panel(sample), null, limit.Token);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }

        try
        {
            // The first trial only compiles the code.
            Time(SmallerSample);
            double smaller = Time(SmallerSample);
            double larger = Time(LargerSample);
            double power = Math.Clamp(
                Math.Log(larger / smaller) / Math.Log((double)LargerSample / SmallerSample),
                1.5,
                3
            );
            return larger * Math.Pow((double)grid.UnitCount / LargerSample, power);
        }
        catch (Exception e)
            when (e is InputException || (e is OperationCanceledException && !cancellation.IsCancellationRequested))
        {
            return null;
        }
    }

    /// <summary>About so many units, with the treated ones in their share.</summary>
    private static Grid Sample(Grid grid, int units)
    {
        int[] Share(int[] rows) =>
            rows[..Math.Min(rows.Length, (int)Math.Ceiling((double)rows.Length * units / grid.UnitCount))];
        return grid.PickUnits([.. Share(grid.TreatedUnits()), .. Share(grid.Controls())]);
    }

    private static string InWords(double seconds) =>
        seconds switch
        {
            < 100 => Wording.Count((long)Math.Ceiling(seconds), "second"),
            < 6000 => Wording.Count((long)Math.Round(seconds / 60), "minute"),
            _ => Wording.Count((long)Math.Round(seconds / 3600), "hour"),
        };
}
