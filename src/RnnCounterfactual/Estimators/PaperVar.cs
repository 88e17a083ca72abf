using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// The published VAR (SM-1.5): a lasso VAR(1) of the controls, tuned by BIC on a rolling window as long as the
/// pre-treatment period. As in the paper's eq. 8, its coefficients are applied to the treated outcomes of the very
/// period that is predicted.
/// </summary>
public sealed record PaperVar : PublishedProtocol
{
    // The grid of glmnet, which the authors' code calls: it stops sooner with more predictors than observations.
    private const int GridSize = 40;
    private const double WideRatio = 1e-2;
    private const double TallRatio = 1e-4;

    /// <inheritdoc/>
    public override string Name => "paper-var";

    private protected override Counterfactual Fit(
        UntreatedPanel panel,
        int[] controlRows,
        Matrix controls,
        Matrix treated,
        Work work
    )
    {
        int window = panel.Adoptions.Min();
        int count = controls.Rows;
        var predictions = Matrix.Filled(2 * count, controls.Columns, double.NaN);
        void PredictPeriod(int t)
        {
            Matrix lagged = controls.Slice(t - window, t - 1);
            for (int j = 0; j < count; j++)
            {
                LinearFit equation = ChooseByBic(lagged, controls[j][(t - window + 1)..t].ToArray());
                predictions[j, t] = equation.Predict(controls.Column(t));
                predictions[count + j, t] = equation.Predict(treated.Column(t));
            }
        }
        work.For(controls.Columns - window, k => PredictPeriod(window + k), "windows");
        return new Counterfactual(predictions);
    }

    /// <summary>The best lasso by BIC, among those with at most half as many slopes as observations.</summary>
    private static LinearFit ChooseByBic(Matrix x, double[] y)
    {
        int n = y.Length;
        static int Size(LinearFit fit) => fit.Slopes.Count(slope => slope != 0);
        double Bic(LinearFit fit) => n * Math.Log(Vec.SquaredDistance(y, fit.Predict(x))) + Size(fit) * Math.Log(n);

        var path = new LassoPath(x.Copy(), [.. y], mixing: 1);
        double[] grid = PenaltySearch.Grid(path.LargestPenalty, n < x.Rows ? WideRatio : TallRatio, GridSize);
        return grid.Select(path.Fit).TakeWhile(fit => Size(fit) <= n / 2).MinBy(Bic)!;
    }
}
