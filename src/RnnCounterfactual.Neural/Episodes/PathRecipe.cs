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
    /// <summary>The paths of model format 1. Saved networks have one output for each, in this order.</summary>
    public static readonly PathRecipe[] All =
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
    ];
}

internal enum PathSolver
{
    None,
    Mean,
    Loading,
    Simplex,
    Ridge,
}

internal enum PathView
{
    Levels,
    Demeaned,
    Differences,
}
