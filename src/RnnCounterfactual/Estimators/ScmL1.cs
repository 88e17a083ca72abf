using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// A lasso of each treated unit on the donors, with an intercept, over its pre-treatment periods (Doudchenko and Imbens
/// 2016).
/// </summary>
public sealed record ScmL1 : LassoEstimator
{
    /// <inheritdoc/>
    public override string Name => "scm-l1";

    internal override bool TreatsPeriodsAlike => true;

    internal override void CheckDesign(UntreatedPanel panel) =>
        panel.RequireDonorDesign(Name, Lasso.FewestObservations);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work) =>
        DonorFit.ForEachUnit(panel, work, donors => (_, history) => FitUnit(donors, history));

    private DonorFit FitUnit(Matrix donors, double[] history)
    {
        Lasso lasso = Regress(donors, history);
        return new DonorFit(lasso.Fit, lasso.Search);
    }
}
