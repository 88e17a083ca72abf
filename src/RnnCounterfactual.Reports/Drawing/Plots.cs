using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Reports.Drawing;
using RnnCounterfactual.Results;
using ScottPlot;

namespace RnnCounterfactual;

/// <summary>
/// The main figures, as objects to restyle. <see cref="Report.Figures"/> has the diagnostic ones too.
/// </summary>
public static class Plots
{
    // More labels than this cannot be read.
    private const int MostNamedUnits = 60;

    /// <summary>
    /// The treated units' mean outcome against their mean counterfactual: by period, or by time since adoption if it is
    /// staggered.
    /// </summary>
    public static Figure Counterfactual(Estimate estimate) => Counterfactual(new Analysis(estimate).Result);

    /// <summary>The event study: leads and lags with their confidence intervals, and a band for the whole path.</summary>
    public static Figure Effects(Estimate estimate, InferenceResult? inference = null) =>
        EventStudyPlot.Of(new Analysis(estimate, inference).Result);

    /// <summary>The running sum of the effects, in the outcome's own units.</summary>
    public static Figure RunningTotal(AnalysisResult result)
    {
        Panel panel = result.Analysis.Estimate.Panel;
        IReadOnlyList<TotalEffect> totals = result.RunningTotals;
        Plot plot = Style
            .Canvas(Style.TimeLabel(panel), $"Total effect on {panel.LevelName}")
            .Timed([.. totals.Select(total => total.Through)]);
        DrawTotals(plot, totals, $"{EstimateText.Level(result.Alpha)} confidence interval", "Running total");
        string caption =
            $"The effects summed over all treated units and the periods so far{(panel.WeightName is null ? "" : ", without weights")}. "
            + $"The last point is the total effect, {new Headline(result).TotalText.Number(result.Total.Value)}.";
        return new Figure("running-total", caption, plot.Keyed()) { Height = Style.HistogramHeight };
    }

    /// <summary>Outcomes against counterfactuals. One series gets three panels, with the gap and its running sum.</summary>
    public static Figure Counterfactual(AnalysisResult result)
    {
        if (result.Analysis.Estimate.Panel.IsSeries)
            return SeriesPlot.Of(result);
        Estimate estimate = result.Analysis.Estimate;
        var axis = new AdoptionAxis(result);
        MeanPaths.Point[] points = axis.Paths;
        double[] x = Array.ConvertAll(points, point => axis.At(point.EventTime));
        Plot plot = axis.Canvas(result.Outcome);
        plot.Line(x, points.Select(point => point.Observed), Style.Ink, "Observed");
        plot.Line(x, points.Select(point => point.Counterfactual), Style.Blue, "Without the policy", dashed: true);
        int count = result.Sample.TreatedUnits;
        string who = count == 1 ? "the treated unit" : $"the {Wording.Count(count, "treated unit")}, on average";
        string history =
            estimate.Method is CallawaySantanna or DeChaisemartin ? "the prediction is a placebo comparison"
            : estimate.Fit.Rolling is null ? "the prediction is fitted to the same data"
            : "each prediction is a forecast that did not see its period";
        string chained = result.Paths.IsChained
            ? " Each step is the change among the units that are seen on both of its sides, so the lines do not move as units come and go."
            : "";
        string caption =
            $"The outcome of {who}, and what {result.Method} predicts without the policy. "
            + $"The vertical line marks adoption; before it, {history}.";
        return new Figure("counterfactual", caption + chained + axis.Note, plot.Keyed());
    }

    /// <summary>
    /// An effect path with its pointwise and sup-t bands, and the restricted estimate with its plausible bounds.
    /// </summary>
    public static Figure Bounds(PathBounds bounds)
    {
        Table bands = bounds.Bands;
        double[] x = bands.Numbers("horizon");
        Plot plot = Style.Canvas("Horizon", "Effect").WholeNumbers();
        plot.Across(0);
        plot.Band(
            x,
            bands.Numbers("supt_lower"),
            bands.Numbers("supt_upper"),
            Style.Blue.WithAlpha(0.12),
            "Sup-t band"
        );
        plot.Band(
            x,
            bands.Numbers("pointwise_lower"),
            bands.Numbers("pointwise_upper"),
            Style.Blue.WithAlpha(0.25),
            "Pointwise"
        );
        plot.Dots(x, bands.Numbers("estimate"), Style.Blue, "Estimate");
        if (plot.Line(x, bands.Numbers("restricted"), Style.Red, "Restricted") is { } restricted)
            restricted.MarkerSize = 0;
        plot.Line(x, bands.Numbers("restricted_lower"), Style.Red, "Plausible bounds", 1, dashed: true);
        plot.Line(x, bands.Numbers("restricted_upper"), Style.Red, "", 1, dashed: true);

        string caption = "The sup-t band covers all horizons from adoption on at once.";
        if (bounds.Restricted is not null)
            caption += " The plausible bounds cover a smooth surrogate of the path, chosen from the data.";
        var (lower, upper, _) = bounds.AverageInterval;
        caption +=
            $" The average over the horizons is {Wording.Short(bounds.Average)}, between "
            + $"{Wording.Short(lower)} and {Wording.Short(upper)}.";
        return new Figure("bounds", caption, plot.Keyed());
    }

