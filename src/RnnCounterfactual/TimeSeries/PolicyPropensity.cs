using MathNet.Numerics.Distributions;

namespace RnnCounterfactual;

/// <summary>Each row's chance of each policy level.</summary>
/// <param name="Chances">Rows by levels.</param>
/// <param name="Scores">For a maximum-likelihood fit, rows by the gradient of their log-likelihood.</param>
/// <param name="Information">And the information matrix.</param>
internal sealed record PolicyPropensity(Matrix Chances, Matrix? Scores = null, Cholesky? Information = null)
{
    private const int Blocks = 5;

    /// <param name="model">The model.</param>
    /// <param name="x">Rows by a constant and standardised covariates.</param>
    /// <param name="level">Each row's level, from 0.</param>
    /// <param name="time">Each row's place in its unit's span, from 0 up to 1.</param>
    /// <param name="seed">Seeds the forest.</param>
    /// <param name="work">Progress and cancellation.</param>
    public static PolicyPropensity Fit(PropensityModel model, Matrix x, int[] level, double[] time, int seed, Work work)
    {
        int levels = level.Max() + 1;
        InputException.Unless(model != PropensityModel.Probit || levels == 2, $"The probit takes two levels, and the policy has {levels}. Use the logit.");
        if (model is PropensityModel.Logit or PropensityModel.Probit)
            return MaximumLikelihood(x, level, levels, model == PropensityModel.Probit, work);

        var blocks = Vec.Range(x.Rows).GroupBy(r => (int)(time[r] * Blocks)).Select(b => (Held: b.ToArray(), Train: Vec.Range(x.Rows).Except(b).ToArray())).ToArray();
        InputException.Unless(blocks.Length > 1, "Cross-fitting in time blocks needs more periods. Use the logit.");
        Matrix Gather(Matrix[] parts)
        {
            var chances = new Matrix(x.Rows, levels);
            foreach (var (block, part) in blocks.Zip(parts))
                Array.ForEach(Vec.Range(part.Rows), k => part[k].CopyTo(chances[block.Held[k]]));
            return chances;
        }
        if (model == PropensityModel.Forest)
            return new(Gather(work.Map(blocks.Length, b => Forest(x.PickRows(blocks[b].Train), level.Pick(blocks[b].Train), levels, x.PickRows(blocks[b].Held), new Rng(seed, b)), "propensity")));

        PenalisedLogit[] fits = Array.ConvertAll(blocks, b => new PenalisedLogit(x.PickRows(b.Train), level.Pick(b.Train), levels, model == PropensityModel.Lasso));
        List<Matrix> tried = [];
        var search = PenaltySearch.Run(PenaltySearch.Grid(model == PropensityModel.Lasso ? 0.5 : 10, 1e-3, 16), patience: 3, penalty =>
        {
            tried.Add(Gather(work.Map(blocks.Length, b => fits[b].Fit(penalty, x.PickRows(blocks[b].Held)))));
            return -Enumerable.Range(0, x.Rows).Average(r => Math.Log(tried[^1][r, level[r]]));
        });
        return new(tried[search.Best]);
    }

    /// <summary>Turns rows of indices into chances, in place.</summary>
    public static Matrix Softmax(Matrix indices)
    {
        for (int r = 0; r < indices.Rows; r++)
        {
            double top = double.MinValue, total = 0;
            foreach (double v in indices[r])
                top = Math.Max(top, v);
            foreach (ref double v in indices[r])
                total += v = Math.Exp(v - top);
            Vec.Scale(indices[r], 1 / total);
        }
        return indices;
    }

    private static Matrix Forest(Matrix x, int[] level, int levels, Matrix held, Rng rng)
    {
        RandomForest[] forests = Vec.Of(levels, j => new RandomForest(x.Slice(1, x.Columns), Array.ConvertAll(level, l => l == j ? 1.0 : 0), 100, Math.Max(5, (int)Math.Sqrt(x.Rows) / 2), rng));
        return Softmax(Matrix.Of(held.Rows, levels, (r, j) => Math.Log(Math.Max(forests[j].Predict(held[r][1..]), 0.005))));
    }

    /// <summary>Fisher scoring with step halving. Where a dummy predicts the level perfectly, the likelihood converges though its slope does not.</summary>
    private static PolicyPropensity MaximumLikelihood(Matrix x, int[] level, int levels, bool probit, Work work)
    {
        int p = x.Columns, size = p * (levels - 1);
        InputException.Unless(size < x.Rows, $"The propensity model has {size} coefficients for {Text.Count(x.Rows, "complete row")}. Use fewer covariates, or the lasso or ridge.");
        (PolicyPropensity Fit, double Likelihood) At(double[] slopes)
        {
            Matrix index = x.TimesTransposed(new Matrix(levels, p, [.. new double[p], .. slopes]));
            Matrix chances = probit ? Matrix.Of(x.Rows, 2, (r, j) => Math.Max(Normal.CDF(0, 1, j == 1 ? index[r, 1] : -index[r, 1]), 1e-300)) : Softmax(index.Copy());
            // The derivative of the log chance of level j in the index of level k.
            double Slope(int r, int j, int k) => probit ? (2 * j - 1) * Normal.PDF(0, 1, index[r, 1]) / chances[r, j] : (j == k ? 1 : 0) - chances[r, k];
            var information = new Matrix(size, size);
            var scores = new Matrix(x.Rows, size);
            for (int j = 0; j < levels; j++)
            {
                Matrix slope = Matrix.Of(x.Rows, levels - 1, (r, k) => Slope(r, j, k + 1)), gradient = Matrix.Of(x.Rows, size, (r, c) => slope[r, c / p] * x[r, c % p]);
                for (int r = 0; r < x.Rows; r++)
                {
                    if (level[r] == j)
                        gradient[r].CopyTo(scores[r]);
                    Vec.Scale(gradient[r], Math.Sqrt(chances[r, j]));
                }
                information.Add(gradient.Transpose().Gram());
            }
            return (new PolicyPropensity(chances, scores, new Cholesky(information)), Enumerable.Range(0, x.Rows).Sum(r => Math.Log(chances[r, level[r]])));
        }

        double[] current = new double[size], ones = Vec.Of(x.Rows, _ => 1.0);
        var (fit, likelihood) = At(current);
        for (int iteration = 0; iteration < 200; iteration++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            double[] gradient = fit.Scores!.Combine(ones), step = fit.Information!.Solve(gradient);
            if (Vec.Dot(gradient, step) < 1e-9)
                return fit;
            for (int halving = 0; halving < 30; halving++, Vec.Scale(step, 0.5))
            {
                double[] next = [.. current.Zip(step, (b, d) => b + d)];
                if (At(next) is var trial && trial.Likelihood >= likelihood)
                {
                    (current, fit, likelihood) = (next, trial.Fit, trial.Likelihood);
                    break;
                }
            }
        }
        throw new InputException("The propensity model did not converge, which usually means no overlap: the covariates all but determine the policy. Use fewer of them, or the ridge.");
    }
}
