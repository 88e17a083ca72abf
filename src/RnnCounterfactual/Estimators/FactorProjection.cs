using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// Steps 2 and 3 of Xu (2017): each unit's loadings from its untreated periods, and the outcomes that they imply.
/// </summary>
/// <param name="Predictions">Units by periods.</param>
/// <param name="Loadings">Units by factors.</param>
/// <param name="Error">
/// The mean squared error of leaving out one pre-treatment period of a treated unit at a time.
/// </param>
internal sealed record FactorProjection(Matrix Predictions, Matrix Loadings, double Error)
{
    // Keeps the leave-one-out error finite in a period that decides its own fit.
    private const double LeastSlack = 1e-8;

    public static FactorProjection Of(FactorModel model, Matrix y, Matrix[] covariates, int[] adoptions)
    {
        Matrix net = FactorModel.Net(y, covariates, model.Slopes);
        Matrix factors = model.Factors.Right;
        // Periods by a constant, for the unit's level, and the factors.
        Matrix basis = Matrix.Of(y.Columns, factors.Rows + 1, (t, k) => k == 0 ? 1 : factors[k - 1, t]);

        var predictions = new Matrix(y.Rows, y.Columns);
        var loadings = new Matrix(y.Rows, factors.Rows);
        double squaredError = 0;
        int heldOutCells = 0;
        foreach (IGrouping<int, int> cohort in Vec.Range(y.Rows).GroupBy(unit => adoptions[unit]))
        {
            int prePeriods = cohort.Key;
            Matrix design = basis.TopRows(prePeriods);
            var normal = new Cholesky(design.Transpose().Gram());
            bool isTreated = prePeriods < y.Columns;
            double[] leverage = isTreated ? Vec.Of(prePeriods, t => Vec.Dot(design[t], normal.Solve(design[t]))) : [];
            foreach (int unit in cohort)
            {
                double[] history = Vec.Minus(net[unit][..prePeriods], model.PeriodEffects);
                double[] coefficients = normal.Solve(design.Combine(history));
                double[] path = basis.Times(coefficients);
                coefficients.AsSpan(1).CopyTo(loadings[unit]);
                Vec.Plus(path, model.PeriodEffects).CopyTo(predictions[unit]);

                for (int t = 0; t < leverage.Length; t++)
                    squaredError += Math.Pow((history[t] - path[t]) / Math.Max(1 - leverage[t], LeastSlack), 2);
                heldOutCells += leverage.Length;
            }
        }

        for (int k = 0; k < covariates.Length; k++)
            predictions.Add(covariates[k], model.Slopes[k]);
        return new FactorProjection(predictions, loadings, squaredError / heldOutCells);
    }
}
