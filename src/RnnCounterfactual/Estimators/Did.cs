using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;

namespace RnnCounterfactual;

/// <summary>
/// Difference in differences by imputation: unit and period effects, and any covariates, fitted on untreated cells.
/// </summary>
public sealed record Did : Estimator
{
    internal const string NeverTreatedHelp = "Compare with never-treated units only, and not with later adopters.";

    /// <inheritdoc/>
    public override string Name => "did";

    /// <summary>Takes period effects and slopes from never-treated units alone, without the not-yet-treated.</summary>
    [Setting(NeverTreatedHelp)]
    public bool NeverTreated { get; init; }

    internal override bool PoolsAllUnits => !NeverTreated;

    internal override bool TreatsPeriodsAlike => true;

    internal override bool UsesCovariates => true;

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    internal override void CheckDesign(UntreatedPanel panel) => RequireControls(panel, NeverTreated);

    internal static void RequireControls(UntreatedPanel panel, bool neverTreated) =>
        InputException.Unless(
            !neverTreated || panel.Controls.Any(panel.IsNeverTreated),
            $"never-treated needs a unit that is never treated, and all {panel.UnitCount} units are treated "
                + "at some time."
        );

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        var model = new ImputationModel(panel, NeverTreated);
        return new Counterfactual(model.Predictions())
        {
            Warnings = [.. model.Warnings, .. FactorReport.AbsorbedWarnings(panel, model.Slopes)],
            Tables = FactorReport.SlopeTables(panel, model.Slopes),
        };
    }
}
