using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reports.Drawing;
using ScottPlot;

namespace RnnCounterfactual;

/// <summary>Figures of the tables that explain a fit or a test.</summary>
public static class DiagnosticPlots
{
    // What fits on a screen, and what the colours can tell apart.
    private const int MostBars = 20;
    private const int MostRows = 40;
    private const int MostPaths = 7;

    /// <summary>The treated unit's gaps among the placebos', from the table "placebo-gaps".</summary>
    public static Figure PlaceboGaps(Estimate estimate, Table gaps)
    {
        // A network's gaps before adoption are shown as forecasts, and the placebos have none of those.
        int first = estimate.Fit.Rolling is null ? 0 : estimate.Grid.FirstWithheld(estimate.Layout.TreatedUnits[0]);
        double[] x = [.. estimate.Panel.Periods.Select((period, t) => t < first ? double.NaN : period.Position)];
        Plot plot = new AdoptionAxis(new Analysis(estimate).Result).Canvas($"Gap in {estimate.Panel.OutcomeLabel}");
        if (first > 0)
            plot.Timed(estimate.Grid.Periods[first..]);
        double[][] placebos = [.. gaps.Where("treated", "0").Numbers("gap").Chunk(x.Length)];
        for (int k = 0; k < placebos.Length; k++)
            plot.Line(
                x,
                placebos[k],
                Style.Grey.WithAlpha(0.5),
                k == 0 ? Wording.Count(placebos.Length, "control") : "",
                width: 1
            );
        plot.Across(0);
        Table treated = gaps.Where("treated", "1");
        plot.Line(x, treated.Numbers("gap"), Style.Red, treated.Texts("unit")[0], width: 3);
        return new Figure(
            "placebo-gaps",
            "Observed less predicted outcomes for the treated unit, and for each control when it pretends "
                + "to be treated.",
            plot.Keyed()
        );
    }

    /// <summary>The units by their ratio of errors, from the table "placebo-ranks".</summary>
    public static Figure PlaceboRanks(Table ranks)
    {
        string[] units = ranks.Texts("unit");
        double[] ratios = ranks.Numbers("ratio");
        int treated = Array.IndexOf(ranks.Numbers("treated"), 1);
        int[] shown = Vec.Where(units.Length, k => (k < MostRows || k == treated) && double.IsFinite(ratios[k]));
        Plot plot = Style.Bars(
            "Ratio of post- to pre-treatment MSPE",
            units.Pick(shown),
            ratios.Pick(shown),
            marked: Array.IndexOf(shown, treated)
        );
        string caption =
            "How much worse each unit is predicted after adoption than before. "
            + $"The treated unit, in red, ranks {treated + 1} of {units.Length}, which gives "
            + $"{EstimateText.PEquals(ranks.Numbers("p_value")[treated])} in Abadie, Diamond and Hainmueller's test.";
        return new Figure("placebo-ranks", caption, plot) { Height = 100 + 16 * shown.Length };
    }

    internal static Figure PlaceboEffects(Estimate estimate, double[] draws)
    {
        double[] effects = Stats.Observed(draws);
        Plot plot = Style.Canvas(Style.EffectLabel(estimate.Panel), "Share of placebos");
        plot.Histogram(
            effects,
            effects.DefaultIfEmpty().Min(),
            effects.DefaultIfEmpty().Max(),
            Style.Grey,
            Wording.Count(effects.Length, "placebo")
        );
        plot.Add.VerticalLine(estimate.Att, 3, Style.Red).LegendText = "Estimate";
        const string Caption =
            "The ATT in the placebo assignments, whose spread gives the standard error and the confidence interval.";
        return new Figure("placebo-effects", Caption, plot.Keyed()) { Height = Style.HistogramHeight };
    }

