using ScottPlot;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>The effects around adoption.</summary>
internal static class EventStudyPlot
{
    // More counts than this would run into each other.
    private const int MostCounts = 20;

    public static Figure Of(Analysis analysis)
    {
        var (estimate, inference) = analysis;
        var axis = new AdoptionAxis(estimate);
        var points = new EventPoints(analysis);
        Plot plot = axis.Canvas(Style.EffectLabel(estimate.Panel));
        plot.Across(0);
        List<string> caption = ["Observed less counterfactual outcomes."];

        // The legend has room for four entries, and the caption explains the grey line.
        bool isRolling = estimate.HistoryFit.IsOutOfSample;
        string fitName = isRolling ? "Rolling forecasts" : "In-sample fit";
        string fitLegend = points.Tested.Length > 0 && points.Anticipation.Length > 0 ? "" : fitName;
        double firstShown = axis.At(points.All[0].Time);
        if (
            plot.Line(
                axis.X.Where(time => time < firstShown),
                axis.Means(estimate.ShownGap),
                Style.Grey,
                fitLegend,
                width: 1
            )
            is not null
        )
            caption.Add(
                isRolling
                    ? "The grey periods are short forecasts, none of which saw its own period."
                    : "The grey periods were fitted, so they look flatter than a forecast would."
            );

        void Draw(EventPoint[] some, Color color, string legend, string bandLegend = "")
        {
            double[] x = Array.ConvertAll(some, point => axis.At(point.Time));
            plot.Band(
                x,
                [.. some.Select(point => point.Lower)],
                [.. some.Select(point => point.Upper)],
                color.WithAlpha(0.2),
                bandLegend
            );
            plot.Line(x, some.Select(point => point.Value), color, legend);
        }
        Draw(points.Tested, Style.Orange, analysis.HeldOut is null ? "Before adoption" : "Held out");
        Draw(points.Anticipation, Style.Red, "Anticipation");
        Draw(
            points.Effects,
            Style.Blue,
            "Effect",
            inference is null ? "" : $"{Wording.Percent(1 - inference.Alpha)} pointwise interval"
        );

        if (inference is not null)
            caption.Add(
                $"Each {inference.Procedure} interval holds for its own period; "
                    + "there is no band where too few units bound it."
            );
        if (points.Tested.Length > 0)
            caption.Add(analysis.HeldOut is { } heldOut ? HeldOutCaption(heldOut) : LeadsCaption(estimate.Method));
        if (points.All.DistinctBy(point => point.Units).Count() > 1)
        {
            AddCounts(plot, axis, points.All);
            caption.Add("The numbers along the bottom count the units behind each point.");
        }
        else
        {
            caption.Add($"Each point rests on {Wording.Count(points.All[0].Units, "unit")}.");
        }
        return new Figure("effects", string.Join(' ', caption), plot.Keyed());
    }

    private static string LeadsCaption(Method method) =>
        method switch
        {
            CallawaySantanna { Base: BasePeriod.Varying } =>
                "Each orange point is the change since the period before it.",
            CallawaySantanna => "The orange points compare with the last period before treatment, as the effects do.",
            _ => "The orange points come from a regression on untreated cells, and compare with all earlier periods.",
        };

    private static string HeldOutCaption(Table test)
    {
        double bound = test.Numbers("equivalence_bound")[^1];
        string within = double.IsFinite(bound)
            ? $", and their gaps are shown to be within ±{Wording.Short(bound)}"
            : "";
        return "The orange periods were predicted from earlier ones: "
            + $"the pre-trend test has p = {Wording.PValue(test.Numbers("p_value")[^1])}{within}.";
    }

    private static void AddCounts(Plot plot, AdoptionAxis axis, EventPoint[] points)
    {
        // The counts get a strip of their own, this share of the plot's height, below the lowest point.
        const double Strip = 0.08;
        plot.Axes.AutoScale();
        AxisLimits limits = plot.Axes.GetLimits();
        double bottom = limits.Bottom - Strip * limits.VerticalSpan;
        plot.Axes.SetLimitsY(bottom, limits.Top);
        int every = (points.Length + MostCounts - 1) / MostCounts;
        foreach (EventPoint point in points.Where((_, k) => k % every == 0))
        {
            var count = plot.Add.Text(Wording.Exact(point.Units), axis.At(point.Time), bottom);
            count.LabelAlignment = Alignment.LowerCenter;
            count.LabelFontColor = Style.Ink;
            count.LabelFontName = plot.Axes.Bottom.Label.FontName;
        }
    }
}
