namespace RnnCounterfactual;

/// <summary>
/// Regression prediction intervals for <see cref="Hcw"/> with one treated unit (Hsiao, Ching and Wan 2012; Li and Bell 2017). They
/// add the error of the coefficients to the unit's own noise, which may follow an AR(1), and take the chosen donors as given.
/// </summary>
public sealed record AnalyticHcw : Inference
{
    /// <inheritdoc/>
    public override string Name => "analytic";

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        InputException.Unless(method is Hcw { Selection: not DonorSelection.Lasso, KernelDonors: 0 }, $"The inference '{Name}' is for hcw with a linear best subset. Use 'randomization'.");
        RequireOneTreated(treated);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        UntreatedPanel panel = Imputer.Fill(new UntreatedPanel(estimate.Panel.Grid), estimate.Method.Impute ?? Imputation.TwoWay, estimate.Method.Seed, work).Panel;
        int unit = panel.TreatedUnits[0], n = panel.Adoptions[unit], periods = panel.PeriodCount;
        Matrix donors = panel.Y.PickRows(panel.Controls);
        int[] chosen = ((Hcw)estimate.Method).Select(donors.Slice(0, n), panel.Y[unit][..n].ToArray(), work).Donors;
        Matrix x = Matrix.Of(periods, chosen.Length + 1, (t, k) => k == 0 ? 1 : donors[chosen[k - 1], t] - donors[chosen[k - 1], 0]), before = x.TopRows(n);
        double[] residuals = Vec.Minus(panel.Y[unit][..n], estimate.Fit.Predictions[unit]);
        double degrees = n - x.Columns, total = Vec.SumOfSquares(residuals);
        double rho = total > 0 ? Math.Clamp(Vec.Dot(residuals.AsSpan(1), residuals) / total, 0, 0.97) : 0;

        // Column s of the hat matrix says how the noise of period s moves every prediction; each effect is linear in that noise.
        Matrix hat = new Cholesky(before.Transpose().Gram()).SolveRows(x).TimesTransposed(before);
        Matrix response = Matrix.OfRows(Vec.Of(periods, s => estimate.Layout.Summarise(
            Matrix.Of(1, periods, (_, t) => t == s ? 1 : 0), Matrix.Of(1, periods, (_, t) => s < n ? hat[t, s] : 0), [0]))).Transpose();
        Matrix spread = response.Times(Matrix.Of(periods, periods, (s, t) => Math.Pow(rho, Math.Abs(s - t))));
        return new InferenceResult(Name, alpha, estimate,
            [.. estimate.Effects.Select((e, k) => RnnCounterfactual.Interval.FromError(e.Value, Math.Sqrt(total / degrees * Vec.Dot(spread[k], response[k])), alpha, degrees))], null,
            ["The analytic interval ignores that the donors were chosen on the same data, so it is too narrow when they were chosen from many."]);
    }
}
