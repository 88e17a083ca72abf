namespace RnnCounterfactual;

/// <summary>One effect as a mean of scores, with each row's influence on it.</summary>
internal sealed class ResponseScores(DynamicResponse settings, PolicySample sample, PolicyPropensity? propensity)
{
    /// <summary>The effect of a level against the baseline, and each sample row's share of its error.</summary>
    /// <param name="rows">The sample rows that take part.</param>
    /// <param name="y">The outcome of every sample row.</param>
    /// <param name="level">The level.</param>
    public (double Effect, double[] Influence) Of(int[] rows, double[] y, int level)
    {
        int n = rows.Length;
        double[] outcome = y.Pick(rows), sign = Array.ConvertAll(rows, r => sample.Level[r] == level ? 1.0 : sample.Level[r] == 0 ? -1 : 0);
        double[] shares = Vec.Of(sample.Levels.Length, j => rows.Count(r => sample.Level[r] == j) / (double)n);
        double[] inverse = Array.ConvertAll(rows, r => 1 / (propensity?.Chances[r, sample.Level[r]] ?? shares[sample.Level[r]]));
        double[] weights = Vec.Of(n, k => sign[k] * inverse[k]), scores, residuals, correction = new double[n];
        if (settings.Estimator == ResponseEstimator.Ipw)
        {
            Matrix z = sample.PolicyDesign.PickRows(rows).Transpose();
            double[] Rest(double[] v) => Vec.Minus(v, LinearFit.LeastSquares(z, v).Predict(z));
            residuals = Rest(outcome);
            scores = [.. Rest(weights).Zip(residuals, (w, e) => w * e)];
        }
        else
        {
            // The difference in means is the same estimator with constant models.
            Matrix x = settings.Estimator == ResponseEstimator.Means ? Matrix.Filled(n, 1, 1) : sample.OutcomeDesign.PickRows(rows);
            (scores, residuals, correction) = Augmented(x, Array.ConvertAll(rows, r => sample.Level[r]), outcome, inverse, weights, level);
        }

        double effect = Vec.Mean(scores);
        double[] influence = new double[y.Length];
        for (int k = 0; k < n; k++)
            influence[rows[k]] = (scores[k] - effect + (settings.SimpleErrors ? 0 : correction[k])) / n;
        if (!settings.SimpleErrors && propensity?.Scores is { } gradients)
        {
            // The weights fall with the fitted chance of the observed level, whose log has these gradients.
            double[] slope = gradients.PickRows(rows).Combine(Vec.Of(n, k => -weights[k] * residuals[k] / n));
            Vec.AddScaled(influence, 1, gradients.Times(propensity.Information!.Solve(slope)));
        }
        return (effect, influence);
    }

    /// <summary>AIPW with outcome regressions weighted by inverse propensity. The correction allows for having estimated them.</summary>
    private (double[] Scores, double[] Residuals, double[] Correction) Augmented(Matrix x, int[] levels, double[] y, double[] inverse, double[] weights, int level)
    {
        // One block of columns for each level or, if pooled, shared slopes and one dummy for each level beyond the baseline.
        int p = x.Columns, others = sample.Levels.Length - 1;
        Matrix Design(Func<int, int> levelOf) => settings.PooledOutcome
            ? Matrix.Of(x.Rows, p + others, (k, c) => c < others ? (levelOf(k) == c + 1 ? 1 : 0) : x[k, c - others])
            : Matrix.Of(x.Rows, p * (others + 1), (k, c) => c / p == levelOf(k) ? x[k, c % p] : 0);
        Matrix observed = Design(k => levels[k]), contrast = Design(_ => level).Minus(Design(_ => 0));
        Matrix weighted = Matrix.Of(observed.Rows, observed.Columns, (k, c) => observed[k, c] * inverse[k]);
        var normal = new Cholesky(weighted.Transpose().Times(observed), 1e-9);
        double[] slopes = normal.Solve(weighted.Combine(y)), residuals = Vec.Minus(y, observed.Times(slopes)), gaps = contrast.Times(slopes);
        double[] leverage = weighted.Times(normal.Solve(Vec.Minus(contrast.Combine(Vec.Of(x.Rows, _ => 1.0)), observed.Combine(weights))));
        return (Vec.Of(x.Rows, k => gaps[k] + weights[k] * residuals[k]), residuals, Vec.Of(x.Rows, k => leverage[k] * residuals[k]));
    }
}
