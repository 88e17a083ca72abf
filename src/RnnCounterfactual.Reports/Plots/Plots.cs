using ScottPlot;

namespace RnnCounterfactual;

/// <summary>The main figures, as objects to restyle. <see cref="Report.Figures"/> has the diagnostic ones too.</summary>
public static class Plots
{
    /// <summary>The treated units' mean outcome against their mean counterfactual: by period, or by time since adoption if it is staggered.</summary>
    public static Figure Counterfactual(Estimate estimate)
    {
        var axis = new AdoptionAxis(estimate);
        Grid grid = estimate.Panel.Grid;
        Plot plot = axis.Canvas(Style.OutcomeLabel(estimate.Panel));
        plot.Line(axis.X, axis.Means((i, t) => grid.Outcomes[i, t], needsPrediction: false), Style.Ink, "Observed");
        plot.Line(axis.X, axis.Means((i, t) => estimate.Fit.Predictions[i, t]), Style.Blue, "Without the policy", dashed: true);
        int count = estimate.Layout.Slots.Length;
        return new Figure("counterfactual", $"The outcome of {(count == 1 ? "the treated unit" : $"the {Text.Count(count, "treated unit")}, on average")}, and what {estimate.Method.Name} predicts without the policy. " +
            "The vertical line marks adoption; before it, the prediction is fitted to the same data." + axis.Note, plot.Keyed());
    }

    /// <summary>The effect by period, or by time since adoption if it is staggered, with its pointwise intervals.</summary>
    public static Figure Effects(Estimate estimate, InferenceResult? inference = null)
    {
        var axis = new AdoptionAxis(estimate);
        Plot plot = axis.Canvas(Style.EffectLabel(estimate.Panel));
        var path = estimate.Layout.Entries.Zip(inference?.Effects ?? estimate.Effects).Where(e => e.First.Kind == EffectKind.EventTime).Select(e => (X: axis.At(e.First.Index), Effect: e.Second)).ToArray();
        double[] x = [.. path.Select(p => p.X)];
        plot.Across(0);
        if (inference is not null)
        {
            plot.Band(x, [.. path.Select(p => p.Effect.Interval?.Lower ?? double.NaN)], [.. path.Select(p => p.Effect.Interval?.Upper ?? double.NaN)],
                Style.Blue.WithAlpha(0.2), $"{Text.Percent(1 - inference.Alpha)} pointwise interval");
        }
        plot.Line(axis.X.Where(v => v < axis.At(0)), axis.Means(estimate.Gap), Style.Grey, "Fit before adoption");
        plot.Line(x, path.Select(p => p.Effect.Value), Style.Blue, "Effect");
        return new Figure("effects", "Observed less counterfactual outcomes." + (inference is null ? "" : $" Each {inference.Procedure} interval holds for its own period; there is no band where too few units bound it.") + axis.Note, plot.Keyed());
    }

    /// <summary>An effect path with its pointwise and sup-t bands, and the restricted estimate with its plausible bounds.</summary>
    public static Figure Bounds(PathBounds bounds)
    {
        Table bands = bounds.Bands;
        double[] x = bands.Numbers("horizon");
        Plot plot = Style.Canvas("Horizon", "Effect").WholeNumbers();
        plot.Across(0);
        plot.Band(x, bands.Numbers("supt_lower"), bands.Numbers("supt_upper"), Style.Blue.WithAlpha(0.12), "Sup-t band");
        plot.Band(x, bands.Numbers("pointwise_lower"), bands.Numbers("pointwise_upper"), Style.Blue.WithAlpha(0.25), "Pointwise");
        plot.Dots(x, bands.Numbers("estimate"), Style.Blue, "Estimate");
        if (plot.Line(x, bands.Numbers("restricted"), Style.Red, "Restricted") is { } restricted)
            restricted.MarkerSize = 0;
        plot.Line(x, bands.Numbers("restricted_lower"), Style.Red, "Plausible bounds", 1, dashed: true);
        plot.Line(x, bands.Numbers("restricted_upper"), Style.Red, "", 1, dashed: true);
        return new Figure("bounds", "The sup-t band covers the whole path at once." + (bounds.Restricted is null ? "" : " The plausible bounds cover a smooth surrogate of the path, chosen from the data.") +
            $" The average over the horizons is {Text.Short(bounds.Average)}, between {Text.Short(bounds.AverageInterval.Lower)} and {Text.Short(bounds.AverageInterval.Upper)}.", plot.Keyed());
    }

