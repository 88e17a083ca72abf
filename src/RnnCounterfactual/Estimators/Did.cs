namespace RnnCounterfactual;

/// <summary>Difference in differences by imputation: unit and period effects, and any covariates, fitted on untreated cells.</summary>
public sealed record Did : Estimator
{
    /// <inheritdoc/>
    public override string Name => "did";

    /// <summary>Takes period effects and slopes from never-treated units alone, without the not-yet-treated.</summary>
    [Setting("Take period effects from never-treated units only.")]
    public bool NeverTreated { get; init; }

    internal override bool TreatsPeriodsAlike => true;

    internal override bool UsesCovariates => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    internal override void CheckDesign(UntreatedPanel panel) =>
        InputException.Unless(!NeverTreated || panel.Controls.Length > 0, $"never-treated needs a unit that is never treated, and all {panel.UnitCount} units are treated at some time.");

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        var covariates = panel.Grid.Covariates;
        Matrix usable = panel.Mask();
        List<string> warnings = [];
        foreach (var (name, values) in covariates)
        {
            int[] lost = Vec.Where(usable.Data.Length, k => usable.Data[k] > 0 && double.IsNaN(values.Data[k]));
            Array.ForEach(lost, k => usable.Data[k] = 0);
            if (lost.Length > 0)
                warnings.Add($"Left out {Text.Count(lost.Length, "untreated cell")} in which the covariate '{name}' is missing.");
        }
        Matrix weights = usable.Copy();
        if (NeverTreated)
            Array.ForEach(panel.TreatedUnits, i => weights[i].Clear());

        // Frisch-Waugh: the slopes come from what the effects leave of the outcome and of each covariate.
        var effects = new TwoWayEffects(weights);
        Matrix explained = new(panel.UnitCount, panel.PeriodCount);
        double[] slopes = [];
        if (covariates.Length > 0)
        {
            Matrix x = Matrix.OfRows([.. covariates.Select(c => effects.Residuals(c.Values))]);
            var normal = new Cholesky(x.Gram());
            slopes = normal.Solve(x.Times(effects.Residuals(panel.Y)));
            for (int k = 0; k < slopes.Length; k++)
            {
                if (normal.Keeps(k))
                    explained.Add(covariates[k].Values, slopes[k]);
                else
                    warnings.Add(FactorModel.Absorbed(covariates[k].Name));
            }
        }
        Matrix net = covariates.Length > 0 ? panel.Y.Minus(explained) : panel.Y, predictions = effects.Fit(net);
        if (NeverTreated)
        {
            double[] path = predictions.Row(panel.Controls.MaxBy(i => -predictions[i].Count(double.NaN)));
            foreach (int i in panel.TreatedUnits)
            {
                path.CopyTo(predictions[i]);
                Vec.Scale(predictions[i], 1, Stats.Mean(Vec.Minus(net[i], path)));
            }
        }
        return new Counterfactual(predictions.Add(explained)) { Warnings = warnings, Tables = FactorModel.SlopeTables(panel, slopes) };
    }
}
