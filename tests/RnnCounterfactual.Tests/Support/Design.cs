using CsCheck;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>
/// A generated design. It shrinks towards one treated unit, one donor, and one period on each side of adoption.
/// </summary>
internal sealed record Design(int Treated, int Controls, int Before, int After, bool IsStaggered, int Gaps, int Seed)
{
    /// <summary>
    /// A third of the designs are tiny in some way, and the rest have a size that every method can fit.
    /// </summary>
    public static readonly Gen<Design> Any = Gen.Frequency((1, Within(1, 1)), (2, Within(6, 8)));

    public Grid Grid
    {
        get
        {
            Grid grid = Make.Factors(Treated + Controls, Before + After, Seed).Treat(Treated, Before, IsStaggered);
            // The first period and the first treated one stay whole, so that there is always something to estimate.
            Cell[] optional = [.. grid.Cells().Where(cell => cell.Period != 0 && cell.Period != Before)];
            return grid.WithGaps([
                .. new Rng(Seed).Shuffle(optional).Take(Gaps).Select(cell => (cell.Unit, cell.Period)),
            ]);
        }
    }

    /// <summary>
    /// Checks a law on the same few designs in every run. CsCheck seeds only its first sample, so each is seeded here,
    /// and a failure is then sampled further, which shrinks it.
    /// </summary>
    public static void ForAll(Action<Design> law, int designs = 6)
    {
        for (uint stream = 0; stream < designs; stream++)
        {
            string seed = new PCG(stream, 0x9E3779B97F4A7C15 * (stream + 1)).ToString();
            if (Record.Exception(() => Any.Sample(law, seed: seed, iter: 1, threads: 1)) is not null)
                Any.Sample(law, seed: seed, iter: 300, threads: 1);
        }
    }

    private static Gen<Design> Within(int fewestControls, int shortestHistory) =>
        from treated in Gen.Int[1, 4]
        from controls in Gen.Int[fewestControls, 2 * fewestControls]
        from before in Gen.Int[shortestHistory, 2 * shortestHistory]
        from after in Gen.Int[1, 6]
        from isStaggered in Gen.Bool
        from gaps in Gen.Int[0, 3]
        from seed in Gen.Int[0, 1000]
        select new Design(treated, controls, before, after, isStaggered, gaps, seed);
}
