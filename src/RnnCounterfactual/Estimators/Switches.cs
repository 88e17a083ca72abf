using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators;

/// <summary>When and how each unit's dose first changes, and who it can then be compared with.</summary>
internal sealed class Switches
{
    private readonly Grid grid;
    private readonly Matrix doses;
    private readonly int[] firstChanges;
    private readonly int[] ends;
    private readonly Dictionary<double, int[]> byFirstDose;

    /// <summary>By period, whether any outcome is seen. An excluded period has its doses, and no outcome.</summary>
    private readonly bool[] hasOutcomes;
    private readonly Variable[] covariates;

    public Switches(Grid grid)
    {
        this.grid = grid;
        doses = grid.Dose!.Values;
        firstChanges = Vec.Of(grid.UnitCount, grid.Adoption);
        ends = Vec.Of(grid.UnitCount, FirstCrossing);
        byFirstDose = Vec.Range(grid.UnitCount)
            .GroupBy(unit => doses[unit, 0])
            .ToDictionary(units => units.Key, units => units.ToArray());
        hasOutcomes = Vec.Of(grid.PeriodCount, t =>
            Enumerable.Range(0, grid.UnitCount).Any(unit => grid.IsObserved(unit, t))
        );
        (covariates, Warnings) = CovariateGaps.Fill(grid, grid.Covariates);
    }

    /// <summary>What was filled in.</summary>
    public string[] Warnings { get; }

    /// <summary>One if a unit's first change is a rise or there is none, and minus one if it is a fall.</summary>
    public double Sign(int unit) =>
        firstChanges[unit] < grid.PeriodCount && Change(unit, firstChanges[unit]) < 0 ? -1 : 1;

    /// <summary>The first period by which a unit has been both above and below its first dose.</summary>
    public int End(int unit) => ends[unit];

    /// <summary>The dose less the first one.</summary>
    public double Change(int unit, int period) => doses[unit, period] - doses[unit, 0];

    /// <summary>The last period with outcomes before a unit's first switch; -1 if there is none.</summary>
    public int Base(int unit) => hasOutcomes.AsSpan(0, firstChanges[unit]).LastIndexOf(true);

    /// <summary>The period whose effect a period stands for: itself, or for a placebo its mirror image about the base.</summary>
    public int Later(int unit, int period) => Base(unit) + Math.Abs(period - Base(unit));

    /// <summary>The comparison in one period of some units that first switch together; null if there is none.</summary>
    public SwitchComparison? Compare(int[] units, int period)
    {
        int basePeriod = Base(units[0]);
        int later = period == basePeriod ? Array.IndexOf(hasOutcomes, true, basePeriod + 1) : Later(units[0], period);
        if (basePeriod < 0 || later < 0 || later >= grid.PeriodCount)
            return null;

        bool IsSeen(int unit) =>
            grid.IsObserved(unit, basePeriod) && grid.IsObserved(unit, period) && grid.IsObserved(unit, later);
        int[] Unchanged(int[] alike) => Array.FindAll(alike, unit => firstChanges[unit] > later && IsSeen(unit));

        List<SwitchBlock> blocks = [];
        var alike = units.Where(unit => later < ends[unit] && IsSeen(unit)).GroupBy(unit => doses[unit, 0]);
        foreach (IGrouping<double, int> starters in alike)
        {
            int[] controls = Unchanged(byFirstDose[starters.Key]);
            foreach (IGrouping<double, int> switchers in controls.Length > 0 ? starters.GroupBy(Sign) : [])
                blocks.Add(new SwitchBlock([.. switchers], controls, switchers.Key));
        }
        if (blocks.Count == 0)
            return null;
        return new SwitchComparison(grid, [.. blocks], basePeriod, period)
        {
            Adjustment =
                covariates.Length > 0
                    ? Adjustment([.. byFirstDose.Values.Select(Unchanged)], basePeriod, period)
                    : null,
        };
    }

    /// <summary>
    /// The unchanged units' changes on the covariates' changes and earlier levels, with a constant for each first dose.
    /// The levels let a trend depend on a fixed trait.
    /// </summary>
    private ChangeAdjustment Adjustment(int[][] controls, int basePeriod, int period)
    {
        int[] strata = new int[grid.UnitCount];
        foreach (var (stratum, units) in byFirstDose.Values.Index())
            Array.ForEach(units, unit => strata[unit] = stratum);
        double[] weights = new double[grid.UnitCount];
        double[] changes = new double[grid.UnitCount];
        foreach (int unit in controls.SelectMany(units => units))
        {
            weights[unit] = grid.Weight(unit, period);
            changes[unit] = grid.Outcomes[unit, period] - grid.Outcomes[unit, basePeriod];
        }
        IEnumerable<double[]> terms =
        [
            .. covariates.Select(own => Vec.Minus(own.Values.Column(period), own.Values.Column(basePeriod))),
            .. covariates.Select(own => own.Values.Column(Math.Min(period, basePeriod))),
        ];
        Matrix standardised = Matrix.OfRows([.. terms.Select(Stats.Standardised)]);
        var fit = new StratifiedFit(strata, standardised, changes, weights);
        return new ChangeAdjustment(fit, standardised.Combine(fit.Slopes));
    }

    private int FirstCrossing(int unit)
    {
        int period = firstChanges[unit];
        while (period < grid.PeriodCount && Sign(unit) * Change(unit, period) >= 0)
            period++;
        return period;
    }
}

/// <summary>Units that share their first dose and the date and sign of their first switch, with their controls.</summary>
internal sealed record SwitchBlock(int[] Switchers, int[] Controls, double Sign);

/// <summary>The regression of changes on covariates, and what they explain of each unit's change.</summary>
internal sealed record ChangeAdjustment(StratifiedFit Fit, double[] Explained);

/// <summary>Some blocks' changes between a base period and another.</summary>
internal sealed record SwitchComparison(Grid Grid, SwitchBlock[] Blocks, int BasePeriod, int Period)
{
    /// <summary>Null without covariates.</summary>
    public ChangeAdjustment? Adjustment { get; init; }

    /// <summary>The change in a unit's outcome, less what the covariates explain.</summary>
    public double Change(int unit) => Grid.Outcomes[unit, Period] - Expected(unit);

    /// <summary>A unit's base outcome, plus the change that the covariates explain.</summary>
    public double Expected(int unit) => Grid.Outcomes[unit, BasePeriod] + (Adjustment?.Explained[unit] ?? 0);

    public double Weight(int unit) => Grid.Weight(unit, Period);

    public double Mean(int[] units) => units.Sum(unit => Weight(unit) * Change(unit)) / units.Sum(Weight);
}
