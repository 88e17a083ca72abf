using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using ScottPlot;

namespace RnnCounterfactual.Reports.Drawing;

/// <summary>
/// The horizontal axis for treated units: real time if they adopt together, and otherwise periods since adoption.
/// </summary>
internal sealed class AdoptionAxis
{
    private readonly Estimate estimate;
    private readonly Grid grid;
    private readonly EventClock clock;
    private readonly int[] units;
    private readonly int[] events;
    private readonly bool staggered;

    public AdoptionAxis(Estimate estimate)
    {
        this.estimate = estimate;
        grid = estimate.Panel.Grid;
        clock = estimate.Layout.Clock;
        units = estimate.Layout.TreatedUnits;
        int[] onePerCohort = [.. units.DistinctBy(unit => clock.Since(unit, 0))];
        staggered = onePerCohort.Length > 1;

        // The history is shown as far back as half of the units have one.
        int earliest = units.Select(unit => clock.Since(unit, 0)).OrderDescending().ElementAt(units.Length / 2);
        IEnumerable<int> times = onePerCohort.SelectMany(unit => Vec.Of(grid.PeriodCount, t => clock.Since(unit, t)));
        events = [.. times.Where(time => time >= earliest).Distinct().Order()];
    }

    /// <summary>How many of the points lie before adoption and its anticipation.</summary>
    public int HistoryLength => events.Count(time => time < -grid.Anticipation);

    public double[] X => Array.ConvertAll(events, At);

    public string Note =>
        staggered ? " Units adopt at different times, so the ends of the axis rest on fewer of them." : "";

    /// <summary>An absent period stands where the next one does.</summary>
    public double At(int sinceAdoption) =>
        staggered
            ? sinceAdoption
            : grid.Periods[Math.Min(events.Count(time => time < sinceAdoption), events.Length - 1)].Position;

    public Plot Canvas(string y)
    {
        Plot plot = staggered
            ? Style.Canvas("Periods since adoption", y).WholeNumbers()
            : Style.Canvas("Period", y).Timed(grid.Periods);
        plot.Upright(events[0] < 0 ? (At(events.Last(time => time < 0)) + At(0)) / 2 : At(0));
        return plot;
    }

    /// <summary>
    /// The mean over the treated units' cells that have both an outcome and a prediction, so that lines are comparable.
    /// </summary>
    public double[] Means(Func<int, int, double> value, bool needsPrediction = true)
    {
        double MeanAt(int sinceAdoption)
        {
            Cell[] cells = [.. CellsAt(sinceAdoption)];
            Cell[] comparable = Array.FindAll(cells, cell => double.IsFinite(estimate.Gap(cell.Unit, cell.Period)));
            Cell[] shown = comparable.Length > 0 || needsPrediction ? comparable : cells;
            Cell[] known = Array.FindAll(shown, cell => !double.IsNaN(value(cell.Unit, cell.Period)));
            double Weight(Cell cell) => grid.Weight(cell.Unit, cell.Period);
            return known.Sum(cell => Weight(cell) * value(cell.Unit, cell.Period)) / known.Sum(Weight);
        }
        return Array.ConvertAll(events, MeanAt);
    }

    /// <summary>The cells at some time since adoption, without those in which treatment has ended.</summary>
    private IEnumerable<Cell> CellsAt(int sinceAdoption)
    {
        foreach (int unit in units)
        {
            if (clock.PeriodAt(unit, sinceAdoption) is { } period && grid.Treated[unit][period] == (sinceAdoption >= 0))
                yield return new Cell(unit, period);
        }
    }
}
