namespace RnnCounterfactual.Numerics;

/// <summary>A lasso or elastic-net fit, with the cross-validation that chose its penalty.</summary>
internal sealed record Lasso(LinearFit Fit, double Penalty, PenaltySearch? Search)
{
    public const int UsualFolds = 5;

    // With fewer, a fold leaves no variation to train on.
    public const int FewestObservations = 3;

    // As in glmnet, the grid stops sooner with more predictors than observations, where small penalties fit exactly.
    private const int GridSize = 50;
    private const double WideRatio = 1e-2;
    private const double TallRatio = 1e-3;

    /// <param name="predictors">Predictors by observations.</param>
    /// <param name="response">One value for each observation.</param>
    /// <param name="folds">A fold number for each observation.</param>
    /// <param name="penalty">
    /// A fixed penalty, on the scale of <see cref="LassoPath"/>, or null to cross-validate.
    /// </param>
    /// <param name="mixing">The lasso's share of the penalty.</param>
    /// <param name="patience">How many of the 50 grid points to try beyond the best so far.</param>
    public static Lasso Of(
        Matrix predictors,
        double[] response,
        int[] folds,
        double? penalty = null,
        double mixing = 1,
        int patience = 12
    )
    {
        var path = new LassoPath(predictors.Copy(), [.. response], mixing);
        PenaltySearch? search = null;
        if (penalty is null && response.Length >= FewestObservations && path.LargestPenalty > 0)
        {
            double ratio = response.Length < predictors.Rows ? WideRatio : TallRatio;
            double[] grid = PenaltySearch.Grid(path.LargestPenalty, ratio, GridSize);
            search = PenaltySearch.Run(grid, patience, HeldOutError(predictors, response, folds, mixing));
        }

        double chosen = penalty ?? search?.Chosen ?? path.LargestPenalty;
        LinearFit result = path.Fit(chosen);
        InputException.Unless(path.Converged, "The lasso did not converge at so small a penalty. Use a larger one.");
        return new Lasso(result, chosen, search);
    }

    /// <summary>The mean squared error across folds, as a function to call with falling penalties.</summary>
    private static Func<double, double> HeldOutError(Matrix predictors, double[] response, int[] folds, double mixing)
    {
        Matrix byObservation = predictors.Transpose();
        Split SplitAt(int fold)
        {
            int[] training = Vec.Where(folds.Length, i => folds[i] != fold);
            var path = new LassoPath(byObservation.PickRows(training).Transpose(), response.Pick(training), mixing);
            return new Split(path, Vec.Where(folds.Length, i => folds[i] == fold));
        }
        double SquaredError(Split split, double penalty)
        {
            LinearFit fit = split.Path.Fit(penalty);
            return split.Held.Sum(i => Math.Pow(response[i] - fit.Predict(byObservation[i]), 2));
        }

        Split[] splits = [.. folds.Distinct().Order().Select(SplitAt)];
        return penalty => splits.Sum(split => SquaredError(split, penalty)) / response.Length;
    }

    private sealed record Split(LassoPath Path, int[] Held);
}
