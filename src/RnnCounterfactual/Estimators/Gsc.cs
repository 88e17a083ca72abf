using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// The generalized synthetic control (Xu 2017): factors, period effects and slopes from the controls, then each treated
/// unit's level and loadings from its own pre-treatment periods.
/// </summary>
public sealed record Gsc : FactorEstimator
{
    /// <inheritdoc/>
    public override string Name => "gsc";

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name, (Rank ?? 0) + 1);
        InputException.Unless(
            panel.Controls.Length > (Rank ?? 0),
            $"{Name} with rank {Rank} needs more than {Rank} controls; there are {panel.Controls.Length}."
        );
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix[] covariates = Array.ConvertAll(panel.Grid.Covariates, covariate => covariate.Values);
        Matrix[] donorCovariates = Array.ConvertAll(covariates, covariate => covariate.PickRows(panel.Controls));
        Matrix donors = panel.Y.PickRows(panel.Controls);

        // A history must fit a level and the loadings with one period left out.
        int[] ranks = Ranks(feasible: Math.Min(panel.Adoptions.Min() - 2, panel.Controls.Length - 1));

        // Without covariates the ranks are nested, and one decomposition serves them all.
        FactorModel? nested = covariates.Length == 0 ? FactorModel.Fit(donors, [], ranks[^1]) : null;
        (FactorModel Model, FactorProjection Projection) FitRank(int k)
        {
            FactorModel model = nested?.Truncated(ranks[k]) ?? FactorModel.Fit(donors, donorCovariates, ranks[k]);
            return (model, FactorProjection.Of(model, panel.Y, covariates, panel.Adoptions));
        }
        var fits = work.Map(ranks.Length, FitRank, "ranks");
        double[] errors = [.. fits.Select(fit => fit.Projection.Error)];
        var (chosen, projection) = fits[Choose(errors)];

        List<string> warnings = [.. FactorReport.AbsorbedWarnings(panel, chosen.Slopes)];
        if (!chosen.Converged)
            warnings.Add("The covariate slopes did not converge in 1,000 steps.");
        return new Counterfactual(projection.Predictions)
        {
            Warnings = warnings,
            Tables =
            [
                RankTable(ranks, errors),
                .. FactorReport.FactorTables(panel, chosen.Factors.Right, projection.Loadings),
                .. FactorReport.SlopeTables(panel, chosen.Slopes),
            ],
        };
    }
}
