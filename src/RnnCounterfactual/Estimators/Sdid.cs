namespace RnnCounterfactual;

/// <summary>
/// Synthetic difference in differences (Arkhangelsky and others 2021), for each adoption cohort. A cohort's mean counterfactual
/// is the published estimator's. Its units differ from that mean as their own one-unit fits do.
/// </summary>
public sealed record Sdid : Estimator
{
    /// <inheritdoc/>
    public override string Name => "sdid";

    /// <summary>The regularisation zeta of the unit weights, in noise standard deviations. By default (treated cells)^(1/4).</summary>
    [Setting("Fix zeta, the regularisation of the unit weights, in standard deviations of the controls' first differences.", 0)]
    public double? Penalty { get; init; }

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name, 2);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Matrix donors = panel.Y.PickRows(panel.Controls), predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        var cohorts = panel.Cohorts;
        var fits = work.Map(cohorts.Length, c =>
        {
            var (adoption, units) = cohorts[c];
            Matrix pre = donors.Slice(0, adoption), histories = panel.Y.PickRows(units).Slice(0, adoption);
            double noise = Stats.Sd(pre.Slice(1, adoption).Minus(pre.Slice(0, adoption - 1)).Data);
            double[] timeWeights = new Simplex(pre.Transpose(), intercept: true)
                .Weights(donors.Slice(adoption, panel.PeriodCount).CentreRows(), Math.Pow(1e-6 * noise, 2) * donors.Rows);
            var simplex = new Simplex(pre, intercept: true);
            LinearFit FitTo(double[] history, int unitCount)
            {
                double zeta = (Penalty ?? Math.Pow(unitCount * (panel.PeriodCount - adoption), 0.25)) * noise;
                double[] weights = simplex.Weights(history, zeta * zeta * adoption);
                return new LinearFit(Vec.Dot(timeWeights, Vec.Minus(history, pre.Combine(weights))), weights);
            }

            LinearFit whole = FitTo(histories.Copy().CentreColumns(), units.Length);
            Matrix paths = units.Length == 1 ? new Matrix(1, panel.PeriodCount)
                : Matrix.OfRows((cohorts.Length > 3 ? work.Inner : work).Map(units.Length, k => FitTo(histories.Row(k), 1).Predict(donors)));
            paths.CentreColumns();
            double[] level = whole.Predict(donors);
            for (int k = 0; k < units.Length; k++)
            {
                Vec.AddScaled(paths[k], 1, level);
                paths[k].CopyTo(predictions[units[k]]);
            }
            return (Label: units.Length == 1 ? panel.Grid.Units[units[0]] : $"cohort {panel.Grid.Periods[adoption]}", Units: whole, Times: timeWeights);
        }, "cohorts");
        return new Counterfactual(predictions)
        {
            Tables =
            [
                DonorFit.WeightTable(fits.Select(f => (f.Label, f.Units)), panel.Grid.Units.Pick(panel.Controls)),
                Table.Of("time-weights", "unit,time,weight", fits.SelectMany(f => f.Times.Select((w, t) => (f.Label, t, w)).Where(r => r.w > 0)),
                    r => [r.Label, panel.Grid.Periods[r.t].Label, r.w]),
            ],
        };
    }
}