    internal static Figure Donors(Estimate estimate)
    {
        DonorWeight[] heaviest = [.. estimate.DonorWeights().Take(MostBars)];
        Plot plot = Style.Bars(
            "Weight",
            [.. heaviest.Select(own => own.Donor)],
            [.. heaviest.Select(own => own.Weight)]
        );
        string averaged = estimate.Layout.TreatedUnits.Length > 1 ? ", on average over the treated units" : "";
        return new Figure("donors", $"The donors with the largest weights{averaged}.", plot)
        {
            Height = Style.HeightOf(heaviest.Length),
        };
    }

    /// <summary>From the table "leave-one-out".</summary>
    internal static Figure Influence(Table withoutEach)
    {
        // A change below this share of the largest would show no bar.
        const double Visible = 1e-3;
        double[] sizes = Array.ConvertAll(withoutEach.Numbers("change"), Math.Abs);
        Table shown = withoutEach.Take(Math.Clamp(sizes.Count(size => size > Visible * sizes[0]), 1, MostBars / 2));
        Plot plot = Style.Bars("Change in the ATT without it", shown.Texts("donor"), shown.Numbers("change"));
        const string Caption =
            "The controls whose removal moves the ATT most. Influence is not weight: a donor with a small weight "
            + "counts if its own later outcomes are unusual, and one with a large weight does not if others can replace it.";
        return new Figure("leave-one-out", Caption, plot) { Height = Style.HeightOf(shown.Rows.Count) };
    }

    internal static Figure Balance(Table balance)
    {
        Table shown = balance.Take(MostRows);
        double[] rows = Style.RowPositions(shown.Rows.Count);
        Plot plot = Style.Canvas("Treated less controls, in standard deviations", "");
        plot.Upright(0, dashed: false);
        plot.Dots(shown.Numbers("difference_before"), rows, Style.Grey, "Unweighted", MarkerShape.FilledSquare);
        plot.Dots(shown.Numbers("difference_after"), rows, Style.Blue, "With overlap weights");
        plot.Axes.Margins(0.06, 0.08);
        plot.Rows(shown.Texts("variable")).Keyed();
        const string Caption = "How treated units and controls differ before treatment. Nearer to zero is better.";
        return new Figure("balance", Caption, plot) { Height = Style.HeightOf(rows.Length) + 30 };
    }

    internal static Figure PathShares(Table mix)
    {
        Table paths = mix.Where("kind", "path");
        Dictionary<string, double> totals = SumsBy(paths.Texts("term"), paths.Numbers("weight"));
        IEnumerable<string> heaviest = totals.Keys.OrderByDescending(path => totals[path]).Take(MostPaths);
        Table shown = Table.Stack([.. heaviest.Select(path => paths.Where("term", path))]);
        Plot plot = ComparisonPlots.Lines(
            shown,
            "term",
            "first_horizon",
            "weight",
            "Periods since adoption",
            "Share of the forecast"
        );
        return new Figure(
            "path-weights",
            "The seven linear paths on which the network leans most, by horizon.",
            plot.WholeNumbers()
        );
    }

    internal static Figure Training(Table history)
    {
        Plot plot = Style.Canvas("Epoch", "Loss").WholeNumbers();
        foreach (var (k, name) in history.Texts("member").Distinct().Index())
        {
            string Key(string text) => k == 0 ? text : "";
            Table member = history.Where("member", name);
            Table kept = member.Where("chosen", "1");
            double[] epochs = member.Numbers("epoch");
            plot.Line(epochs, member.Numbers("training_loss"), Style.Nth(k), Key("Training"), width: 1, dashed: true);
            plot.Line(epochs, member.Numbers("validation_loss"), Style.Nth(k), Key("Held out"))?.MarkerSize = 0;
            plot.Dots(kept.Numbers("epoch"), kept.Numbers("validation_loss"), Style.Nth(k), Key("Weights kept"));
        }
        const string Caption =
            "The loss of each network, in its own colour, on its training examples and on held-out ones.";
        return new Figure("training", Caption, plot.Keyed()) { Height = 360 };
    }

    private static Dictionary<string, double> SumsBy(string[] keys, double[] values) =>
        Vec.Range(keys.Length).GroupBy(k => keys[k], k => values[k]).ToDictionary(own => own.Key, own => own.Sum());
}
