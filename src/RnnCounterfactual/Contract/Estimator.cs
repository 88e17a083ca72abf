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

    /// <summary>Predicts every period of every treated unit.</summary>
    protected abstract Counterfactual Fit(UntreatedPanel panel, Work work);

    internal sealed override Counterfactual Predict(Grid grid, Work work)
    {
        var panel = new UntreatedPanel(grid);
        CheckDesign(panel);
        if (TakesGaps && Impute is null)
            return Fit(panel, work);
        var (filled, warning) = Imputer.Fill(panel, Impute ?? Imputation.TwoWay, Seed, work);
        return Fit(filled, work).Noting(warning);
    }
}
