namespace RnnCounterfactual;

/// <summary>
/// Xu's (2017) parametric bootstrap for <see cref="Gsc"/>. New panels add resampled residual series to the fitted model: in-sample
/// ones for the controls, and out-of-sample prediction errors of controls for the treated units.
/// </summary>
public sealed record ParametricBootstrap : Inference
{
    // The pool of prediction errors need not grow with the number of draws.
    private const int MostPredictionErrors = 200;

    /// <inheritdoc/>
    public override string Name => "parametric";

    /// <summary>The number of simulated panels.</summary>
    [Setting("The number of placebo or bootstrap draws.", 10, 1e6)]
    public int Draws { get; init; } = 1000;

    internal override void CheckDesign(Method method, int treated, int controls) => InputException.Unless(method is Gsc && controls >= 3,
        $"The inference '{Name}' needs the method gsc and at least 3 controls; this is {method.Name} with {controls}. Use 'randomization'.");

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        UntreatedPanel panel = Imputer.Fill(new UntreatedPanel(estimate.Panel.Grid), estimate.Method.Impute ?? Imputation.TwoWay, estimate.Method.Seed, work).Panel;
        Table curve = estimate.Table("cross-validation");
        int rank = (int)curve.Numbers("rank")[Array.IndexOf(curve.Numbers("chosen"), 1)];
        int[] controls = panel.Controls, treated = panel.TreatedUnits;
        Matrix[] x = [.. panel.Grid.Covariates.Select(c => c.Values)];
        Matrix[] Rows(int[] units) => Array.ConvertAll(x, c => c.PickRows(units));
        Matrix[] controlX = Rows(controls), treatedX = Rows(treated);
        FactorModel model = FactorModel.Fit(panel.Y.PickRows(controls), controlX, rank);
        Matrix Predict(Matrix donors, Matrix[] donorX, Matrix y, Matrix[] ownX, int[] adoptions) =>
            Gsc.Project(FactorModel.Fit(donors, donorX, rank, model.Slopes, tolerance: 3e-3), y, ownX, adoptions).Predictions;

        // One held-out control is predicted from a resample of the others, under each cohort's adoption date.
        int[] dates = [.. panel.Cohorts.Select(c => c.Adoption)];
        Matrix[] pool = work.Map(Math.Min(Draws, MostPredictionErrors), q =>
        {
            var rng = new Rng(Seed, 2 * q);
            int held = q % controls.Length;
            int[] donors = Vec.Of(controls.Length, _ => controls[(held + 1 + rng.Below(controls.Length - 1)) % controls.Length]), own = Vec.Of(dates.Length, _ => controls[held]);
            return panel.Y.PickRows(own).Minus(Predict(panel.Y.PickRows(donors), Rows(donors), panel.Y.PickRows(own), Rows(own), dates));
        }, "prediction errors");

        Matrix fitted = panel.Y.PickRows(controls).Minus(model.Residuals), untreated = estimate.Fit.Predictions.PickRows(treated);
        int[] adoptions = panel.Adoptions.Pick(treated), slots = Vec.Range(treated.Length);
        Matrix errors = Matrix.OfRows(work.Map(Draws, q =>
        {
            var rng = new Rng(Seed, 2 * q + 1);
            Matrix donors = model.Residuals.PickRows(Vec.Of(controls.Length, _ => rng.Below(controls.Length))).Add(fitted), y = untreated.Copy();
            foreach (int s in slots)
                Vec.AddScaled(y[s], 1, pool[rng.Below(pool.Length)][Array.IndexOf(dates, adoptions[s])]);
            return estimate.Layout.Summarise(y, Predict(donors, controlX, y, treatedX, adoptions), slots);
        }, "parametric bootstrap"));
        return new InferenceResult(Name, alpha, estimate, [.. estimate.Effects.Select((e, k) => RnnCounterfactual.Interval.FromError(e.Value, Stats.Sd(errors.Column(k)), alpha))], errors, []);
    }
}
