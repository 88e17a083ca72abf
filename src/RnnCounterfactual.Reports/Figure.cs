using System.Text.RegularExpressions;
using ScottPlot;
using SkiaSharp;

namespace RnnCounterfactual;

/// <summary>A plot with its caption. Restyle <see cref="Plot"/> as you like before rendering it.</summary>
/// <param name="Name">A short name, fit for a file.</param>
/// <param name="Caption">What it shows, for someone who did not make it.</param>
/// <param name="Plot">The ScottPlot plot.</param>
public sealed record Figure(string Name, string Caption, Plot Plot)
{
    /// <summary>The width, in pixels.</summary>
    public int Width { get; init; } = 820;

    /// <summary>The height, in pixels.</summary>
    public int Height { get; init; } = 420;

    /// <summary>Further panels, which stand below <see cref="Plot"/> and share the height with it.</summary>
    public IReadOnlyList<Plot> Below { get; init; } = [];

    /// <summary>The plot as SVG. A reader who lacks its font gets another without serifs.</summary>
    public string ToSvg()
    {
        string svg = Regex.Replace(
            Below.Count == 0 ? Plot.GetSvgXml(Width, Height) : PanelsAsSvg(),
            "(<text [^>]*font-family=\"[^\"]*)",
            "$1, sans-serif"
        );

        // Skia numbers its clips across all plots of a process, so the numbers would depend on what else was drawn.
        Dictionary<string, string> clips = [];
        string Renumbered(Match clip)
        {
            clips.TryAdd(clip.Value, $"cl_{clips.Count}");
            return clips[clip.Value];
        }
        return Regex.Replace(svg, "(?<=<clipPath id=\"|clip-path=\"url\\(#)cl_[0-9a-f]+", Renumbered);
    }

    /// <summary>The plot as PNG, at twice the size for print.</summary>
    public byte[] ToPng()
    {
        if (Below.Count > 0)
            return PanelsAsPng();
        double scale = Plot.ScaleFactor;
        Plot.ScaleFactor = 2 * scale;
        byte[] png = Plot.GetImageBytes(2 * Width, 2 * Height, ImageFormat.Png);
        Plot.ScaleFactor = scale;
        return png;
    }

    /// <summary>An HTML image that holds the plot, as notebooks display it.</summary>
    public string ToHtml() => Html(ToSvg());

    /// <summary>As an image, an SVG can run no script and share no ids with the page.</summary>
    internal string Html(string svg)
    {
        string description = System.Net.WebUtility.HtmlEncode(Caption);
        string content = Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes(svg));
        return $"<img width=\"{Width}\" height=\"{Height}\" alt=\"{description}\" "
            + $"src=\"data:image/svg+xml;base64,{content}\">";
    }

    private string PanelsAsSvg()
    {
        using var stream = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(new SKRect(0, 0, Width, Height), stream))
            DrawPanels(canvas);
        return System.Text.Encoding.UTF8.GetString(stream.ToArray());
    }

    private byte[] PanelsAsPng()
    {
        using SKSurface surface = SKSurface.Create(new SKImageInfo(2 * Width, 2 * Height));
        surface.Canvas.Clear(SKColors.White);
        surface.Canvas.Scale(2);
        DrawPanels(surface.Canvas);
        using SKImage image = surface.Snapshot();
        using SKData png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private void DrawPanels(SKCanvas canvas)
    {
        int height = Height / (1 + Below.Count);
        foreach (var (k, panel) in Below.Prepend(Plot).Index())
        {
            panel.RenderManager.ClearCanvasBeforeEachRender = false;
            int state = canvas.Save();
            canvas.Translate(0, k * height);
            panel.Render(canvas, Width, height);
            canvas.RestoreToCount(state);
        }
    }
}
