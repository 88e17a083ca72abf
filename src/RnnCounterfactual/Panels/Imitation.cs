using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// Builds pretended designs that have the shape of the real one: its dates, its gaps and its clusters.
/// </summary>
internal static class Imitation
{
    /// <summary>
    /// Seats a block in the place of a treated one. It keeps its own size, and as large a share of it is treated.
    /// </summary>
    public static IEnumerable<Seat> Seats(Grid grid, int[] treatedBlock, int[] standIns, Rng rng)
    {
        // The treated members come first, so that even the smallest block imitates one.
        int[] models = [.. rng.Shuffle(treatedBlock).OrderBy(grid.IsControl)];
        int[] units = rng.Shuffle(standIns);
        Seat[] seats = Vec.Of(units.Length, k => new Seat(models[k * models.Length / units.Length], units[k]));
        return seats.Where(seat => !grid.IsControl(seat.Model));
    }

    /// <summary>
    /// Each seated unit takes its model's schedule and the gaps in its untreated cells. No other unit is treated.
    /// </summary>
    public static Grid Design(Grid grid, Seat[] seats)
    {
        Grid design = grid.Assign([.. seats.Select(seat => seat.Unit)], k => grid.Treated[seats[k].Model]);
        int[] GapsOf(int model) =>
            Vec.Where(grid.PeriodCount, t => !grid.IsObserved(model, t) && !grid.IsWithheld(model, t));
        if (!seats.Any(seat => grid.Outcomes[seat.Model].Contains(double.NaN)))
            return design;

        Matrix outcomes = grid.Outcomes.Copy();
        foreach (var (model, unit) in seats)
        {
            foreach (int period in GapsOf(model))
                outcomes[unit, period] = double.NaN;
        }
        return design with { Outcomes = outcomes };
    }
}
