using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>
/// Which cells each lead of an event study averages: the treated units' periods before adoption and its anticipation,
/// by time since adoption.
/// </summary>
internal sealed class LeadLayout
{
    private readonly Grid grid;

    /// <summary>The cells of each treated row, each with the position of its lead.</summary>
    private readonly Dictionary<int, (int Period, int Lead)[]> cells;

    /// <param name="grid">The panel.</param>
    /// <param name="predictions">Cells without a prediction are left out, as are unobserved ones.</param>
    public LeadLayout(Grid grid, Matrix predictions)
    {
        this.grid = grid;
        var clock = new EventClock(grid);
        int[] PeriodsOf(int unit) =>
            Vec.Where(grid.FirstWithheld(unit), t => double.IsFinite(grid.Outcomes[unit, t] - predictions[unit, t]));
        Dictionary<int, int[]> periods = grid.TreatedUnits().ToDictionary(unit => unit, PeriodsOf);
        Times = [.. periods.SelectMany(own => own.Value.Select(t => clock.Since(own.Key, t))).Distinct().Order()];

        (int, int)[] Placed(int unit) =>
            Array.ConvertAll(periods[unit], t => (t, Array.BinarySearch(Times, clock.Since(unit, t))));
        cells = periods.Keys.ToDictionary(unit => unit, Placed);
        Units = new int[Times.Length];
        foreach (var (_, lead) in cells.Values.SelectMany(own => own))
            Units[lead]++;
    }

    /// <summary>The times since adoption, rising. All are negative.</summary>
    public int[] Times { get; }

    /// <summary>How many treated units each lead rests on.</summary>
    public int[] Units { get; }

    /// <summary>The cells of one lead.</summary>
    public IEnumerable<Cell> CellsOf(int lead) =>
        from own in cells
        from cell in own.Value
        where cell.Lead == lead
        select new Cell(own.Key, cell.Period);

    /// <summary>Every treated unit in its own place.</summary>
    public StandInGaps[] Real(Func<int, int, double> gap) =>
        [.. cells.Keys.Select(unit => new StandInGaps(new(unit, unit), Vec.Of(grid.PeriodCount, t => gap(unit, t))))];

    /// <summary>Each lead's mean gap among some stand-ins, and their total weight. The mean is NaN where none has one.</summary>
    public (double[] Means, double[] Weights) Summarise(IEnumerable<StandInGaps> standIns)
    {
        double[] means = new double[Times.Length];
        double[] weights = new double[Times.Length];
        foreach (var (standIn, gaps, sign) in standIns)
        {
            foreach (var (period, lead) in cells[standIn.TreatedUnit])
            {
                if (!double.IsFinite(gaps[period]))
                    continue;
                double weight = standIn.Weight(grid, period);
                means[lead] += weight * sign * gaps[period];
                weights[lead] += weight;
            }
        }
        for (int lead = 0; lead < means.Length; lead++)
            means[lead] /= weights[lead];
        return (means, weights);
    }
}
