using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reports.Drawing;
using ScottPlot;

namespace RnnCounterfactual;

/// <summary>Series around an adoption date, in the look of the other figures.</summary>
public sealed class TimePlot
{
    private readonly Plot plot;
    private readonly double[] times;

    /// <summary>An empty plot, with a line at adoption.</summary>
    public TimePlot(double[] times, double adoption, string xLabel, string yLabel)
    {
        this.times = times;
        plot = Style.Canvas(xLabel, yLabel);
        plot.Upright(adoption);
    }

    /// <summary>Adds the treated units' outcomes, the controls', and the prediction.</summary>
    public Plot Outcomes(double[] treated, double[] controls, double[] predicted)
    {
        plot.Line(times, treated, Style.Ink, "Treated, observed");
        plot.Line(times, controls, Style.Orange, "Controls, observed");
        plot.Line(times, predicted, Style.Blue, "Treated, predicted", dashed: true);
        return plot.Keyed();
    }

    /// <summary>Adds gaps, in a band of the given half-widths.</summary>
    public Plot Gaps(double[] gaps, double[] halfWidths, string bandLabel)
    {
        plot.Across(0);
        plot.Band(times, Vec.Minus(gaps, halfWidths), Vec.Plus(gaps, halfWidths), Style.Blue.WithAlpha(0.2), bandLabel);
        plot.Line(times, gaps, Style.Blue, "Observed less predicted");
        return plot.Keyed();
    }
}
