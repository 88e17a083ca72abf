namespace RnnCounterfactual;

/// <summary>A lasso or elastic-net fit, with the cross-validation that chose its penalty.</summary>
internal sealed record Lasso(LinearFit Fit, double Penalty, PenaltySearch? Search)
{
    /// <param name="predictors">Predictors by observations.</param>
    /// <param name="response">One value for each observation.</param>
    /// <param name="folds">A fold number for each observation.</param>
    /// <param name="penalty">A fixed penalty, on the scale of <see cref="LassoPath"/>, or null to cross-validate.</param>
    /// <param name="mixing">The lasso's share of the penalty.</param>
    /// <param name="patience">How many of the 50 grid points to try beyond the best so far.</param>
    public static Lasso Of(Matrix predictors, double[] response, int[] folds, double? penalty = null, double mixing = 1, int patience = 12)
    {
        var path = new LassoPath(predictors.Copy(), [.. response], mixing);
        PenaltySearch? search = null;
        if (penalty is null && response.Length >= 3 && path.LargestPenalty > 0)
        {
            Matrix byObservation = predictors.Transpose();
            var splits = folds.Distinct().Order().Select(f =>
            {
                int[] train = Vec.Where(folds.Length, i => folds[i] != f);
                return (Path: new LassoPath(byObservation.PickRows(train).Transpose(), response.Pick(train), mixing), Held: Vec.Where(folds.Length, i => folds[i] == f));
            }).ToArray();
            double ratio = response.Length < predictors.Rows ? 1e-2 : 1e-3;
            search = PenaltySearch.Run(PenaltySearch.Grid(path.LargestPenalty, ratio, 50), patience, p => splits.Sum(split =>
            {
                LinearFit fit = split.Path.Fit(p);
                return split.Held.Sum(i => Math.Pow(response[i] - fit.Predict(byObservation[i]), 2));
            }) / response.Length);
        }
        double chosen = penalty ?? search?.Chosen ?? path.LargestPenalty;
        LinearFit result = path.Fit(chosen);
        InputException.Unless(path.Converged, "The lasso did not converge at so small a penalty. Use a larger one.");
        return new Lasso(result, chosen, search);
    }
}
