using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>One effect as a mean of scores, with each row's influence on it.</summary>
internal sealed class ResponseScores(DynamicResponse settings, PolicySample sample, PolicyPropensity? propensity)
{
    // Inverse weights can differ a thousandfold, so a column counts as collinear sooner than usual.
    private const double Collinear = 1e-9;

    // A row that its model fits all but exactly has no residual to learn from, and is not inflated without limit.
    private const double HighestLeverage = 0.9;

    /// <summary>The effect of a level against the baseline.</summary>
    /// <param name="rows">The sample rows that take part.</param>
    /// <param name="y">The outcome of every sample row.</param>
    /// <param name="level">The level.</param>
    public ScoredEffect Of(int[] rows, double[] y, int level)
    {
        int n = rows.Length;
        int[] levels = sample.Level.Pick(rows);
        double[] shares = Vec.Of(sample.Levels.Length, j => levels.AsSpan().Count(j) / (double)n);
        double[] inverseChances = Vec.Of(n, k => 1 / (propensity?.Chances[rows[k], levels[k]] ?? shares[levels[k]]));
        double Sign(int own) => (own == level ? 1 : 0) - (own == 0 ? 1 : 0);
        double[] weights = Vec.Of(n, k => Sign(levels[k]) * inverseChances[k]);
        Parts parts =
            settings.Estimator == ResponseEstimator.Ipw
                ? Residualised(rows, y.Pick(rows), weights)
                : Augmented(rows, y.Pick(rows), inverseChances, weights, level);

        double effect = Vec.Mean(parts.Scores);
        double[] influence = new double[y.Length];
        for (int k = 0; k < n; k++)
        {
            // A fit draws its residuals in, most where a few rows carry it. HC3 undoes that.
            double residual = parts.Residuals[k] / (1 - Math.Min(parts.Leverages[k], HighestLeverage));
            double correction = parts.Pulls[k] * residual - parts.Weights[k] * parts.Residuals[k];
            influence[rows[k]] = (parts.Scores[k] - effect + (settings.SimpleErrors ? 0 : correction)) / n;
        }
        if (!settings.SimpleErrors && propensity?.Scores is { } gradients)
        {
            // The weights fall with the fitted chance of the observed level, whose log has these gradients.
            double[] slope = gradients.PickRows(rows).Combine(Vec.Of(n, k => -weights[k] * parts.Residuals[k] / n));
            Vec.AddScaled(influence, 1, gradients.Times(propensity.Information!.Solve(slope)));
        }
        double[] variances = Vec.Times(parts.Pulls, parts.Pulls);
        return new ScoredEffect(effect, influence, Math.Pow(variances.Sum(), 2) / Vec.SumOfSquares(variances));
    }

    /// <summary>
    /// IPW with the covariates taken out of the weights and of the outcome (Angrist, Jordà and Kuersteiner 2018).
    /// </summary>
    private Parts Residualised(int[] rows, double[] y, double[] weights)
    {
        Matrix z = sample.PolicyDesign.PickRows(rows).Transpose();
        double[] Rest(double[] values) => Vec.Minus(values, LinearFit.LeastSquares(z, values).Predict(z));
        double[] residuals = Rest(y);
        double[] pulls = Rest(weights);

        // Each row's share of the effect's variance is its leverage on the effect.
        double[] leverages = Vec.Times(pulls, pulls);
        Vec.Scale(leverages, 1 / leverages.Sum());
        return new Parts(Vec.Times(pulls, residuals), residuals, pulls, pulls, leverages);
    }

    /// <summary>
    /// AIPW with outcome regressions weighted by inverse propensity. The difference in means is the same with constant
    /// models.
    /// </summary>
    private Parts Augmented(int[] rows, double[] y, double[] inverseChances, double[] weights, int level)
    {
        Matrix x =
            settings.Estimator == ResponseEstimator.Means
                ? Matrix.Filled(rows.Length, 1, 1)
                : sample.OutcomeDesign.PickRows(rows);
        Matrix observed = Design(x, k => sample.Level[rows[k]]);
        Matrix contrast = Design(x, _ => level).Minus(Design(x, _ => 0));
        Matrix weighted = observed.ScaleRows(inverseChances);
        var normal = new Cholesky(weighted.Transpose().Times(observed), Collinear);
        double[] slopes = normal.Solve(weighted.Combine(y));
        double[] residuals = Vec.Minus(y, observed.Times(slopes));
        double[] scores = Vec.Plus(contrast.Times(slopes), Vec.Times(weights, residuals));

        // How the sum of the scores moves with the slopes, and through them with each row's residual.
        double[] bySlopes = Vec.Minus(contrast.Combine(Vec.Ones(x.Rows)), observed.Combine(weights));
        double[] pulls = Vec.Plus(weights, weighted.Times(normal.Solve(bySlopes)));
        double[] leverages = Vec.Of(rows.Length, k => Vec.Dot(weighted[k], normal.Solve(observed[k])));
        return new Parts(scores, residuals, weights, pulls, leverages);
    }

    /// <summary>
    /// One block of columns for each level or, if pooled, a dummy for each level beyond the baseline and shared slopes.
    /// </summary>
    private Matrix Design(Matrix x, Func<int, int> levelOf)
    {
        int dummies = sample.Levels.Length - 1;
        var design = new Matrix(
            x.Rows,
            settings.PooledOutcome ? dummies + x.Columns : x.Columns * sample.Levels.Length
        );
        for (int k = 0; k < x.Rows; k++)
        {
            int level = levelOf(k);
            int first = settings.PooledOutcome ? dummies : level * x.Columns;
            x[k].CopyTo(design[k][first..]);
            if (settings.PooledOutcome && level > 0)
                design[k, level - 1] = 1;
        }
        return design;
    }

    /// <param name="Scores">Each row's score.</param>
    /// <param name="Residuals">Its outcome's residual.</param>
    /// <param name="Weights">The weight of that residual in its score.</param>
    /// <param name="Pulls">How far its outcome moves the sum of all scores, through the outcome model too.</param>
    /// <param name="Leverages">How far its outcome moves its own fitted value.</param>
    private sealed record Parts(
        double[] Scores,
        double[] Residuals,
        double[] Weights,
        double[] Pulls,
        double[] Leverages
    );
}
