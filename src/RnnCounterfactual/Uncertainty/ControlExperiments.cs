using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// Experiments in which some never-treated units pretend to be treated, so that their errors can be seen.
/// </summary>
internal static class ControlExperiments
{
    private const int FewestControls = 3;

    /// <summary>The real schedules, given to about the real share of the controls, and at most half of them.</summary>
    public static Grid[] Mirrored(Grid grid, int runs, int seed)
    {
        Grid controls = ObservedControls(grid);
        int[] treated = grid.TreatedUnits();
        int realShare = (int)Math.Round((double)controls.UnitCount * treated.Length / grid.UnitCount);
        int count = Math.Clamp(realShare, 1, controls.UnitCount / 2);
        Grid Experiment(int run)
        {
            int[] imitated = new Rng(seed, -1 - run).Shuffle(treated);
            return controls.Assign(Hand(controls.UnitCount, count, run, seed), k => grid.Treated[imitated[k]]);
        }
        return Vec.Of(runs, Experiment);
    }

    /// <summary>Half of the controls, adopting at evenly spread dates from the middle to the end.</summary>
    public static Grid[] Published(Grid grid, int runs, int seed)
    {
        Grid controls = ObservedControls(grid);
        int count = controls.UnitCount / 2;
        int periods = grid.PeriodCount;
        bool[] Schedule(int k) => Grid.Schedule(periods, Grid.Staggered(k, count, periods / 2, periods));
        return Vec.Of(runs, run => controls.Assign(Hand(controls.UnitCount, count, run, seed), Schedule));
    }

    private static Grid ObservedControls(Grid grid)
    {
        int[] controls = [.. grid.Controls().Where(grid.HasUntreatedObservation)];
        InputException.Unless(
            controls.Length >= FewestControls,
            $"A backtest needs at least 3 never-treated units; there are {controls.Length}."
        );
        return grid.PickUnits(controls);
    }

    /// <summary>Runs deal from one shuffled deck until it is used up, so that every control gets its turn.</summary>
    private static int[] Hand(int units, int size, int run, int seed)
    {
        var (deck, hand) = Math.DivRem(run, units / size);
        return new Rng(seed, deck).Permutation(units).AsSpan(hand * size, size).ToArray();
    }
}
