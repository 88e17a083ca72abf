using RnnCounterfactual.Numerics;
using ScottPlot;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>The effects around adoption.</summary>
internal static class EventStudyPlot
{
    // More counts than this would run into each other.
    private const int MostCounts = 20;

    /// <param name="estimate">The estimate.</param>
    /// <param name="inference">Its intervals, if any.</param>
    /// <param name="heldOut">The table of a pre-trend test, if there is one.</param>
    public static Figure Of(Estimate estimate, InferenceResult? inference, Table? heldOut)
    {
        var axis = new AdoptionAxis(estimate);
        Plot plot = axis.Canvas(Style.EffectLabel(estimate.Panel));
        Point[] PointsOf(EffectKind kind) =>
            [
                .. from k in estimate.Layout.PositionsOf(kind)
                let effect = (inference?.Effects ?? estimate.Effects)[k]
                select new Point(
                    axis.At(estimate.Layout.Entries[k].Index),
                    effect.Value,
                    effect.Interval?.Lower ?? double.NaN,
                    effect.Interval?.Upper ?? double.NaN,
                    effect.Cells
                ),
            ];
        Point[] effects = PointsOf(EffectKind.EventTime);
        Point[] leads = PointsOf(EffectKind.Anticipation);
        Point[] tested = heldOut is null ? [] : HeldOutPoints(heldOut, axis);

        plot.Across(0);
        double firstShown = tested.Concat(leads).Select(point => point.X).Append(axis.At(0)).Min();

        // The legend has room for four entries, and the caption explains the grey line.
        bool isRolling = estimate.HistoryFit.IsOutOfSample;
        string fitName = isRolling ? "Rolling forecasts" : "In-sample fit";
        string fitLegend = tested.Length > 0 && leads.Length > 0 ? "" : fitName;
        plot.Line(
            axis.X.Where(time => time < firstShown),
            axis.Means(estimate.ShownGap),
            Style.Grey,
            fitLegend,
            width: 1
        );
        Draw(plot, tested, Style.Orange, "Held out", "");
        Draw(plot, leads, Style.Red, "Anticipation", "");
        Draw(
            plot,
            effects,
            Style.Blue,
            "Effect",
            inference is null ? "" : $"{Wording.Percent(1 - inference.Alpha)} pointwise interval"
        );

        List<string> caption =
        [
            "Observed less counterfactual outcomes.",
            isRolling
                ? "The grey periods are short forecasts, none of which saw its own period."
                : "The grey periods were fitted, so they look flatter than a forecast would.",
        ];
        if (inference is not null)
            caption.Add(
                $"Each {inference.Procedure} interval holds for its own period; there is no band where too "
                    + "few units bound it."
            );
        if (heldOut is not null)
            caption.Add(HeldOutCaption(heldOut));
        Point[] all = [.. tested, .. leads, .. effects];
        if (all.Any(point => point.Units != all[0].Units))
        {
            AddCounts(plot, all);
            caption.Add("The numbers along the bottom count the units behind each point.");
        }
        else
        {
            caption.Add($"Each point rests on {Wording.Count(all[0].Units, "unit")}.");
        }
        return new Figure("effects", string.Join(' ', caption), plot.Keyed());
    }

    private static Point[] HeldOutPoints(Table test, AdoptionAxis axis)
    {
        // The last row is the joint test.
        Table rows = test.Take(test.Rows.Count - 1);
        int[] times = Array.ConvertAll(rows.Texts("event_time"), text =>
            int.Parse(text, System.Globalization.CultureInfo.InvariantCulture)
        );
        double[] gaps = rows.Numbers("effect");
        double[] lower = rows.Numbers("lower");
        double[] upper = rows.Numbers("upper");
        double[] units = rows.Numbers("units");
        return Vec.Of(times.Length, k => new Point(axis.At(times[k]), gaps[k], lower[k], upper[k], (int)units[k]));
    }

    private static string HeldOutCaption(Table test)
    {
        double bound = test.Numbers("equivalence_bound")[^1];
        string within = double.IsFinite(bound)
            ? $", and their gaps are shown to be within ±{Wording.Short(bound)}"
            : "";
        return "The orange periods were predicted from earlier ones: "
            + $"the pre-trend test has p = {Wording.Short(Math.Round(test.Numbers("p_value")[^1], 3))}{within}.";
    }

    private static void Draw(Plot plot, Point[] points, Color color, string legend, string bandLegend)
    {
        double[] x = Array.ConvertAll(points, point => point.X);
        plot.Band(
            x,
            [.. points.Select(point => point.Lower)],
            [.. points.Select(point => point.Upper)],
            color.WithAlpha(0.2),
            bandLegend
        );
        plot.Line(x, points.Select(point => point.Value), color, legend);
    }

    private static void AddCounts(Plot plot, Point[] points)
    {
        // The counts get a strip of their own, this share of the plot's height, below the lowest point.
        const double Strip = 0.08;
        plot.Axes.AutoScale();
        AxisLimits limits = plot.Axes.GetLimits();
        double bottom = limits.Bottom - Strip * limits.VerticalSpan;
        plot.Axes.SetLimitsY(bottom, limits.Top);
        int every = (points.Length + MostCounts - 1) / MostCounts;
        foreach (Point point in points.Where((_, k) => k % every == 0))
        {
            var count = plot.Add.Text(Wording.Exact(point.Units), point.X, bottom);
            count.LabelAlignment = Alignment.LowerCenter;
            count.LabelFontColor = Style.Ink;
            count.LabelFontName = plot.Axes.Bottom.Label.FontName;
        }
    }

    private sealed record Point(double X, double Value, double Lower, double Upper, int Units);
}
