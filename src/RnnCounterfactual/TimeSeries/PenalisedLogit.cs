using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>
/// The multinomial logit with a lasso or ridge penalty, by accelerated proximal gradient steps. Call <see cref="Fit"/>
/// with falling penalties.
/// </summary>
/// <param name="x">Rows by a constant, which is not penalised, and standardised covariates.</param>
/// <param name="level">Each row's level.</param>
/// <param name="levels">The number of levels.</param>
/// <param name="lasso">
/// Whether the penalty is the sum of absolute slopes, and not half the sum of their squares.
/// </param>
internal sealed class PenalisedLogit(Matrix x, int[] level, int levels, bool lasso)
{
    private const int MostSteps = 5000;

    // The fit ends once the squared gradient is this small.
    private const double Tolerance = 1e-10;

    // The curvature of the mean log-loss is at most half that of least squares.
    private readonly double step = 2 * x.Rows / Math.Pow(Svd.Of(x, 1).Values[0], 2);

    /// <summary>Levels by covariates.</summary>
    public Matrix Slopes { get; private set; } = new(levels, x.Columns);

    /// <summary>Fits, and returns the chances of other rows.</summary>
    public Matrix Fit(double penalty, Matrix rows)
    {
        Matrix ahead = Slopes;
        for (int iteration = 0, streak = 0; iteration < MostSteps; iteration++)
        {
            Matrix residuals = PolicyPropensity.Softmax(x.TimesTransposed(ahead));
            for (int r = 0; r < x.Rows; r++)
                residuals[r, level[r]]--;
            Matrix moved = ahead.Copy().Add(residuals.Transpose().Times(x), -step / x.Rows);
            Matrix next = Matrix.Of(levels, x.Columns, (j, c) =>
                c == 0 ? moved[j, c] : Shrunk(moved[j, c], step * penalty)
            );

            // Nesterov's momentum, k / (k + 3), restarts when it has carried the fit uphill.
            var (squared, against) = Vec.StepSizes(ahead.Data, next.Data, Slopes.Data);
            streak = against > 0 ? 0 : streak + 1;
            ahead = next.Copy().Add(next.Minus(Slopes), streak / (streak + 3.0));
            Slopes = next;
            if (squared < Tolerance * step * step)
                break;
        }
        return PolicyPropensity.Softmax(rows.TimesTransposed(Slopes));
    }

    private double Shrunk(double slope, double amount) =>
        lasso ? Math.CopySign(Math.Max(Math.Abs(slope) - amount, 0), slope) : slope / (1 + amount);
}
