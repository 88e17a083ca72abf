using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Uncertainty;

/// <summary>Tests on untreated periods that are kept out of the fit, and predicted as if they were treated.</summary>
internal static class HeldOut
{
    // Holding out more would turn a test of the last periods into a long forecast.
    private const int MostPeriods = 5;

    /// <summary>A quarter of the shortest history, from one to five periods.</summary>
    public static int UsualLength(Estimate estimate) => Math.Clamp(ShortestHistory(estimate) / 4, 1, MostPeriods);

    /// <summary>
    /// The fewest periods that a treated unit has from its entry on. One that starts treated has none to test.
    /// </summary>
    public static int ShortestHistory(Estimate estimate) =>
        estimate
            .Layout.TreatedUnits.Select(unit => History(estimate.Grid, unit))
            .Where(periods => periods > 1)
            .DefaultIfEmpty(1)
            .Min();

    /// <summary>The estimate for an adoption that is pretended some periods earlier.</summary>
    public static Estimate Backdated(Estimate estimate, int shift, Method method, Work work)
    {
        Grid grid = estimate.Grid;
        int history = ShortestHistory(estimate);
        InputException.Unless(
            shift >= 1 && shift < history,
            $"Moving adoption {Wording.Count(Math.Max(shift, 1), "period")} earlier needs a longer history; "
                + $"the shortest is {history}."
        );

        // Nothing from a unit's real adoption on is read, even after its treatment has ended.
        int[] starts = Vec.Of(grid.UnitCount, grid.FirstWithheld);
        int[] treated = estimate.Layout.TreatedUnits;
        Grid before = grid with
        {
            Outcomes = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
                t < starts[i] ? grid.Outcomes[i, t] : double.NaN
            ),
            Anticipation = 0,
        };
        Grid early = before.Assign(treated, k => Grid.Schedule(grid.PeriodCount, starts[treated[k]] - shift));
        return method.EstimatePlacebo(new Panel(early.PickPeriods(Vec.Range(treated.Max(unit => starts[unit])))), work);
    }

    /// <summary>The estimate for the first periods after each unit's treatment first ends.</summary>
    public static Estimate AfterExit(Estimate estimate, int periods, Work work)
    {
        Grid grid = estimate.Grid;
        int[] exits = Vec.Of(grid.UnitCount, unit => Array.IndexOf(grid.Treated[unit], false, grid.Adoption(unit)));
        int[] leavers = Vec.Where(grid.UnitCount, unit => exits[unit] >= 0);
        InputException.Unless(
            leavers.Length > 0,
            "The check 'carry-over' is for treatment that switches off, and no unit's does."
        );
        InputException.Unless(periods >= 1, $"The check 'carry-over' needs at least one period; it got {periods}.");

        // Each unit is fitted on the periods before its adoption alone, since any later one may carry an effect.
        int[] starts = Vec.Of(grid.UnitCount, grid.FirstWithheld);
        bool IsTested(int i, int t) =>
            exits[i] >= 0 && t >= exits[i] && t < exits[i] + periods && !grid.IsWithheld(i, t);
        Grid tested = grid with
        {
            Outcomes = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
                t < starts[i] || IsTested(i, t) ? grid.Outcomes[i, t] : double.NaN
            ),
            Anticipation = 0,
        };
        Grid design = tested.Assign(leavers, k => Grid.Schedule(grid.PeriodCount, exits[leavers[k]]));
        return estimate.Method.EstimatePlacebo(new Panel(design), work);
    }

    /// <summary>The p-value of some gaps all being zero: the level at which the default's band for them would just hold zero.</summary>
    public static double JointPValue(InferenceResult test, int[] effects)
    {
        int[] tested = Array.FindAll(effects, k => test.Effects[k] is { Interval.IsBounded: true, StandardError: > 0 });
        if (tested.Length == 0)
            return 1;

        // A forecast has no band here, and a few placebos too narrow a one. Bonferroni's bound holds for both.
        double smallest = tested.Min(k => test.Effects[k].Interval!.PValue);
        if (!test.HasCalibratedBand)
            return Math.Min(1, tested.Length * smallest);

        double[] errors = Array.ConvertAll(tested, k => test.Effects[k].StandardError!.Value);
        double largest = tested.Zip(errors, (k, error) => Math.Abs(test.Effects[k].Value) / error).Max();
        double factor = Calibrated.BandFactor(test.Errors!.PickColumns(tested), errors, test.IndependentDraws);
        return Calibrated.IntervalOf(largest, factor, test.Alpha).PValue;
    }

    private static int History(Grid grid, int unit) =>
        grid.FirstWithheld(unit) - grid.Outcomes[unit].IndexOfAnyExcept(double.NaN);
}
