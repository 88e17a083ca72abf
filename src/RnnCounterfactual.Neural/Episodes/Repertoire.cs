using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// The linear paths that a network mixes, and with them the size of its inputs and outputs. A saved network has one
/// output for each path, in this order, so a repertoire never changes once it is released.
/// </summary>
/// <param name="Paths">The recipes. The first is the donors' mean.</param>
/// <param name="Lookback">How many periods before adoption the paths use.</param>
/// <param name="Format">The latest model format that has it.</param>
internal sealed record Repertoire(PathRecipe[] Paths, int Lookback, int Format)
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
        Format: 2
    );

    /// <summary>That of model format 3. It looks back over three years of weeks.</summary>
    public static readonly Repertoire Third = new(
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
        Format: 3
    );

    /// <summary>That of model format 4.</summary>
    public static readonly Repertoire Current = Third with { Format = 4 };

    /// <summary>Whether a season may have any length, or only a usual one.</summary>
    public bool FindsAnySeason => Format >= 3;

    /// <summary>Whether many donors are divided among many units, and the history gets rolling forecasts.</summary>
    public bool PoolsDonors => Format >= 3;

    /// <summary>
    /// Whether the paths keep the donors' mean. Those of earlier formats favour the donors that stay quiet after
    /// adoption, and drop what they clip, so they forecast a skewed outcome below its mean.
    /// </summary>
    public bool KeepsTheMean => Format >= 4;

    /// <summary>Whether the controls' errors after adoption enter the decoder, and correct the forecast's bias.</summary>
    public bool ReadsControlErrors => Format >= 4;

    public int PathCount => Paths.Length;

    /// <summary>The offsets, then the corrections.</summary>
    public string[] GainNames =>
        ReadsControlErrors ? [.. UnitPaths.GainNames, .. ControlEvidence.CorrectionNames] : UnitPaths.GainNames;

    public int CorrectionCount =>
        UnitPaths.CorrectionCount + (ReadsControlErrors ? ControlEvidence.CorrectionNames.Length : 0);

    /// <summary>How many scores from the controls' errors move each path's share.</summary>
    public int ScoreCount => ReadsControlErrors ? ControlEvidence.ScoreCount : 0;

    /// <summary>The paths and the corrections.</summary>
    public int TermCount => PathCount + CorrectionCount;

    /// <summary>The shares of the paths, and the gains.</summary>
    public int MixSize => TermCount + UnitPaths.OffsetCount;

    /// <summary>The size of <see cref="EpisodeInputs.Step"/>.</summary>
    public int StepSize => PathCount + 4;

    /// <summary>The size of <see cref="EpisodeInputs.Summary"/>.</summary>
    public int SummarySize => 2 * PathCount + 17 + (KeepsTheMean ? EpisodeInputs.AsymmetrySize : 0);

    /// <summary>The size of <see cref="EpisodeInputs.Band"/>.</summary>
    public int BandSize =>
        TermCount + PathBank.ContextSize + 2 + (ReadsControlErrors ? ControlEvidence.ContextSize : 0);

    /// <summary>That of a model format.</summary>
    public static Repertoire Of(int format) => new[] { First, Third, Current }.First(known => known.Format >= format);

    /// <summary>The donors of some units.</summary>
    public DonorPools Pools(int[] controls, int units) =>
        PoolsDonors ? new DonorPools(controls, units) : DonorPools.Undivided(controls);

    /// <summary>The gains of a network whose output is zero.</summary>
    public double[] PlainGains() => [.. UnitPaths.PlainOffsetGains, .. new double[CorrectionCount]];

    /// <summary>The shares and gains that give the plain mean of the paths.</summary>
    public double[] PlainMix() => [.. Vec.Filled(PathCount, 1.0 / PathCount), .. PlainGains()];
}
