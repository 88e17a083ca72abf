using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Results;

/// <summary>
/// The treated units' mean outcome and counterfactual, by time since adoption. Where units come and go, each step is
/// the change among those that are seen on both of its sides, and the level is that at adoption. So the lines do not
/// move with the composition, and their distance is still the mean gap.
/// </summary>
internal sealed class MeanPaths
{
    private readonly Estimate estimate;
    private readonly Grid grid;

    public MeanPaths(Estimate estimate)
    {
        this.estimate = estimate;
        grid = estimate.Grid;
        EventClock clock = estimate.Layout.Clock;
        int[] units = estimate.Layout.TreatedUnits;
        IsStaggered = units.Any(unit => clock.Since(unit, 0) != clock.Since(units[0], 0));

        // Cells in which treatment has ended are left out.
        var byTime =
            from unit in units
            from period in Enumerable.Range(0, grid.PeriodCount)
            let time = clock.Since(unit, period)
            where grid.IsObserved(unit, period) && grid.Treated[unit][period] == (time >= 0)
            group new Cell(unit, period) by time into alike
            orderby alike.Key
            select (Time: alike.Key, Cells: Comparable([.. alike]));
        (int Time, Cell[] Cells)[] points = [.. byTime];

        double[] offsets = new double[points.Length];
        for (int k = 1; k < points.Length; k++)
            offsets[k] = offsets[k - 1] - CompositionShift(points[k - 1].Cells, points[k].Cells);
        Vec.Shift(offsets, -offsets[Array.FindIndex(points, point => point.Time >= 0)]);
        IsChained = offsets.Any(offset => offset != 0);

        Point PointOf((int Time, Cell[] Cells) own, int k) =>
            new(
                own.Time,
                IsStaggered ? null : grid.Periods[own.Cells[0].Period],
                offsets[k] + Mean(own.Cells, Outcome),
                offsets[k] + Mean(own.Cells, cell => Outcome(cell) - estimate.ShownGap(cell.Unit, cell.Period))
            );
        Points = [.. points.Select(PointOf)];
    }

    public bool IsStaggered { get; }

    /// <summary>Whether the units behind the mean change.</summary>
    public bool IsChained { get; }

    public Point[] Points { get; }

    /// <summary>The cells that have a prediction too, if any has.</summary>
    private Cell[] Comparable(Cell[] cells) =>
        Array.FindAll(cells, cell => double.IsFinite(estimate.Gap(cell.Unit, cell.Period))) is { Length: > 0 } predicted
            ? predicted
            : cells;

    /// <summary>The part of the step between two means that comes from the units that only one of them has.</summary>
    private double CompositionShift(Cell[] before, Cell[] after)
    {
        byte[] sides = new byte[grid.UnitCount];
        Array.ForEach([.. before, .. after], cell => sides[cell.Unit]++);
        double Excess(Cell[] cells) =>
            Mean(cells, Outcome) - Mean(Array.FindAll(cells, cell => sides[cell.Unit] == 2), Outcome);
        return sides.Contains((byte)2) ? Excess(after) - Excess(before) : 0;
    }

    private double Outcome(Cell cell) => grid.Outcomes[cell.Unit, cell.Period];

    private double Mean(Cell[] cells, Func<Cell, double> value)
    {
        double sum = 0;
        double total = 0;
        foreach (Cell cell in cells)
        {
            sum += grid.Share(cell.Unit, cell.Period) * value(cell);
            total += grid.Share(cell.Unit, cell.Period);
        }
        return sum / total;
    }

    /// <param name="EventTime">The time since adoption.</param>
    /// <param name="Period">Its period, where all units adopt together.</param>
    /// <param name="Observed">The outcome.</param>
    /// <param name="Counterfactual">The prediction; NaN if there is none.</param>
    public sealed record Point(int EventTime, Period? Period, double Observed, double Counterfactual);
}
