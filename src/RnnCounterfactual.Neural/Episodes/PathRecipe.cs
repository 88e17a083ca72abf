namespace RnnCounterfactual.Neural.Episodes;

/// <summary>How one linear counterfactual path weighs the donors.</summary>
/// <param name="Name">Its name in the explanation of a fit.</param>
/// <param name="Solver">What kind of weights it has.</param>
/// <param name="View">What it matches in the history.</param>
/// <param name="HalfLife">
/// How fast older periods fade: in periods if 1 or more, as a share of the history if less, and never if 0.
/// </param>
/// <param name="Ridge">The penalty, relative to the donors' mean squared distance from their centre.</param>
/// <param name="Evenness">
/// A donor counts by one over this plus its relative variance, so a large value treats all donors alike.
/// </param>
/// <param name="Standardised">Whether each unit is first divided by its own standard deviation.</param>
internal sealed record PathRecipe(
    string Name,
    PathSolver Solver,
    PathView View,
    double HalfLife = 0,
    double Ridge = 0,
    double Evenness = 0.6,
    bool Standardised = false
)
{
    /// <summary>What is taken out of the series before they are matched.</summary>
    public Cleaning Cleaning { get; init; }

    /// <summary>How many periods a difference spans.</summary>
    public int Lag { get; init; } = 1;
}

internal enum Cleaning
{
    None,

    /// <summary>Each series' own seasonal pattern. The unit's is put back on its path.</summary>
    Season,

    /// <summary>The outlying part of each donor's own shocks.</summary>
    Shocks,
}

internal enum PathSolver
{
    None,
    Mean,
    Loading,
    Simplex,
    Ridge,

    /// <summary>Weights that fall off with a donor's distance from the unit.</summary>
    Kernel,
}

internal enum PathView
{
    Levels,
    Demeaned,
    Differences,
}
