using ScottPlot;

namespace RnnCounterfactual;

/// <summary>Figures that set several things side by side. Estimates, backtests and studies share them.</summary>
internal static class ComparisonPlots
{
    public static Figure Estimates(IReadOnlyList<(string Label, double Value, Interval? Interval)> rows, string axis)
    {
        Plot plot = Style.Canvas(axis, "");
        plot.Upright(0, dashed: false);
        foreach (var (k, row) in rows.Index().Where(r => r.Item.Interval?.IsBounded == true))
            plot.Line([row.Interval!.Lower, row.Interval.Upper], [-k, -k], Style.Blue)!.MarkerSize = 0;
        plot.Dots(rows.Select(r => r.Value), rows.Select((_, k) => -(double)k), Style.Blue);
        plot.Axes.Margins(0.06, 0.08);
        return new Figure("estimates", "Each estimate of the average effect, with its interval where it has a bounded one.", plot.Rows([.. rows.Select(r => r.Label)])) { Height = Style.HeightOf(rows.Count) + 4 * rows.Count };
    }

    public static Figure Overlap(double[] scores, string[] groups, string axis)
    {
        Plot plot = Style.Canvas(axis, "Share of the group");
        foreach (var (k, group) in scores.Zip(groups).GroupBy(s => s.Second, s => s.First).InLabelOrder(g => g.Key).Index())
            plot.Histogram([.. group], 0, 1, Style.Nth(k), group.Key);
        return new Figure("overlap", "The estimated chance of treatment, in each group. Where the groups do not overlap, the comparison extrapolates.", plot.Keyed()) { Height = 340 };
    }

    /// <summary>One line for each value of a column.</summary>
    public static Plot Lines(Table table, string series, string x, string y, string xLabel, string yLabel)
    {
        Plot plot = Style.Canvas(xLabel, yLabel);
        foreach (var (k, name) in table.Texts(series).Distinct().Index())
            plot.Line(table.Where(series, name).Numbers(x), table.Where(series, name).Numbers(y), Style.Nth(k), name, dashed: k >= 8);
        return plot.Keyed(beside: table.Texts(series).Distinct().Count() > 4);
    }
}
