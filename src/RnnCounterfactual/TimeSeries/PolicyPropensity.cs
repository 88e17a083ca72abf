using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>Each row's chance of each policy level.</summary>
/// <param name="Chances">Rows by levels.</param>
/// <param name="Scores">For a maximum-likelihood fit, rows by the gradient of their log-likelihood.</param>
/// <param name="Information">And the information matrix.</param>
internal sealed record PolicyPropensity(Matrix Chances, Matrix? Scores = null, Cholesky? Information = null)
{
    /// <param name="model">The model.</param>
    /// <param name="x">Rows by a constant and standardised covariates.</param>
    /// <param name="level">Each row's level, from 0.</param>
    /// <param name="time">Each row's place in its unit's span, from 0 up to 1.</param>
    /// <param name="seed">Seeds the forest and the support vector machine.</param>
    /// <param name="work">Progress and cancellation.</param>
    public static PolicyPropensity Fit(PropensityModel model, Matrix x, int[] level, double[] time, int seed, Work work)
    {
        int levels = level.Max() + 1;
        InputException.Unless(
            model != PropensityModel.Probit || levels == 2,
            $"The probit takes two levels, and the policy has {levels}. Use the logit."
        );
        return model switch
        {
            PropensityModel.Logit => new PolicyLikelihood(x, level, levels, probit: false).Maximise(work),
            PropensityModel.Probit => new PolicyLikelihood(x, level, levels, probit: true).Maximise(work),
            PropensityModel.Forest => new CrossFittedPropensity(x, level, time).Forest(seed, work),
            PropensityModel.Svm => new CrossFittedPropensity(x, level, time).Svm(seed, work),
            _ => new CrossFittedPropensity(x, level, time).Penalised(lasso: model == PropensityModel.Lasso, work),
        };
    }

    /// <summary>Turns rows of indices into chances, in place.</summary>
    public static Matrix Softmax(Matrix indices)
    {
        for (int r = 0; r < indices.Rows; r++)
        {
            double top = double.MinValue;
            double total = 0;
            foreach (double v in indices[r])
                top = Math.Max(top, v);
            foreach (ref double v in indices[r])
            {
                v = Math.Exp(v - top);
                total += v;
            }
            Vec.Scale(indices[r], 1 / total);
        }
        return indices;
    }

    public double LogLikelihood(int[] level) =>
        Enumerable.Range(0, level.Length).Sum(row => Math.Log(Chances[row, level[row]]));
}
