using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reports.Drawing;
using ScottPlot;

namespace RnnCounterfactual;

/// <summary>Figures that set several things side by side.</summary>
public static class ComparisonPlots
{
    // More lines than this need their key beside the plot, and beyond the colours they are dashed.
    private const int MostKeyedOnTop = 4;

    /// <summary>A row for each estimate, with its interval.</summary>
    public static Figure Estimates(IReadOnlyList<PlottedEstimate> rows, string axis)
    {
        Plot plot = Style.Canvas(axis, "");
        plot.Upright(0, dashed: false);
        foreach (var (k, row) in rows.Index())
        {
            if (row.Interval is { IsBounded: true } interval)
                plot.Line([interval.Lower, interval.Upper], [-k, -k], Style.Blue)!.MarkerSize = 0;
        }
        bool hasPublished = rows.Any(row => double.IsFinite(row.Published));
        plot.Dots(
            rows.Select(row => row.Value),
            Style.RowPositions(rows.Count),
            Style.Blue,
            hasPublished ? "Ours" : ""
        );
        plot.Dots(
            rows.Select(row => row.Published),
            Style.RowPositions(rows.Count),
            Style.Red,
            "Published",
            MarkerShape.OpenDiamond
        );
        plot.Axes.Margins(0.06, 0.08);
        plot.Rows([.. rows.Select(row => row.Label)]);
        const string Caption = "Each estimate of the ATT, with its confidence interval where it has a bounded one.";
        return new Figure("estimates", Caption, hasPublished ? plot.Keyed() : plot)
        {
            Height = Style.HeightOf(rows.Count) + 4 * rows.Count,
        };
    }

    /// <summary>A histogram of the chance of treatment for each group.</summary>
    public static Figure Overlap(double[] scores, string[] groups, string axis)
    {
        Plot plot = Style.Canvas(axis, "Share of the group");
        var byGroup = Vec.Range(scores.Length).GroupBy(k => groups[k], k => scores[k]).InLabelOrder(group => group.Key);
        foreach (var (k, group) in byGroup.Index())
            plot.Histogram([.. group], 0, 1, Style.Nth(k), group.Key);
        const string Caption =
            "The estimated chance of treatment, in each group. "
            + "Where the groups do not overlap, the comparison extrapolates.";
        return new Figure("overlap", Caption, plot.Keyed()) { Height = Style.HistogramHeight };
    }

    /// <summary>One line of y against x for each value of a column.</summary>
    public static Plot Lines(Table table, string series, string x, string y, string xLabel, string yLabel)
    {
        Plot plot = Style.Canvas(xLabel, yLabel);
        string[] names = [.. table.Texts(series).Distinct()];
        foreach (var (k, name) in names.Index())
        {
            Table own = table.Where(series, name);
            plot.Line(own.Numbers(x), own.Numbers(y), Style.Nth(k), name, dashed: k >= Style.ColourCount);
        }
        return plot.Keyed(beside: names.Length > MostKeyedOnTop);
    }
}
