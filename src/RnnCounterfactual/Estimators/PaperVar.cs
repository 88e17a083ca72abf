namespace RnnCounterfactual;

/// <summary>
/// The published VAR (SM-1.5): a lasso VAR(1) of the controls, tuned by BIC on a rolling window as long as the pre-treatment
/// period. As in the paper's eq. 8, its coefficients are applied to the treated outcomes of the very period that is predicted.
/// </summary>
public sealed record PaperVar : PublishedProtocol
{
    /// <inheritdoc/>
    public override string Name => "paper-var";

    private protected override Counterfactual Fit(UntreatedPanel panel, int[] controlRows, Matrix controls, Matrix treated, Work work)
    {
        int window = panel.Adoptions.Min(), count = controls.Rows;
        var predictions = Matrix.Filled(2 * count, controls.Columns, double.NaN);
        work.Map(controls.Columns - window, k =>
        {
            int t = window + k;
            Matrix lagged = controls.Slice(t - window, t - 1);
            for (int j = 0; j < count; j++)
            {
                LinearFit fit = ByBic(lagged, controls[j][(t - window + 1)..t].ToArray());
                (predictions[j, t], predictions[count + j, t]) = (fit.Predict(controls.Column(t)), fit.Predict(treated.Column(t)));
            }
            return t;
        }, "windows");
        return new Counterfactual(predictions);
    }

    private static LinearFit ByBic(Matrix x, double[] y)
    {
        var path = new LassoPath(x.Copy(), [.. y], 1);
        LinearFit[] fits = [.. PenaltySearch.Grid(path.LargestPenalty, y.Length < x.Rows ? 1e-2 : 1e-4, 40).Select(path.Fit).TakeWhile(f => f.Slopes.Count(b => b != 0) <= y.Length / 2)];
        return fits.MinBy(f => y.Length * Math.Log(Vec.SumOfSquares(Vec.Minus(y, f.Predict(x)))) + f.Slopes.Count(b => b != 0) * Math.Log(y.Length))!;
    }
}
