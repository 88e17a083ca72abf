using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;

namespace RnnCounterfactual;

/// <summary>
/// The ridge-augmented synthetic control (Ben-Michael, Feller and Rothstein 2021): simplex weights, corrected by a
/// ridge regression for the imbalance that they leave.
/// </summary>
public sealed record Ascm : Estimator
{
    /// <inheritdoc/>
    public override string Name => "ascm";

    /// <summary>
    /// The ridge penalty, on series centred by the donors' mean. By default, the largest one whose leave-one-period-out
    /// error is within a standard error of the best.
    /// </summary>
    [Setting("Fix the ridge penalty, in squared units of the outcome.", 0)]
    public double? Penalty { get; init; }

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    internal override bool TreatsPeriodsAlike => true;

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work) =>
        DonorFit.ForEachUnit(panel, work, donors =>
            new AugmentedWeights(donors, Penalty, panel.TreatedUnits.Length).Fit
        );
}