    /// <summary>Which cells are treated and which are missing, with the earliest adopters on top.</summary>
    public static Figure Design(Panel panel)
    {
        Grid grid = panel.Grid;
        int[] order = [.. Vec.Range(grid.Units.Length).InLabelOrder(i => grid.Units[i]).OrderBy(grid.Adoption)];
        double[] at = [.. grid.Periods.Select(p => p.Position)];
        double step = at.Length > 1 ? at.Zip(at.Skip(1), (a, b) => b - a).Min() : 1;
        int Kind(int i, int t) => (grid.Treated[i][t] ? 1 : 0) + (double.IsNaN(grid.Outcomes[i, t]) ? 2 : 0);
        bool gaps = grid.Outcomes.Data.Any(double.IsNaN), named = order.Length <= 60;
        Plot plot = Style.Canvas("Period", named ? "" : Text.Count(order.Length, "unit")).Timed(grid.Periods);
        plot.Add.Plottable(new CellMap([at[0] - step / 2, .. at.Zip(at.Skip(1), (a, b) => (a + b) / 2), at[^1] + step / 2], order.Length, (row, t) => Kind(order[row], t),
            [("Untreated", Color.FromHex("#CFDDE6")), ("Treated", Style.Blue), (gaps ? "Missing, untreated" : "", Color.FromHex("#FBE7BD")), (gaps ? "Missing, treated" : "", Style.Orange)]));
        plot.HideGrid();
        plot.Rows(named ? grid.Units.Pick(order) : []).Axes.SetLimitsY(0.4 - order.Length, 0.6);
        plot.Axes.Left.TickLabelStyle.FontSize = 11;
        return new Figure("design", "Every cell of the panel, with the earliest adopters on top.", plot.Keyed()) { Height = named ? 130 + 13 * order.Length : 620 };
    }

    /// <summary>The methods' placebo errors, with two standard errors either way.</summary>
    public static Figure Backtest(BacktestResult result)
    {
        Table t = result.Ranking;
        return ComparisonPlots.Estimates([.. t.Texts("method").Zip(t.Numbers("rmse"), t.Numbers("rmse_se")).Select(r => (r.First, r.Second, (Interval?)new Interval(r.Second - 2 * r.Third, r.Second + 2 * r.Third, 1)))], "Placebo RMSE")
            with
        { Name = "backtest", Caption = "Mean error on controls that pretend to be treated, with two standard errors either way. Lower is better." };
    }

    /// <summary>Binned means of the outcome around the cutoff, with the local linear fits, at the first horizon.</summary>
    public static Figure Discontinuity(DiscontinuityResult result, string running = "Running variable", string outcome = "Outcome")
    {
        Plot plot = Style.Canvas(running, outcome);
        Table bins = result.PlotPoints.Where("kind", "bin"), fits = result.PlotPoints.Where("kind", "fit");
        plot.Dots(bins.Numbers("running"), bins.Numbers("outcome"), Style.Grey, "Binned means");
        foreach (string side in (string[])["below", "above"])
            plot.Line(fits.Where("side", side).Numbers("running"), fits.Where("side", side).Numbers("outcome"), Style.Blue, side == "below" ? "Local linear fit" : "", 3)!.MarkerSize = 0;
        plot.Upright(fits.Numbers("running")[0]);
        return new Figure("discontinuity", $"The outcome at horizon {result.Jumps[0].Horizon} around the cutoff. The fits span the bandwidth.", plot.Keyed());
    }
}
