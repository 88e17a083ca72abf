using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>The settings that the lasso-based estimators share.</summary>
public abstract record LassoEstimator : Estimator
{
    private protected LassoEstimator() { }

    /// <summary>
    /// The penalty, with predictors and response standardised, so that 1 selects nothing. By default, by five-fold
    /// cross-validation.
    /// </summary>
    [Setting("Fix the lasso penalty. Predictors and response are standardised, so 1 selects nothing.", 0)]
    public double? Penalty { get; init; }

    /// <summary>The lasso's share of the elastic-net penalty.</summary>
    [Setting("The lasso's share of the elastic-net penalty; 1 is the lasso.", 0.001, 1)]
    public double Mixing { get; init; } = 1;

    private protected Lasso Regress(Matrix predictors, double[] response)
    {
        int[] folds = new Rng(Seed, response.Length).Folds(response.Length, Lasso.UsualFolds);
        return Lasso.Of(predictors, response, folds, Penalty, Mixing);
    }

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;
}
