using ScottPlot;

namespace RnnCounterfactual;

/// <summary>Figures of the tables that explain a fit or a test.</summary>
internal static class DiagnosticPlots
{
    private const int MostBars = 20;

    public static Figure PlaceboGaps(Estimate estimate, Table gaps)
    {
        double[] x = [.. estimate.Panel.Periods.Select(p => p.Position)];
        Plot plot = new AdoptionAxis(estimate).Canvas($"Gap in {Style.OutcomeLabel(estimate.Panel)}");
        double[][] placebos = [.. gaps.Where("treated", "0").Numbers("gap").Chunk(x.Length)];
        for (int k = 0; k < placebos.Length; k++)
            plot.Line(x, placebos[k], Style.Grey.WithAlpha(0.5), k == 0 ? Text.Count(placebos.Length, "control") : "", 1);
        plot.Across(0);
        plot.Line(x, gaps.Where("treated", "1").Numbers("gap"), Style.Red, gaps.Where("treated", "1").Texts("unit")[0], 3);
        return new Figure("placebo-gaps", "Observed less predicted outcomes for the treated unit, and for each control when it pretends to be treated.", plot.Keyed());
    }

    public static Figure PlaceboRanks(Table ranks)
    {
        var all = ranks.Texts("unit").Zip(ranks.Numbers("ratio"), ranks.Numbers("treated")).Select(r => (Label: r.First, Value: r.Second, Marked: r.Third == 1)).ToArray();
        var shown = all.Where((r, k) => (k < 2 * MostBars || r.Marked) && double.IsFinite(r.Value)).ToArray();
        return new Figure("placebo-ranks", $"How much worse each unit is predicted after adoption than before. The treated unit, in red, ranks {Array.FindIndex(all, r => r.Marked) + 1} of {all.Length}.",
            Style.Bars("Ratio of post- to pre-treatment MSPE", shown))
        { Height = 100 + 16 * shown.Length };
    }

    public static Figure PlaceboEffects(Estimate estimate, double[] draws)
    {
        double[] seen = Stats.Observed(draws);
        Plot plot = Style.Canvas(Style.EffectLabel(estimate.Panel), "Share of placebos");
        plot.Histogram(seen, seen.DefaultIfEmpty().Min(), seen.DefaultIfEmpty().Max(), Style.Grey, Text.Count(seen.Length, "placebo"));
        plot.Add.VerticalLine(estimate.Att, 3, Style.Red).LegendText = "Estimate";
        return new Figure("placebo-effects", "The average effect when the adoption dates are dealt out at random, after taking the estimated effect off the treated cells.", plot.Keyed()) { Height = 340 };
    }

    public static Figure Donors(Table weights)
    {
        string[] units = weights.Texts("unit"), fits = weights.Columns.Contains("first_horizon") ? [.. units.Zip(weights.Texts("first_horizon"), (u, h) => $"{h}:{u}")] : units;
        double count = fits.Distinct().Count();
        var donors = weights.Texts("donor").Zip(weights.Numbers("weight")).Where(d => d.First != "(intercept)").GroupBy(d => d.First, d => d.Second)
            .Select(d => (d.Key, Value: d.Sum() / count, false)).OrderByDescending(d => Math.Abs(d.Value)).Take(MostBars).ToArray();
        return new Figure("donors", $"The donors that carry the most weight{(count > 1 ? ", on average over the fits" : "")}.", Style.Bars("Weight", donors)) { Height = Style.HeightOf(donors.Length) };
    }

    public static Figure Balance(Table balance)
    {
        Table shown = balance.Take(2 * MostBars);
        double[] rows = Vec.Of(shown.Rows.Count, k => -(double)k);
        Plot plot = Style.Canvas("Treated less controls, in standard deviations", "");
        plot.Upright(0, dashed: false);
        plot.Dots(shown.Numbers("difference_before"), rows, Style.Grey, "Unweighted", MarkerShape.FilledSquare);
        plot.Dots(shown.Numbers("difference_after"), rows, Style.Blue, "With overlap weights");
        plot.Axes.Margins(0.06, 0.08);
        return new Figure("balance", "How treated units and controls differ before treatment. Nearer to zero is better.", plot.Rows(shown.Texts("variable")).Keyed()) { Height = Style.HeightOf(rows.Length) + 30 };
    }

    public static Figure PathShares(Table mix)
    {
        Table paths = mix.Where("kind", "path");
        var all = paths.Texts("term").Zip(paths.Numbers("first_horizon"), paths.Numbers("weight")).GroupBy(r => r.First).OrderByDescending(g => g.Sum(r => r.Third)).Take(7);
        Plot plot = ComparisonPlots.Lines(Table.Of("", "term,horizon,weight", all.SelectMany(g => g), r => [r.First, r.Second, r.Third]), "term", "horizon", "weight", "Periods since adoption", "Share of the forecast");
        return new Figure("path-weights", "The seven linear paths on which the network leans most, by horizon.", plot.WholeNumbers());
    }

    public static Figure Training(Table history)
    {
        Plot plot = Style.Canvas("Epoch", "Loss").WholeNumbers();
        foreach (var (k, member) in history.Texts("member").Distinct().Select(m => history.Where("member", m)).Index())
        {
            plot.Line(member.Numbers("epoch"), member.Numbers("training_loss"), Style.Nth(k), k == 0 ? "Training" : "", 1, dashed: true);
            if (plot.Line(member.Numbers("epoch"), member.Numbers("validation_loss"), Style.Nth(k), k == 0 ? "Held out" : "") is { } line)
                line.MarkerSize = 0;
            plot.Dots(member.Where("chosen", "1").Numbers("epoch"), member.Where("chosen", "1").Numbers("validation_loss"), Style.Nth(k), k == 0 ? "Weights kept" : "");
        }
        return new Figure("training", "The loss of each network, in its own colour, on its training examples and on held-out ones.", plot.Keyed()) { Height = 360 };
    }
}
