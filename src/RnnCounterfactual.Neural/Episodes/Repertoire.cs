using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// The linear paths that a network mixes, and with them the size of its inputs and outputs. A saved network has one
/// output for each path, in this order, so a repertoire never changes once it is released.
/// </summary>
/// <param name="Paths">The recipes. The first is the donors' mean.</param>
/// <param name="Lookback">How many periods before adoption the paths use.</param>
/// <param name="FindsAnySeason">Whether a season may have any length, or only a usual one.</param>
internal sealed record Repertoire(PathRecipe[] Paths, int Lookback, bool FindsAnySeason)
{
    /// <summary>That of model formats 1 and 2.</summary>
    public static readonly Repertoire First = new(
        [
            new("donor mean", PathSolver.Mean, PathView.Demeaned),
            new("simplex, levels", PathSolver.Simplex, PathView.Levels, 0.15, 0.003, 10),
            new("simplex, recent levels", PathSolver.Simplex, PathView.Levels, 2, 0.05, 10),
            new("simplex", PathSolver.Simplex, PathView.Demeaned, 0, 0.1, 3),
            new("simplex, recent", PathSolver.Simplex, PathView.Demeaned, 0.15, 0.1),
            new("simplex, differences", PathSolver.Simplex, PathView.Differences, 0.3, 0.5),
            new("ridge, light", PathSolver.Ridge, PathView.Demeaned, 0, 0.05),
            new("ridge, heavy", PathSolver.Ridge, PathView.Demeaned, 0, 1.5, 3),
            new("ridge, recent", PathSolver.Ridge, PathView.Demeaned, 0.15, 0.4),
            new("ridge, differences", PathSolver.Ridge, PathView.Differences, 0, 1, 0.3),
            new("ridge, recent differences", PathSolver.Ridge, PathView.Differences, 4, 1.5),
            new("horizontal ridge", PathSolver.Ridge, PathView.Levels, 0.25, 0.03, 10),
            new("horizontal ridge, recent", PathSolver.Ridge, PathView.Levels, 1.5, 0.1, 10),
            new("horizontal ridge, heavy", PathSolver.Ridge, PathView.Levels, 0.08, 0.5, 2),
            new("standardised ridge", PathSolver.Ridge, PathView.Demeaned, 0, 0.7, Standardised: true),
            new("standardised simplex", PathSolver.Simplex, PathView.Demeaned, 0.3, 0.3, Standardised: true),
            new("loading on the donor mean", PathSolver.Loading, PathView.Demeaned, 0.5),
            new("own history", PathSolver.None, PathView.Demeaned, 0.25),
        ],
        Lookback: 128,
        FindsAnySeason: false
    );

    /// <summary>That of model format 3. It looks back over three years of weeks.</summary>
    public static readonly Repertoire Current = new(
        [
            .. First.Paths,
            new("donor mean, deseasoned", PathSolver.Mean, PathView.Demeaned, 0.25) { Cleaning = Cleaning.Season },
            new("ridge, deseasoned", PathSolver.Ridge, PathView.Demeaned, 0.3, 1) { Cleaning = Cleaning.Season },
            new("ridge, deseasoned differences", PathSolver.Ridge, PathView.Differences, 0.5, 1)
            {
                Cleaning = Cleaning.Season,
            },
            new("simplex, deseasoned", PathSolver.Simplex, PathView.Demeaned, 0.3, 0.3) { Cleaning = Cleaning.Season },
            new("ridge, long differences", PathSolver.Ridge, PathView.Differences, 0.4, 1) { Lag = 4 },
            new("ridge, clipped differences", PathSolver.Ridge, PathView.Differences, 0.5, 2)
            {
                Cleaning = Cleaning.Shocks,
            },
            new("horizontal ridge, clipped", PathSolver.Ridge, PathView.Levels, 0.15, 0.15, 2)
            {
                Cleaning = Cleaning.Shocks,
            },
            new("nearest donors", PathSolver.Kernel, PathView.Demeaned, 0.3),
        ],
        Lookback: 160,
        FindsAnySeason: true
    );

    public int PathCount => Paths.Length;

    /// <summary>The paths and the corrections.</summary>
    public int TermCount => PathCount + Episode.CorrectionCount;

    /// <summary>The shares of the paths, and the gains.</summary>
    public int OutputSize => PathCount + Episode.PlainGains.Length;

    /// <summary>The size of <see cref="EpisodeInputs.Step"/>.</summary>
    public int StepSize => PathCount + 4;

    /// <summary>The size of <see cref="EpisodeInputs.Summary"/>.</summary>
    public int SummarySize => 2 * PathCount + 17;

    /// <summary>The size of <see cref="EpisodeInputs.Band"/>.</summary>
    public int BandSize => TermCount + PathBank.ContextSize + 2;

    /// <summary>
    /// The donors of some units. A model of an earlier format gets them all, as it did when it was saved.
    /// </summary>
    public DonorPools Pools(int[] controls, int units) =>
        this == Current ? new DonorPools(controls, units) : DonorPools.Undivided(controls);

    /// <summary>The shares and gains that give the plain mean of the paths.</summary>
    public double[] PlainMix() => [.. Vec.Filled(PathCount, 1.0 / PathCount), .. Episode.PlainGains];
}
