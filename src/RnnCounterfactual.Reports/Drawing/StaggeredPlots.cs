using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reports.Drawing;
using ScottPlot;

namespace RnnCounterfactual.Reports;

/// <summary>Figures for staggered adoption: event studies, their sensitivity, and what a regression averages.</summary>
public static class StaggeredPlots
{
    // The methods' points share this much of the space between two periods.
    private const double Dodge = 0.55;

    // More methods than this need their key beside the plot.
    private const int MostKeyedOnTop = 4;

    private static readonly MarkerShape[] Shapes =
    [
        MarkerShape.FilledCircle,
        MarkerShape.FilledSquare,
        MarkerShape.FilledTriangleUp,
        MarkerShape.FilledDiamond,
    ];

    /// <summary>The event studies of several methods, side by side.</summary>
    public static Figure EventStudies(IReadOnlyList<Analysis> analyses)
    {
        Plot plot = EventCanvas(Style.EffectLabel(analyses[0].Estimate.Panel));
        foreach (var (k, analysis) in analyses.Index())
        {
            double shift = Dodge * ((k + 0.5) / analyses.Count - 0.5);
            Mark[] marks =
            [
                .. analysis.Result.EventStudy.PlottedPoints.Select(point => new Mark(
                    point.EventTime + shift,
                    point.Estimate,
                    point.Interval?.Lower ?? double.NaN,
                    point.Interval?.Upper ?? double.NaN
                )),
            ];
            Draw(plot, marks, k, analysis.Label);
        }
        const string Caption =
            "Each method's event study, with its pointwise confidence intervals. "
            + "The methods define their leads differently, so those need not agree.";
        return new Figure(
            "event-studies",
            Caption + new AdoptionAxis(analyses[0].Result).Note,
            plot.Keyed(beside: analyses.Count > MostKeyedOnTop)
        );
    }

    /// <summary>The coefficients of an event-study regression.</summary>
    public static Figure EventStudy(EffectPath path, double alpha = 0.05)
    {
        Mark MarkAt(int h)
        {
            double half = Stats.Critical(alpha, path.Degrees) * Math.Sqrt(path.Covariance(h, h));
            return new Mark(path.Horizons[h], path.Estimates[h], path.Estimates[h] - half, path.Estimates[h] + half);
        }
        Plot plot = EventCanvas("Coefficient");
        Draw(plot, Vec.Of(path.Horizons.Count, MarkAt), 0, "");
        return new Figure(
            "event-study",
            $"The coefficients, with their {Wording.Percent(1 - alpha)} confidence intervals. "
                + "The reference period is zero by construction.",
            plot
        );
    }

    /// <summary>The intervals as larger violations are allowed: by relative magnitudes, and by smoothness.</summary>
    public static Figure[] Sensitivity(SensitivityResult result) =>
        [
            Sensitivity(
                result,
                "relative-magnitudes",
                "Largest violation after treatment, over the largest before",
                result.MagnitudeBreakdown
            ),
            Sensitivity(
                result,
                "smoothness",
                "Largest change in the slope of the violation",
                result.SmoothnessBreakdown
            ),
        ];

    /// <summary>Each two-by-two comparison's estimate against its weight.</summary>
    public static Figure Bacon(BaconDecomposition decomposition)
    {
        Plot plot = Style.Canvas("Weight", "Two-by-two estimate");
        plot.Across(0);

        foreach (var (k, type) in decomposition.ByType.Texts("type").Index())
        {
            Table own = decomposition.Comparisons.Where("type", type);
            plot.Dots(own.Numbers("weight"), own.Numbers("estimate"), Style.Nth(k), type, Shapes[k % Shapes.Length]);
        }
        // Drawn last, since markers would take over its dashes.
        plot.Add.HorizontalLine(decomposition.Coefficient, 1, Style.Ink, LinePattern.DenselyDashed);
        return new Figure(
            "bacon",
            "Each cohort against each other. The dashed line is their weighted mean, the regression's coefficient.",
            plot.Keyed()
        );
    }

    private static Figure Sensitivity(SensitivityResult result, string restriction, string axis, double breakdown)
    {
        Table own = result.Intervals.Where("restriction", restriction);
        double[] bounds = own.Numbers("bound");
        double[] lower = own.Numbers("lower");
        double[] upper = own.Numbers("upper");
        Plot plot = Style.Canvas(axis, "Effect");
        plot.Across(0);

        // The usual interval stands half a step to the left of the first bound.
        double step = bounds.Length > 1 ? (bounds.Max() - bounds.Min()) / (bounds.Length - 1) : Math.Max(bounds[0], 1);
        Draw(
            plot,
            Vec.Of(bounds.Length, k => new Mark(bounds[k], double.NaN, lower[k], upper[k])),
            0,
            "Allowing for violations"
        );
        Draw(
            plot,
            [new Mark(bounds.Min() - step / 2, result.Effect, result.Interval.Lower, result.Interval.Upper)],
            1,
            "Parallel trends"
        );
        plot.Axes.Bottom.SetTicks(bounds, Array.ConvertAll(bounds, Wording.Short));
        plot.Axes.Margins(0.08, 0.08);

        string caption = $"Confidence intervals under {restriction.Replace('-', ' ')} (Rambachan and Roth 2023).";
        if (breakdown > 0 && breakdown <= bounds.Max())
        {
            plot.Upright(breakdown);
            caption += $" They reach zero at the dashed line, {Wording.Short(breakdown)}.";
        }
        return new Figure($"sensitivity-{restriction}", caption, plot.Keyed()) { Height = Style.HistogramHeight };
    }

    private static Plot EventCanvas(string y)
    {
        Plot plot = Style.Canvas("Periods since adoption", y).WholeNumbers();
        plot.Across(0);
        plot.Upright(-0.5);
        return plot;
    }

    private static void Draw(Plot plot, Mark[] marks, int series, string legend)
    {
        bool hasDots = marks.Any(mark => double.IsFinite(mark.Value));
        plot.ErrorBars(
            Array.ConvertAll(marks, mark => mark.X),
            Array.ConvertAll(marks, mark => mark.Lower),
            Array.ConvertAll(marks, mark => mark.Upper),
            Style.Nth(series),
            hasDots ? "" : legend
        );
        plot.Dots(
            marks.Select(mark => mark.X),
            marks.Select(mark => mark.Value),
            Style.Nth(series),
            legend,
            Shapes[series % Shapes.Length]
        );
    }

    private sealed record Mark(double X, double Value, double Lower, double Upper);
}