    /// <summary>Which cells are treated and which are missing, with the earliest adopters on top.</summary>
    public static Figure Design(Panel panel)
    {
        Grid grid = panel.Grid;
        // More rows than the figure has pixels would only make its file large.
        const int MostRows = 500;
        string sampled = grid.UnitCount > MostRows ? $" It shows a sample of {MostRows} units." : "";
        int[] byAdoption = [.. Vec.Range(grid.UnitCount).OrderBy(grid.Adoption)];
        int count = Math.Min(MostRows, grid.UnitCount);
        int[] shown = Vec.Of(count, row => byAdoption[(long)row * grid.UnitCount / count]);
        int[] order = [.. shown.InLabelOrder(i => grid.Units[i]).OrderBy(grid.Adoption)];
        bool hasGaps = grid.Outcomes.Data.Any(double.IsNaN);
        (string, Color)[] kinds =
        [
            ("Untreated", Color.FromHex("#CFDDE6")),
            ("Treated", Style.Blue),
            (hasGaps ? "Missing, untreated" : "", Color.FromHex("#FBE7BD")),
            (hasGaps ? "Missing, treated" : "", Style.Orange),
        ];
        int Kind(int row, int t) => (grid.Treated[order[row]][t] ? 1 : 0) + (grid.IsObserved(order[row], t) ? 0 : 2);

        bool named = order.Length <= MostNamedUnits;
        Plot plot = Style.Canvas("Period", named ? "" : Wording.Count(grid.UnitCount, "unit")).Timed(grid.Periods);
        plot.Add.Plottable(new CellMap(Edges(grid.Periods), order.Length, Kind, kinds));
        plot.HideGrid();
        plot.Rows(named ? grid.Units.Pick(order) : []).Axes.SetLimitsY(0.4 - order.Length, 0.6);
        plot.Axes.Left.TickLabelStyle.FontSize = 11;
        return new Figure(
            "design",
            "Every unit and period of the panel, with the earliest adopters on top." + sampled,
            plot.Keyed()
        )
        {
            Height = named ? 130 + 13 * order.Length : 620,
        };
    }

    /// <summary>The methods' placebo errors, with two standard errors either way.</summary>
    public static Figure Backtest(BacktestResult result)
    {
        string[] methods = result.Ranking.Texts("method");
        double[] rmse = result.Ranking.Numbers("rmse");
        double[] errors = result.Ranking.Numbers("rmse_se");
        PlottedEstimate Row(int k) =>
            new(methods[k], rmse[k], new Interval(rmse[k] - 2 * errors[k], rmse[k] + 2 * errors[k], 1));
        const string Caption =
            "Mean error on controls that pretend to be treated, with two standard errors either way. Lower is better.";
        return ComparisonPlots.Estimates(Vec.Of(methods.Length, Row), "Placebo RMSE") with
        {
            Name = "backtest",
            Caption = Caption,
        };
    }

    /// <summary>
    /// Binned means of the outcome around the cutoff, with the local linear fits, at the first horizon.
    /// </summary>
    public static Figure Discontinuity(
        DiscontinuityResult result,
        string running = "Running variable",
        string outcome = "Outcome"
    )
    {
        Plot plot = Style.Canvas(running, outcome);
        Table bins = result.PlotPoints.Where("kind", "bin");
        Table fits = result.PlotPoints.Where("kind", "fit");
        plot.Dots(bins.Numbers("running"), bins.Numbers("outcome"), Style.Grey, "Binned means");
        void DrawFit(Table side, string key) =>
            plot.Line(side.Numbers("running"), side.Numbers("outcome"), Style.Blue, key, width: 3)!.MarkerSize = 0;
        DrawFit(fits.Where("side", "below"), "Local linear fit");
        DrawFit(fits.Where("side", "above"), "");
        plot.Upright(fits.Numbers("running")[0]);
        return new Figure(
            "discontinuity",
            $"The outcome at horizon {result.Jumps[0].Horizon} around the cutoff. The fits span the bandwidth.",
            plot.Keyed()
        );
    }

    internal static void DrawTotals(Plot plot, IReadOnlyList<TotalEffect> totals, string bandLegend, string lineLegend)
    {
        double[] x = [.. totals.Select(total => total.Through.Position)];
        plot.Band(
            x,
            [.. totals.Select(total => total.Lower)],
            [.. totals.Select(total => total.Upper)],
            Style.Blue.WithAlpha(0.2),
            bandLegend
        );
        plot.Across(0);
        plot.Line(x, totals.Select(total => total.Value), Style.Blue, lineLegend);
    }

    /// <summary>
    /// The borders of the periods' columns: halfway between them, and half of the shortest step beyond the ends.
    /// </summary>
    private static double[] Edges(Period[] periods)
    {
        double[] at = Array.ConvertAll(periods, period => period.Position);
        double step = Vec.Of(at.Length - 1, t => at[t + 1] - at[t]).DefaultIfEmpty(1).Min();
        double[] between = Vec.Of(at.Length - 1, t => (at[t] + at[t + 1]) / 2);
        return [at[0] - step / 2, .. between, at[^1] + step / 2];
    }
}
