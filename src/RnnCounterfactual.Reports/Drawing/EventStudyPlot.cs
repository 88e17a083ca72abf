using RnnCounterfactual.Contract;
using ScottPlot;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>The leads and lags, with their confidence intervals and their band.</summary>
internal static class EventStudyPlot
{
    // More counts than this would run into each other, and more bars than this would hide the path.
    private const int MostCounts = 24;
    private const int MostBars = 45;

    public static Figure Of(AnalysisResult result)
    {
        var axis = new AdoptionAxis(result);
        EventStudyPoint[] points = result.EventStudy.PlottedPoints;
        Plot plot = axis.Canvas(Style.EffectLabel(result.Analysis.Estimate.Panel));
        string level = EstimateText.Level(result.Alpha);
        double[] x = Array.ConvertAll(points, point => axis.At(point.EventTime));
        double[] Of(Func<EventStudyPoint, double?> value) =>
            Array.ConvertAll(points, point => value(point) ?? double.NaN);

        plot.Band(
            x,
            Of(point => point.Band?.Lower),
            Of(point => point.Band?.Upper),
            Style.Blue.WithAlpha(0.13),
            result.Analysis.Inference?.IsCalibrated == true
                ? $"{level} bands for all leads, and all effects"
                : $"{level} band for the whole path"
        );
        plot.Across(0);
        double[] lower = Of(point => point.Interval?.Lower);
        double[] upper = Of(point => point.Interval?.Upper);
        if (points.Length > MostBars)
        {
            plot.Band(x, lower, upper, Style.Blue.WithAlpha(0.22), $"{level} confidence interval");
            plot.Line(x, Of(point => point.Estimate), Style.Blue, "Estimate");
        }
        else
        {
            plot.ErrorBars(x, lower, upper, Style.Blue, $"{level} confidence interval");
            plot.Dots(x, Of(point => point.Estimate), Style.Blue, "Estimate");
        }

        // The counts at the ends need room on both sides.
        plot.Axes.Margins(0.05, 0.08);
        bool unitsChange = points.DistinctBy(point => point.Units).Count() > 1;
        if (unitsChange)
            AddCounts(plot, x, points);
        string counts = unitsChange ? " The numbers along the bottom count the treated units behind each point." : "";
        string caption = $"Event study: observed less counterfactual outcomes, by {result.Method}. {Leads(result)}";
        return new Figure("effects", caption + Source(result) + counts + axis.Note, plot.Keyed());
    }

    private static string Leads(AnalysisResult result)
    {
        var (estimate, inference) = result.Analysis;
        string what = estimate.Method switch
        {
            CallawaySantanna own when !own.HasUniversalBase(estimate.Grid) =>
                "Each lead is the change since the period before it.",
            CallawaySantanna or DeChaisemartin =>
                "The leads compare with the last untreated period, as the effects do.",
            Did when inference?.HasRegressionLeads == true =>
                "The leads come from a regression on untreated observations, and compare with all earlier periods.",
            _ when estimate.Fit.Rolling is not null =>
                "Each lead is the error of a forecast that did not see its period.",
            _ => "The leads are residuals of the fit, so they look flatter than forecasts would.",
        };
        int anticipation = estimate.Grid.Anticipation;
        if (anticipation > 0)
            what +=
                $" The last {Wording.Count(anticipation, "period")} before adoption allow for anticipation, and enter no fit.";
        string test = result.Analysis.HeldOut is null
            ? "The joint pre-trend test"
            : "The pre-trend test, which refits the method without the last leads,";
        return result.PreTrendPValue is { } p ? $"{what} {test} has {EstimateText.PEquals(p)}." : what;
    }

    private static string Source(AnalysisResult result) =>
        result.Analysis.Inference is { } test && result.EventStudy.Points.All(point => point.Interval is null)
            ? $" The inference '{test.Procedure}' gives no interval for single periods."
            : "";

    private static void AddCounts(Plot plot, double[] x, EventStudyPoint[] points)
    {
        // The counts get a strip of their own, this share of the plot's height, below the lowest point.
        const double Strip = 0.08;
        plot.Axes.AutoScale();
        AxisLimits limits = plot.Axes.GetLimits();
        double bottom = limits.Bottom - Strip * limits.VerticalSpan;
        plot.Axes.SetLimitsY(bottom, limits.Top);
        int every = (points.Length + MostCounts - 1) / MostCounts;
        for (int k = 0; k < points.Length; k += every)
        {
            var count = plot.Add.Text(Wording.Exact(points[k].Units), x[k], bottom);
            count.LabelAlignment = Alignment.LowerCenter;
            count.LabelFontColor = Style.Ink;
            count.LabelFontName = plot.Axes.Bottom.Label.FontName;
        }
    }
}
