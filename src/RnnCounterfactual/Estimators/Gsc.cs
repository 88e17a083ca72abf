namespace RnnCounterfactual;

/// <summary>
/// The generalized synthetic control (Xu 2017): factors, period effects and slopes from the controls, then each treated unit's
/// level and loadings from its own pre-treatment periods.
/// </summary>
public sealed record Gsc : FactorEstimator
{
    /// <inheritdoc/>
    public override string Name => "gsc";

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name, (Rank ?? 0) + 1);
        InputException.Unless(panel.Controls.Length > (Rank ?? 0), $"{Name} with rank {Rank} needs more than {Rank} controls; there are {panel.Controls.Length}.");
    }

    /// <summary>Fits one rank, and predicts every unit. The error is that of leaving out one treated pre-period at a time.</summary>
    internal static (Matrix Predictions, Matrix Loadings, double Error) Project(FactorModel model, Matrix y, Matrix[] covariates, int[] adoptions)
    {
        Matrix net = FactorModel.Net(y, covariates, model.Slopes), factors = model.Factors.Right;
        Matrix basis = Matrix.Of(y.Columns, factors.Rows + 1, (t, k) => k == 0 ? 1 : factors[k - 1, t]);
        Matrix fitted = new(y.Rows, y.Columns), loadings = new(y.Rows, factors.Rows);
        double error = 0, cells = 0;
        foreach (var cohort in Vec.Range(y.Rows).GroupBy(i => adoptions[i]))
        {
            int length = cohort.Key;
            Matrix design = basis.TopRows(length);
            var normal = new Cholesky(design.Transpose().Gram());
            double[] leverage = Vec.Of(length < y.Columns ? length : 0, t => Vec.Dot(design[t], normal.Solve(design[t])));
            foreach (int i in cohort)
            {
                double[] history = Vec.Minus(net[i][..length], model.PeriodEffects), coefficients = normal.Solve(design.Combine(history)), path = basis.Times(coefficients);
                coefficients.AsSpan(1).CopyTo(loadings[i]);
                for (int t = 0; t < leverage.Length; t++, cells++)
                    error += Math.Pow((history[t] - path[t]) / Math.Max(1 - leverage[t], 1e-8), 2);
                Vec.AddScaled(path, 1, model.PeriodEffects);
                path.CopyTo(fitted[i]);
            }
        }
        return (FactorModel.Net(fitted, covariates, Array.ConvertAll(model.Slopes, b => -b)), loadings, error / cells);
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix[] covariates = FactorModel.CompleteCovariates(panel, Name), donorCovariates = Array.ConvertAll(covariates, c => c.PickRows(panel.Controls));
        Matrix donors = panel.Y.PickRows(panel.Controls);
        int[] ranks = Ranks(Math.Min(panel.Adoptions.Min() - 2, panel.Controls.Length - 1));
        // Without covariates the ranks are nested, and one decomposition serves them all.
        FactorModel? nested = covariates.Length == 0 ? FactorModel.Fit(donors, [], ranks[^1]) : null;
        var fits = work.Map(ranks.Length, k =>
        {
            FactorModel model = nested is null ? FactorModel.Fit(donors, donorCovariates, ranks[k]) : nested with { Factors = nested.Factors.With([.. nested.Factors.Values.Take(ranks[k])]) };
            return (Model: model, Fit: Project(model, panel.Y, covariates, panel.Adoptions));
        }, "ranks");
        double[] errors = [.. fits.Select(f => f.Fit.Error)];
        var (chosen, fit) = fits[Choose(errors)];
        return new Counterfactual(fit.Predictions)
        {
            Warnings = [.. FactorModel.AbsorbedWarnings(panel, chosen.Slopes), .. chosen.Converged ? [] : (string[])["The covariate slopes did not converge in 1,000 steps."]],
            Tables = [RankTable(ranks, errors), .. FactorModel.FactorTables(panel, chosen.Factors.Right, fit.Loadings), .. FactorModel.SlopeTables(panel, chosen.Slopes)],
        };
    }
}
