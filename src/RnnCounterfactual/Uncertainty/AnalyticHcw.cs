using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Regression prediction intervals for <see cref="Hcw"/> with one treated unit (Hsiao, Ching and Wan 2012; Li and Bell
/// 2017). They add the error of the coefficients to the unit's own noise, which may follow an AR(1), and take the
/// chosen donors as given.
/// </summary>
public sealed record AnalyticHcw : Inference
{
    // Nearer to a unit root, the variance of a mean would grow without limit.
    private const double HighestPersistence = 0.97;

    /// <inheritdoc/>
    public override string Name => "analytic";

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        InputException.Unless(
            method is Hcw { Selection: not DonorSelection.Lasso, KernelDonors: 0 },
            $"The inference '{Name}' is for hcw with a linear best subset. Use 'placebo'."
        );
        RequireOneTreated(treated);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        var (panel, adjustment, _) = estimate.Input(work);
        int unit = panel.TreatedUnits[0];
        int prePeriods = panel.Adoptions[unit];
        int periods = panel.PeriodCount;
        double[] history = panel.Y[unit][..prePeriods].ToArray();
        Matrix donors = panel.Y.PickRows(panel.Controls);
        int[] chosen = DonorSubset.Choose((Hcw)estimate.Method, donors.Slice(0, prePeriods), history, work).Donors;

        // Periods by a constant and the chosen donors, each taken from its first value to keep its level out of the
        // sums.
        double Regressor(int t, int k) => k == 0 ? 1 : donors[chosen[k - 1], t] - donors[chosen[k - 1], 0];
        Matrix x = Matrix.Of(periods, chosen.Length + 1, Regressor);

        Matrix fitted = adjustment is null
            ? estimate.Fit.Predictions
            : estimate.Fit.Predictions.Minus(adjustment.Offsets);
        double[] residuals = Vec.Minus(history, fitted[unit]);
        double degrees = prePeriods - x.Columns;
        double variance = Vec.SumOfSquares(residuals) / degrees;
        double persistence = Math.Clamp(Stats.Autocorrelation(residuals), 0, HighestPersistence);
        Matrix correlation = Matrix.Of(periods, periods, (s, t) => Math.Pow(persistence, Math.Abs(s - t)));

        Matrix response = ResponseToNoise(estimate, x, prePeriods);
        Matrix correlated = response.Times(correlation);
        double?[] errors = Vec.Of<double?>(response.Rows, k =>
            Math.Sqrt(variance * Vec.Dot(correlated[k], response[k]))
        );
        Interval IntervalOf(int k) =>
            RnnCounterfactual.Interval.FromError(estimate.Effects[k].Value, errors[k]!.Value, alpha, degrees);
        const string Warning =
            "The analytic interval ignores that the donors were chosen on the same data, so it is too narrow: for "
            + "untreated US states' cigarette sales, its 95% interval covers 44% of the time. "
            + "Compare with 'placebo'.";
        return new InferenceResult(
            Name,
            alpha,
            estimate,
            Vec.Of(estimate.Effects.Count, IntervalOf),
            null,
            [Warning],
            errors
        );
    }

    /// <summary>Effects by periods: how far each effect moves with the unit's noise in that period.</summary>
    private static Matrix ResponseToNoise(Estimate estimate, Matrix x, int prePeriods)
    {
        // Column s of the hat matrix says how the noise of period s moves every prediction.
        Matrix before = x.TopRows(prePeriods);
        Matrix hat = new Cholesky(before.Transpose().Gram()).SolveRows(x).TimesTransposed(before);
        double[] ResponseTo(int s)
        {
            Matrix outcomes = Matrix.Of(1, x.Rows, (_, t) => t == s ? 1 : 0);
            Matrix predictions = Matrix.Of(1, x.Rows, (_, t) => s < prePeriods ? hat[t, s] : 0);
            return estimate.Layout.Summarise(outcomes, predictions, rows: [0]);
        }
        return Matrix.OfRows(Vec.Of(x.Rows, ResponseTo)).Transpose();
    }
}
