using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>The multinomial logit or the probit, by maximum likelihood.</summary>
/// <param name="x">Rows by a constant and standardised covariates.</param>
/// <param name="level">Each row's level, from 0.</param>
/// <param name="levels">The number of levels.</param>
/// <param name="probit">Whether it is the probit, which takes two levels.</param>
internal sealed class PolicyLikelihood(Matrix x, int[] level, int levels, bool probit)
{
    private const int MostSteps = 200;
    private const int MostHalvings = 30;

    // The fit ends once a full step would raise the log-likelihood by about this much.
    private const double Tolerance = 1e-9;

    // Keeps the log of a probit's far tail finite.
    private const double LeastChance = 1e-300;

    private int Size => x.Columns * (levels - 1);

    /// <summary>
    /// Fisher scoring with step halving. Where a dummy predicts the level perfectly, the likelihood converges though
    /// its slope does not.
    /// </summary>
    public PolicyPropensity Maximise(Work work)
    {
        InputException.Unless(
            Size < x.Rows,
            $"The propensity model has {Size} coefficients for {Wording.Count(x.Rows, "complete row")}. "
                + "Use fewer covariates, or the lasso or ridge."
        );
        double[] slopes = new double[Size];
        PolicyPropensity fit = At(slopes);
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            double[] gradient = fit.Scores!.Combine(Vec.Ones(x.Rows));
            double[] step = fit.Information!.Solve(gradient);
            if (Vec.Dot(gradient, step) < Tolerance)
                return fit;

            for (int halving = 0; halving < MostHalvings; halving++)
            {
                double[] next = Vec.Plus(slopes, step);
                PolicyPropensity trial = At(next);
                if (trial.LogLikelihood(level) >= fit.LogLikelihood(level))
                {
                    slopes = next;
                    fit = trial;
                    break;
                }
                Vec.Scale(step, 0.5);
            }
        }
        throw new InputException(
            "The propensity model did not converge, which usually means no overlap: "
                + "the covariates all but determine the policy. Use fewer of them, or the ridge."
        );
    }

    private PolicyPropensity At(double[] slopes)
    {
        // The baseline's slopes are zero.
        int p = x.Columns;
        Matrix index = x.TimesTransposed(new Matrix(levels, p, [.. new double[p], .. slopes]));
        double ProbitChance(int row, int j) =>
            Math.Max(Normal.CDF(0, 1, j == 1 ? index[row, 1] : -index[row, 1]), LeastChance);
        Matrix chances = probit ? Matrix.Of(x.Rows, 2, ProbitChance) : PolicyPropensity.Softmax(index.Copy());

        // The derivative of the log chance of level j in the index of level k.
        double Derivative(int row, int j, int k)
        {
            if (probit)
                return (2 * j - 1) * Normal.PDF(0, 1, index[row, 1]) / chances[row, j];
            return (j == k ? 1 : 0) - chances[row, k];
        }

        // The information is the expected square of the score, over the level that each row might have had.
        var information = new Matrix(Size, Size);
        var scores = new Matrix(x.Rows, Size);
        for (int j = 0; j < levels; j++)
        {
            Matrix derivatives = Matrix.Of(x.Rows, levels - 1, (row, k) => Derivative(row, j, k + 1));
            Matrix gradients = Matrix.Of(x.Rows, Size, (row, c) => derivatives[row, c / p] * x[row, c % p]);
            foreach (int row in Vec.Where(x.Rows, row => level[row] == j))
                gradients[row].CopyTo(scores[row]);
            double[] rootChances = Array.ConvertAll(chances.Column(j), Math.Sqrt);
            information.Add(gradients.ScaleRows(rootChances).Transpose().Gram());
        }
        return new PolicyPropensity(chances, scores, new Cholesky(information));
    }
}
