using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>Generated panels whose untreated outcomes are known.</summary>
internal static class Simulated
{
    /// <summary>A grid of numbered units and periods in which nobody is treated.</summary>
    public static Grid Untreated(Matrix outcomes)
    {
        string[] units = Vec.Of(outcomes.Rows, i => $"u{i + 1}");
        Period[] periods = Vec.Of(outcomes.Columns, t => new Period(t + 1));
        return new Grid(units, periods, outcomes, Vec.Of(outcomes.Rows, _ => new bool[outcomes.Columns]), [], "y");
    }

    /// <summary>
    /// The first units adopt, at dates spread evenly from <paramref name="first"/> to the end, or all at that date.
    /// </summary>
    public static Grid Treat(this Grid grid, int count, int first, bool staggered = false)
    {
        int Adoption(int k) => staggered ? Grid.Staggered(k, count, first, grid.PeriodCount) : first;
        return grid.Assign(Vec.Range(count), k => Grid.Schedule(grid.PeriodCount, Adoption(k)));
    }

    public static Matrix Factors(
        int units,
        int periods,
        Rng rng,
        int rank = 2,
        double noise = 0.5,
        double persistence = 0
    ) => Matrix.Of(SimulatedOutcomes.Factors(units, periods, rng, rank, noise, persistence));
}
