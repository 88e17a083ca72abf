using RnnCounterfactual.Panels;
using RnnCounterfactual.Results;
using ScottPlot;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>
/// The horizontal axis for treated units: real time if they adopt together, and otherwise periods since adoption.
/// </summary>
internal sealed class AdoptionAxis(AnalysisResult result)
{
    private readonly Estimate estimate = result.Analysis.Estimate;
    private readonly bool isStaggered = result.Paths.IsStaggered;

    /// <summary>The mean outcomes and counterfactuals that figures show.</summary>
    public MeanPaths.Point[] Paths =>
        isStaggered || result.Analysis.Horizons is not null
            ? Array.FindAll(result.Paths.Points, point => result.EventStudy.IsPlotted(point.EventTime))
            : result.Paths.Points;

    /// <summary>Says which ends are left off, if any are.</summary>
    public string Note
    {
        get
        {
            EventStudy study = result.EventStudy;
            int left = study.Points.Count - study.PlottedPoints.Length;
            return left == 0
                ? ""
                : $" The figure leaves off {Wording.Count(left, "point")} at the ends, "
                    + $"with fewer than {Wording.Count(study.FewestUnits, "unit")} each.";
        }
    }

    public double At(int sinceAdoption)
    {
        if (isStaggered)
            return sinceAdoption;
        EventClock clock = estimate.Layout.Clock;
        return estimate.Grid.Periods[clock.PeriodAt(estimate.Layout.TreatedUnits[0], sinceAdoption)!.Value].Position;
    }

    public Plot Canvas(string y)
    {
        Period[] periods = estimate.Grid.Periods;
        int adoption = estimate.Grid.Adoption(estimate.Layout.TreatedUnits[0]);
        Plot plot = isStaggered
            ? Style.Canvas($"{Style.TimeLabel(estimate.Panel)}s since adoption", y).WholeNumbers()
            : Style.Canvas(Style.TimeLabel(estimate.Panel), y).Timed(periods);
        plot.Upright(
            isStaggered ? -0.5 : (periods[Math.Max(0, adoption - 1)].Position + periods[adoption].Position) / 2
        );
        return plot;
    }
}
