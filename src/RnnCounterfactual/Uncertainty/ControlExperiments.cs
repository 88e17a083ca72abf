using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// Experiments in which some never-treated units pretend to be treated, so that their errors can be seen.
/// </summary>
internal static class ControlExperiments
{
    public const int FewestControls = 3;

    /// <summary>
    /// The real schedules, gaps and weights, given to about the real share of the control units or clusters, and at most half of
    /// them.
    /// </summary>
    public static Grid[] Mirrored(Grid grid, int runs, int seed)
    {
        int[][] controls = ObservedControls(grid);
        int[] kept = [.. controls.SelectMany(block => block).Order()];
        int[][] treated = grid.TreatedBlocks();
        int realShare = (int)Math.Round((double)controls.Length * treated.Length / grid.Blocks().Length);
        int count = Math.Clamp(realShare, 1, controls.Length / 2);
        Grid Experiment(int run)
        {
            var rng = new Rng(seed, -1 - run);
            var pairs = rng.Shuffle(treated).Zip(Hand(controls.Length, count, run, seed));
            StandIn[] standIns =
            [
                .. pairs.SelectMany(pair => Imitation.StandIns(grid, pair.First, controls[pair.Second], rng)),
            ];
            return Imitation.Design(grid, standIns).PickUnits(kept);
        }
        return Vec.Of(runs, Experiment);
    }

    /// <summary>Half of the controls, adopting at evenly spread dates from the middle to the end.</summary>
    public static Grid[] Published(Grid grid, int runs, int seed)
    {
        int[][] controls = ObservedControls(grid);
        int[] kept = [.. controls.SelectMany(block => block).Order()];
        int count = controls.Length / 2;
        int periods = grid.PeriodCount;
        Grid Experiment(int run)
        {
            int[] hand = Hand(controls.Length, count, run, seed);
            int[] units = [.. hand.SelectMany(block => controls[block])];
            int[] dates =
            [
                .. hand.SelectMany(
                    (block, k) => controls[block].Select(_ => Grid.Staggered(k, count, periods / 2, periods))
                ),
            ];
            return grid.Assign(units, k => Grid.Schedule(periods, dates[k])).PickUnits(kept);
        }
        return Vec.Of(runs, Experiment);
    }

    private static int[][] ObservedControls(Grid grid)
    {
        int[][] controls =
        [
            .. grid.ControlBlocks()
                .Select(block => Array.FindAll(block, grid.HasUntreatedObservation))
                .Where(block => block.Length > 0),
        ];
        string blocks = grid.Clusters is null ? "units" : "clusters";
        InputException.Unless(
            controls.Length >= FewestControls,
            $"A backtest needs at least 3 never-treated {blocks}; there are {controls.Length}."
        );
        return controls;
    }

    /// <summary>Runs deal from one shuffled deck until it is used up, so that every control gets its turn.</summary>
    private static int[] Hand(int units, int size, int run, int seed)
    {
        var (deck, hand) = Math.DivRem(run, units / size);
        return new Rng(seed, deck).Permutation(units).AsSpan(hand * size, size).ToArray();
    }
}
