using System.Globalization;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>A gap at one time since adoption, with its interval, and the number of units behind it.</summary>
internal sealed record EventPoint(int Time, double Value, double Lower, double Upper, int Units);

/// <summary>The points of an analysis' event study.</summary>
internal sealed class EventPoints
{
    public EventPoints(Analysis analysis)
    {
        Estimate estimate = analysis.Estimate;
        EventPoint PointAt(int k)
        {
            var (_, _, value, cells) = analysis.Effects[k];
            Interval? interval = analysis.Effects[k].Interval;
            return new EventPoint(
                estimate.Layout.Entries[k].Index,
                value,
                interval?.Lower ?? double.NaN,
                interval?.Upper ?? double.NaN,
                cells
            );
        }
        Effects = Array.ConvertAll(estimate.Layout.PositionsOf(EffectKind.EventTime), PointAt);
        Anticipation = Array.ConvertAll(estimate.Layout.PositionsOf(EffectKind.Anticipation), PointAt);

        if (analysis.HeldOut is { } heldOut)
        {
            // The last row is the joint test.
            Tested = Read(heldOut.Take(heldOut.Rows.Count - 1));
        }
        else if (analysis.Find("event-study") is { } study)
        {
            Tested = Array.FindAll(Read(study), point => point.Time < -estimate.Grid.Anticipation);
        }
    }

    public EventPoint[] Effects { get; }

    public EventPoint[] Anticipation { get; }

    /// <summary>The gaps before adoption that test the method's assumption.</summary>
    public EventPoint[] Tested { get; } = [];

    public EventPoint[] All => [.. Tested, .. Anticipation, .. Effects];

    private static EventPoint[] Read(Table rows)
    {
        int[] times = Array.ConvertAll(rows.Texts("event_time"), text => int.Parse(text, CultureInfo.InvariantCulture));
        double[] gaps = rows.Numbers("effect");
        double[] lower = rows.Numbers("lower");
        double[] upper = rows.Numbers("upper");
        double[] units = rows.Numbers("units");
        return Vec.Of(times.Length, k => new EventPoint(times[k], gaps[k], lower[k], upper[k], (int)units[k]));
    }
}
