using RnnCounterfactual.Numerics;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>
/// The look that all figures share, with Okabe and Ito's colours, which stay apart under colour blindness.
/// </summary>
internal static class Style
{
    public const int HistogramHeight = 340;

    // An axis that spans this many years has enough whole ones for its ticks. A shorter one gets a few of its own
    // labels.
    private const int LongSpan = 8;
    private const int MostLabels = 6;

    // A longer label would leave the plot less than half of the width.
    private const int LongestRowLabel = 48;

    // A line through more points than this needs no markers.
    private const int MostMarkers = 15;

    public static readonly Color Ink = Color.FromHex("#222222");
    public static readonly Color Grey = Color.FromHex("#999999");
    public static readonly Color Blue = Color.FromHex("#0072B2");
    public static readonly Color Orange = Color.FromHex("#E69F00");
    public static readonly Color Red = Color.FromHex("#D55E00");

    private static readonly Color[] Cycle =
    [
        Blue,
        Red,
        Color.FromHex("#009E73"),
        Color.FromHex("#CC79A7"),
        Orange,
        Color.FromHex("#56B4E9"),
        Ink,
        Grey,
    ];

    private static readonly string Font = new[] { "Helvetica", "Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans" }
        .Intersect(SkiaSharp.SKFontManager.Default.FontFamilies)
        .FirstOrDefault(Fonts.Default);

    public static int ColourCount => Cycle.Length;

    /// <summary>Where the rows of <see cref="Rows"/> stand, from the top down.</summary>
    public static double[] RowPositions(int count) => Vec.Of(count, k => -(double)k);

    public static Color Nth(int k) => Cycle[k % Cycle.Length];

    /// <summary>"Week", where the calendar tells, and otherwise "Period".</summary>
    public static string TimeLabel(Panel panel) => char.ToUpperInvariant(panel.PeriodNoun[0]) + panel.PeriodNoun[1..];

    public static string EffectLabel(Panel panel) => $"Effect on {panel.OutcomeLabel}";

    /// <summary>A label that fits beside an axis.</summary>
    public static string Clip(string label, int most = 34)
    {
        if (label.Length <= most)
            return Wording.Plain(label);
        int kept = char.IsHighSurrogate(label[most - 2]) ? most - 2 : most - 1;
        return Wording.Plain(label[..kept] + "…");
    }

    public static Plot Canvas(string x, string y)
    {
        var plot = new Plot();
        foreach (var (axis, label) in new (IAxis, string)[] { (plot.Axes.Bottom, x), (plot.Axes.Left, y) })
        {
            axis.Label.Text = Clip(label, 70);
            axis.Label.Bold = false;
            axis.Label.FontSize = 14;
            axis.TickLabelStyle.FontSize = 13;
            axis.MinorTickStyle.Length = 0;
            axis.Label.FontName = axis.TickLabelStyle.FontName = plot.Legend.FontName = Font;
            axis.TickGenerator = new NumericAutomatic
            {
                LabelFormatter = v =>
                    Math.Abs(v) < 1e-14 ? "0" : v.ToString("G9", System.Globalization.CultureInfo.InvariantCulture),
                MinimumTickSpacing = 45,
            };
        }
        plot.Axes.Top.FrameLineStyle.Width = plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Right.MinimumSize = 30;
        plot.Grid.MajorLineColor = Color.FromHex("#EEEEEE");
        plot.Axes.Margins(0.02, 0.08);
        return plot;
    }

    /// <summary>
    /// Ticks on the real time axis: years where the span is long enough, and otherwise the periods' own labels.
    /// </summary>
    public static Plot Timed(this Plot plot, IReadOnlyList<Period> periods)
    {
        bool areNumbers = double.TryParse(periods[0].Label, System.Globalization.CultureInfo.InvariantCulture, out _);
        if (periods[^1].Position - periods[0].Position >= LongSpan || (periods.Count > LongSpan && areNumbers))
            return plot;
        int count = Math.Min(MostLabels, periods.Count);
        Period[] shown = Vec.Of(count, k => periods[k * (periods.Count - 1) / Math.Max(1, count - 1)]);
        plot.Axes.Bottom.SetTicks([.. shown.Select(p => p.Position)], [.. shown.Select(p => Clip(p.Label))]);
        return plot;
    }

    public static Plot WholeNumbers(this Plot plot)
    {
        ((NumericAutomatic)plot.Axes.Bottom.TickGenerator).IntegerTicksOnly = true;
        return plot;
    }

    /// <summary>One row for each label, the first on top.</summary>
    public static Plot Rows(this Plot plot, IReadOnlyList<string> labels)
    {
        plot.Axes.Left.SetTicks(RowPositions(labels.Count), [.. labels.Select(label => Clip(label, LongestRowLabel))]);
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(0.4 - labels.Count, 0.6);
        return plot;
    }

