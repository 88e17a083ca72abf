using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// Builds pretended designs that have the shape of the real one: its dates, gaps, clusters and weights.
/// </summary>
internal static class Imitation
{
    /// <summary>
    /// Puts a block in the place of a treated one. As large a share of it is treated, and it weighs as much in all.
    /// </summary>
    public static IEnumerable<StandIn> StandIns(Grid grid, int[] treatedBlock, int[] block, Rng rng)
    {
        // The treated members come first, so that even the smallest block imitates one.
        int[] imitated = [.. rng.Shuffle(treatedBlock).OrderBy(grid.IsControl)];
        int[] units = rng.Shuffle(block);
        StandIn[] all = Vec.Of(units.Length, k => new StandIn(imitated[k * imitated.Length / units.Length], units[k]));
        StandIn[] treated = Array.FindAll(all, standIn => !grid.IsControl(standIn.TreatedUnit));
        double realWeight = imitated.Where(unit => !grid.IsControl(unit)).Sum(grid.Weight);
        double share = realWeight / treated.Sum(standIn => standIn.Weight(grid));
        return treated.Select(standIn => standIn with { Share = share });
    }

    /// <summary>
    /// Each stand-in takes its treated unit's schedule, weights and the gaps in its untreated cells. No other unit is
    /// treated.
    /// </summary>
    public static Grid Design(Grid grid, StandIn[] standIns)
    {
        Grid design = grid.Assign([.. standIns.Select(standIn => standIn.Unit)], k =>
            grid.Treated[standIns[k].TreatedUnit]
        );
        return design with
        {
            Outcomes = WithTheirGaps(grid, standIns),
            Weights = grid.Weights?.Map(weights => weights.PickRows(WeightRows(grid, standIns))),
        };
    }

    private static Matrix WithTheirGaps(Grid grid, StandIn[] standIns)
    {
        if (!standIns.Any(standIn => grid.Outcomes[standIn.TreatedUnit].Contains(double.NaN)))
            return grid.Outcomes;

        Matrix outcomes = grid.Outcomes.Copy();
        foreach (var (treated, unit) in standIns)
        {
            foreach (
                int period in Vec.Where(grid.PeriodCount, t =>
                    !grid.IsObserved(treated, t) && !grid.IsWithheld(treated, t)
                )
            )
                outcomes[unit, period] = double.NaN;
        }
        return outcomes;
    }

    /// <summary>Whose weights each unit has. A treated unit that becomes a donor takes those that a control left.</summary>
    private static int[] WeightRows(Grid grid, StandIn[] standIns)
    {
        int[] rows = Vec.Range(grid.UnitCount);
        Array.ForEach(standIns, standIn => rows[standIn.Unit] = standIn.WeightsFrom);
        int[] left =
        [
            .. standIns
                .Where(standIn => standIn.WeightsFrom != standIn.Unit)
                .Select(standIn => standIn.Unit)
                .Where(grid.IsControl),
        ];
        foreach (var (k, donor) in grid.TreatedUnits().Except(standIns.Select(standIn => standIn.Unit)).Index())
            rows[donor] = left.Length > 0 ? left[k % left.Length] : donor;
        return rows;
    }
}
