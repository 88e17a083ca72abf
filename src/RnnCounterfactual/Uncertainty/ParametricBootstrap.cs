using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Xu's (2017) parametric bootstrap for <see cref="Gsc"/>. New panels add resampled residual series to the fitted
/// model: in-sample ones for the controls, and out-of-sample prediction errors of controls for the treated units.
/// </summary>
public sealed record ParametricBootstrap : Inference
{
    // The pool of prediction errors need not grow with the number of draws.
    private const int MostPredictionErrors = 200;

    // A draw's slopes start from the real ones, and are needed to far fewer digits.
    private const double DrawTolerance = 3e-3;

    /// <inheritdoc/>
    public override string Name => "parametric";

    /// <summary>The number of simulated panels.</summary>
    [Setting("The number of placebo or bootstrap draws.", 10, 1e6)]
    public int Draws { get; init; } = 1000;

    internal override void CheckDesign(Method method, int treated, int controls) =>
        InputException.Unless(
            method is Gsc && controls >= 3,
            $"The inference '{Name}' needs the method gsc and at least 3 controls; this is {method.Name} with "
                + $"{controls}. Use 'placebo'."
        );

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        UntreatedPanel panel = estimate.Input(work).Panel;
        int[] controls = panel.Controls;
        int[] treated = panel.TreatedUnits;
        int rank = (int)estimate.Table("cross-validation").Where("chosen", "1").Numbers("rank")[0];
        Matrix[] CovariatesOf(int[] units) =>
            Array.ConvertAll(panel.Grid.Covariates, covariate => covariate.Values.PickRows(units));
        Matrix[] controlCovariates = CovariatesOf(controls);
        Matrix[] treatedCovariates = CovariatesOf(treated);
        FactorModel model = FactorModel.Fit(panel.Y.PickRows(controls), controlCovariates, rank);
        FactorModel Refit(Matrix donors, Matrix[] covariates) =>
            FactorModel.Fit(donors, covariates, rank, model.Slopes, DrawTolerance);

        // Step 1: one held-out control is predicted from a resample of the others, under each cohort's adoption date.
        int[] dates = [.. panel.Cohorts.Select(cohort => cohort.Adoption)];
        Matrix PredictionErrors(int draw)
        {
            var rng = new Rng(Seed, 2 * draw);
            int held = draw % controls.Length;
            int AnotherControl(int _) => controls[(held + 1 + rng.Below(controls.Length - 1)) % controls.Length];
            int[] donors = Vec.Of(controls.Length, AnotherControl);
            int[] onceForEachDate = Vec.Of(dates.Length, _ => controls[held]);
            FactorModel refit = Refit(panel.Y.PickRows(donors), CovariatesOf(donors));
            Matrix outcomes = panel.Y.PickRows(onceForEachDate);
            return outcomes.Minus(
                FactorProjection.Of(refit, outcomes, CovariatesOf(onceForEachDate), dates).Predictions
            );
        }
        Matrix[] pool = work.Map(Math.Min(Draws, MostPredictionErrors), PredictionErrors, "prediction errors");

        // Step 2: panels without an effect are drawn around the fit, and estimated again.
        Matrix fittedControls = panel.Y.PickRows(controls).Minus(model.Residuals);
        int[] adoptions = panel.Adoptions.Pick(treated);
        int[] slots = Vec.Range(treated.Length);
        double[] SimulatedEffects(int draw)
        {
            var rng = new Rng(Seed, 2 * draw + 1);
            Matrix donors = model.Residuals.PickRows(rng.Resample(Vec.Range(controls.Length))).Add(fittedControls);
            Matrix outcomes = estimate.Fit.Predictions.PickRows(treated);
            foreach (int slot in slots)
            {
                Matrix errorsByDate = pool[rng.Below(pool.Length)];
                Vec.AddScaled(outcomes[slot], 1, errorsByDate[Array.IndexOf(dates, adoptions[slot])]);
            }
            var projection = FactorProjection.Of(
                Refit(donors, controlCovariates),
                outcomes,
                treatedCovariates,
                adoptions
            );
            return estimate.Layout.Summarise(outcomes, projection.Predictions, slots);
        }
        Matrix errors = Matrix.OfRows(work.Map(Draws, SimulatedEffects, "parametric bootstrap"));

        Interval IntervalOf(int k) =>
            RnnCounterfactual.Interval.FromError(estimate.Effects[k].Value, Stats.Sd(errors.Column(k)), alpha);
        return new InferenceResult(Name, alpha, estimate, Vec.Of(errors.Columns, IntervalOf), errors, []);
    }
}