    public static Plot Keyed(this Plot plot, bool beside = false)
    {
        plot.ShowLegend(beside ? Edge.Right : Edge.Top).Padding = new PixelPadding(2);
        plot.Legend.Padding = new PixelPadding(2);
        plot.Legend.Orientation = beside ? Orientation.Vertical : Orientation.Horizontal;
        plot.Legend.OutlineWidth = 0;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.FontSize = 13;
        return plot;
    }

    public static int HeightOf(int rows) => 120 + 20 * rows;

    /// <summary>A line through the finite points, with markers if they are few.</summary>
    public static Scatter? Line(
        this Plot plot,
        IEnumerable<double> x,
        IEnumerable<double> y,
        Color color,
        string legend = "",
        float width = 2,
        bool dashed = false
    )
    {
        Coordinates[] points = [.. x.Zip(y, (a, b) => new Coordinates(a, b)).Where(p => double.IsFinite(p.X + p.Y))];
        if (points.Length == 0)
            return null;
        Scatter line = plot.Add.Scatter(points, color);
        line.LineWidth = width;
        line.MarkerSize = points.Length <= MostMarkers && width > 1 && !dashed ? 6 : 0;
        line.LegendText = Clip(legend);
        line.LinePattern = dashed ? LinePattern.DenselyDashed : LinePattern.Solid;
        return line;
    }

    public static void Dots(
        this Plot plot,
        IEnumerable<double> x,
        IEnumerable<double> y,
        Color color,
        string legend = "",
        MarkerShape shape = MarkerShape.FilledCircle
    )
    {
        if (plot.Line(x, y, color, legend) is { } dots)
        {
            dots.LineWidth = 0;
            dots.MarkerSize = 8;
            dots.MarkerShape = shape;
        }
    }

    /// <summary>
    /// A shaded band over each stretch where both limits exist; a bar where the stretch is one point.
    /// </summary>
    public static void Band(this Plot plot, double[] x, double[] lower, double[] upper, Color color, string legend = "")
    {
        for (int from = 0, to; from < x.Length; from = to + 1)
        {
            for (to = from; to < x.Length && double.IsFinite(lower[to] + upper[to]); )
                to++;
            if (to - from == 1)
                plot.Line([x[from], x[from]], [lower[from], upper[from]], color, legend, 6)!.MarkerSize = 0;
            if (to - from > 1)
            {
                FillY fill = plot.Add.FillY(x[from..to], lower[from..to], upper[from..to]);
                fill.FillColor = color;
                fill.LineWidth = 0;
                fill.MarkerSize = 0;
                fill.LegendText = legend;
            }
            legend = to > from ? "" : legend;
        }
    }

    /// <summary>An upright line for each interval that has both limits.</summary>
    public static void ErrorBars(
        this Plot plot,
        double[] x,
        double[] lower,
        double[] upper,
        Color color,
        string legend = ""
    )
    {
        foreach (var (count, k) in Vec.Where(x.Length, k => double.IsFinite(lower[k] + upper[k])).Index())
            plot.Line([x[k], x[k]], [lower[k], upper[k]], color, count == 0 ? legend : "")!.MarkerSize = 0;
    }

    public static void Across(this Plot plot, double y) => plot.Add.HorizontalLine(y, 1, Ink);

    public static void Upright(this Plot plot, double x, bool dashed = true) =>
        plot.Add.VerticalLine(x, 1, Ink, dashed ? LinePattern.DenselyDashed : LinePattern.Solid);

    public static Plot Bars(string axis, string[] labels, double[] values, int marked = -1)
    {
        Bar BarAt(int k) =>
            new()
            {
                Position = -k,
                Value = values[k],
                FillColor = k == marked ? Red : Blue,
                LineWidth = 0,
                Orientation = Orientation.Horizontal,
            };
        Plot plot = Canvas(axis, "");
        plot.Add.Bars(Vec.Of(values.Length, BarAt));
        plot.Upright(0, dashed: false);
        return plot.Rows(labels);
    }

    /// <summary>The share of the values in each of 25 bins, as a filled outline.</summary>
    public static void Histogram(this Plot plot, double[] values, double low, double high, Color color, string legend)
    {
        const int Bins = 25;
        double width = high > low ? (high - low) / Bins : 1;
        var counts = values.CountBy(v => Math.Clamp((int)((v - low) / width), 0, Bins - 1)).ToDictionary();
        Bar BarAt(int bin) =>
            new()
            {
                Position = low + (bin + 0.5) * width,
                Size = width,
                Value = counts.GetValueOrDefault(bin) / (double)values.Length,
                FillColor = color.WithAlpha(0.55),
                LineWidth = 0,
            };
        plot.Add.Bars(Vec.Of(Bins, BarAt)).LegendText = Clip(legend);
    }
}
