using ScottPlot;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>
/// Draws a grid as rectangles, one for each run of like cells, so that it stays sharp and small in SVG.
/// </summary>
internal sealed class CellMap(double[] edges, int rows, Func<int, int, int> kindOf, (string Name, Color Color)[] kinds)
    : IPlottable
{
    public bool IsVisible { get; set; } = true;

    public IAxes Axes { get; set; } = new Axes();

    public IEnumerable<LegendItem> LegendItems =>
        kinds
            .Select(k => new LegendItem { LabelText = k.Name, FillColor = k.Color })
            .Where(item => item.LabelText != "");

    public AxisLimits GetAxisLimits() => new(edges[0], edges[^1], 0.5 - rows, 0.5);

    public void Render(RenderPack rp)
    {
        // Thin rows reach under the next one, since a browser shows a seam between rectangles that only touch.
        var (above, below) = rows > 80 ? (0.5, 1.5) : (0.45, 0.45);
        using var paint = new SkiaSharp.SKPaint { IsAntialias = false };
        for (int row = 0; row < rows; row++)
        {
            for (int from = 0, to; from < edges.Length - 1; from = to)
            {
                int kind = kindOf(row, from);
                for (to = from + 1; to < edges.Length - 1 && kindOf(row, to) == kind; )
                    to++;
                paint.Color = kinds[kind].Color.ToSKColor();
                double bottom = Math.Max(-row - below, 0.5 - rows);
                var run = new CoordinateRect(edges[from], edges[to], bottom, -row + above);
                rp.Canvas.DrawRect(Axes.GetPixelRect(run).ToSKRect(), paint);
            }
        }
    }
}
