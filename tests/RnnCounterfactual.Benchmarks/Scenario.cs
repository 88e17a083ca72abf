using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// A way to draw experiments from a real panel, written RULE[/TREATED[/UNITS]][+COMPLICATION...]. By default a sixth of
/// the units is treated, among 50 at most. A number may be a range, such as 20-50, or empty. The complications are short, weights, gaps and clusters.
/// </summary>
internal sealed class Scenario(string text)
{
    private const int MostUnits = 50;
    private const int FewestTreated = 4;
    private const double MissingShare = 0.15;
    private const int LargestCluster = 4;

    private readonly string[] parts = text.Split('+')[0].Split('/');
    private readonly string[] complications = text.Split('+')[1..];

    public Experiment Draw(Matrix panel, bool staggered, Rng rng)
    {
        Matrix kept = panel.PickRows([.. rng.Permutation(panel.Rows).Take(Number(2, rng) ?? MostUnits)]);
        int treated = Number(1, rng) ?? Math.Max(FewestTreated, kept.Rows / 6);

        // A short panel has three to six periods of history, and one or two after it.
        if (complications.Contains("short"))
            kept = kept.Slice(kept.Columns - 4 - rng.Below(5), kept.Columns);
        Experiment experiment = Experiment.Draw(
            kept,
            parts[0],
            treated,
            staggered && !complications.Contains("short"),
            rng
        );
        if (complications.Contains("clusters"))
            experiment = InClusters(experiment, rng);
        Grid grid = experiment.Grid;
        if (complications.Contains("weights"))
        {
            double[] weights = Array.ConvertAll(rng.Normals(grid.UnitCount), Math.Exp);
            grid = new Panel(grid)
                .WithWeights("w", Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, _) => weights[i]).ToArray())
                .Grid;
        }
        if (complications.Contains("gaps"))
            grid = WithGaps(grid, rng);
        return experiment with { Grid = grid };
    }

    private int? Number(int k, Rng rng) =>
        Array.ConvertAll(
            parts.ElementAtOrDefault(k)?.Split('-', StringSplitOptions.RemoveEmptyEntries) ?? [],
            int.Parse
        ) switch
        {
            [var number] => number,
            [var least, var most] => least + rng.Below(most - least + 1),
            _ => null,
        };

    /// <summary>The first and the last period stay whole, so that there is always something to estimate.</summary>
    private static Grid WithGaps(Grid grid, Rng rng)
    {
        bool IsLost(int period) => period > 0 && period < grid.PeriodCount - 1 && rng.Chance(MissingShare);
        return grid with
        {
            Outcomes = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
                IsLost(t) ? double.NaN : grid.Outcomes[i, t]
            ),
        };
    }

    /// <summary>Each unit becomes a cluster of one to four, which share its path and differ by noise of half its size.</summary>
    private static Experiment InClusters(Experiment experiment, Rng rng)
    {
        Grid grid = experiment.Grid;
        int[] parents =
        [
            .. Vec.Range(grid.UnitCount).SelectMany(unit => Enumerable.Repeat(unit, 1 + rng.Below(LargestCluster))),
        ];
        Matrix changes = grid.Erased().Differences();
        double[] sizes = Vec.Of(grid.UnitCount, unit => Stats.Sd(changes.Row(unit)) / 2);
        Grid members = grid.PickUnits(parents) with
        {
            Units = Vec.Of(parents.Length, k => $"m{k}"),
            Outcomes = Matrix.Of(parents.Length, grid.PeriodCount, (k, t) =>
                grid.Outcomes[parents[k], t] + sizes[parents[k]] * rng.Normal()
            ),
            Clusters = new Clusters("parent", grid.Units.Pick(parents)),
        };
        return new Experiment(members, experiment.Effects.PickRows(parents));
    }
}
