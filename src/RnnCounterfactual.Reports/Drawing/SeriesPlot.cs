using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Results;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>One series in three panels: its path against the counterfactual, their gap, and the gap's running sum.</summary>
internal static class SeriesPlot
{
    private const int Height = 690;

    // Fixed margins line the panels up. The top one holds the key, and the left one the longest numbers.
    private static readonly PixelPadding Margins = new(left: 90, right: 30, bottom: 32, top: 10);
    private const int KeyHeight = 44;
    private const int TickSpacing = 22;

    // A longer history would squeeze the treated periods into a sliver. It is cut to this many times their number, and
    // to no fewer periods than this.
    private const int HistoryPerTreated = 8;
    private const int LeastHistory = 200;

    public static Figure Of(AnalysisResult result)
    {
        Panel panel = result.Analysis.Estimate.Panel;
        var axis = new AdoptionAxis(result);
        int earliest = result.Analysis.Horizons?.From
            ?? -Math.Max(LeastHistory, HistoryPerTreated * result.RunningTotals.Count);
        var all = result.BandedPaths();
        var points = Array.FindAll(all, own =>
            own.Point.EventTime >= earliest && own.Point.EventTime <= result.EventStudy.Plotted.To
        );
        double[] x = Array.ConvertAll(points, own => axis.At(own.Point.EventTime));
        double[] Of(Func<MeanPaths.Point, double> value) => Array.ConvertAll(points, own => value(own.Point));
        double[] lower = Array.ConvertAll(points, own => own.Lower);
        double[] upper = Array.ConvertAll(points, own => own.Upper);
        double[] observed = Of(point => point.Observed);
        Color shade = Style.Blue.WithAlpha(0.2);

        Plot paths = axis.Canvas(result.Outcome);
        paths.Band(x, lower, upper, shade, $"{EstimateText.Level(result.Alpha)} confidence interval");
        paths.Line(x, Of(point => point.Counterfactual), Style.Blue, "Without the policy", width: 1.5f, dashed: true);
        paths.Line(x, observed, Style.Ink, "Observed", width: 1.5f);

        Plot gaps = axis.Canvas("Gap");
        gaps.Band(x, Vec.Minus(observed, upper), Vec.Minus(observed, lower), shade);
        gaps.Across(0);
        gaps.Line(x, Of(point => point.Observed - point.Counterfactual), Style.Blue, width: 1.5f);

        Plot totals = axis.Canvas("Running total");
        Plots.DrawTotals(totals, result.RunningTotals, bandLegend: "", lineLegend: "");

        foreach (Plot plot in (Plot[])[paths, gaps, totals])
        {
            plot.Timed([.. points.Select(own => own.Point.Period!.Value)]);
            plot.Axes.Bottom.Label.Text = "";
            plot.Axes.AutoScale();
            plot.Axes.SetLimitsX(x[0], x[^1] + (x[^1] - x[0]) / 100);
            plot.Layout.Fixed(plot == paths ? Margins with { Top = KeyHeight } : Margins);
            ((NumericAutomatic)plot.Axes.Left.TickGenerator).MinimumTickSpacing = TickSpacing;
        }
        string cut =
            points.Length < all.Length
                ? $" It shows {points.Length} of the {Wording.Count(all.Length, panel.PeriodNoun)}."
                : "";
        string history = result.Analysis.Estimate.Fit.Rolling is null
            ? "fitted to the same data"
            : "a forecast from the periods before it";
        string caption =
            $"The outcome and what {result.Method} predicts without the policy; their gap; and its running sum, in units of {panel.LevelName}. "
            + $"Before the vertical line, each prediction is {history}.{cut}";
        return new Figure("counterfactual", caption, paths.Keyed()) { Below = [gaps, totals], Height = Height };
    }
}
