using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Gaps;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// A method that never sees a treated outcome. Override <see cref="Method.Name"/> and <see cref="Fit"/>, and inference,
/// backtests, reconciliation and reports work with it. Placebo fits run side by side, so <see cref="Fit"/> must be
/// thread-safe.
/// </summary>
public abstract record Estimator : Method
{
    /// <summary>Whether <see cref="Fit"/> accepts missing untreated cells. If not, they are filled first.</summary>
    protected virtual bool TakesGaps => false;

    /// <summary>
    /// Whether <see cref="Fit"/> gets the outcomes net of what the covariates explain, which is then added to its
    /// predictions.
    /// </summary>
    protected virtual bool WantsAdjustedOutcomes => false;

    internal override bool UsesCovariates => WantsAdjustedOutcomes;

    /// <summary>Predicts every period of every treated unit.</summary>
    protected abstract Counterfactual Fit(UntreatedPanel panel, Work work);

    internal override Counterfactual Predict(Grid grid, Work work)
    {
        var untreated = new UntreatedPanel(grid);
        CheckDesign(untreated);
        FitInput input = InputFrom(untreated, work);
        var (panel, adjustment, warnings) = input;
        Counterfactual fit = Fit(panel, work);
        fit = fit with { Warnings = [.. warnings, .. fit.Warnings], Filled = input.Filled ?? fit.Filled };
        return adjustment is null ? fit : fit.Restored(adjustment);
    }

    /// <summary>The panel as <see cref="Fit"/> gets it: adjusted for covariates, and then filled.</summary>
    internal FitInput InputFrom(UntreatedPanel panel, Work work)
    {
        List<string> warnings = [];
        if (NeedsCompleteCovariates && panel.Covariates.Count > 0)
        {
            var (complete, counts) = CovariateGaps.Fill(panel.Grid, panel.Grid.Covariates);
            panel = new UntreatedPanel(panel.Grid with { Covariates = complete });
            warnings.AddRange(counts);
        }

        Variable[] covariates = Adjusted(panel.Grid);
        CovariateAdjustment? adjustment = covariates.Length > 0 ? new CovariateAdjustment(panel, covariates) : null;
        panel = adjustment?.Net ?? panel;
        if (TakesGaps && Impute is null)
            return new FitInput(panel, adjustment, warnings);

        var (filled, count) = Imputer.Fill(panel, Impute ?? Imputation.TwoWay, Seed, work);
        return new FitInput(filled, adjustment, count is null ? warnings : [.. warnings, count.Warning])
        {
            Filled = count,
        };
    }

    /// <summary>The covariates that are taken out before the fit.</summary>
    internal Variable[] Adjusted(Grid grid) => WantsAdjustedOutcomes ? [.. grid.Covariates.Where(AdjustsFor)] : [];

    /// <summary>Whether the method models the covariates itself, and needs them in every cell.</summary>
    internal virtual bool NeedsCompleteCovariates => false;

    /// <summary>False for a covariate that the method uses in another way.</summary>
    internal virtual bool AdjustsFor(Variable covariate) => true;
}
