using System.Runtime.CompilerServices;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Regressions;

/// <summary>Least squares or Poisson on rows, with any fixed effects and Stata's clustered errors.</summary>
internal static class RowRegression
{
    private const int MostSteps = 100;

    // The errors rest on the weights before the last step, so that step must be too small to show in them.
    private const double Converged = 1e-7;

    // The log of a separated zero's mean falls by about one at every step, for ever. A zero with a merely small mean stops
    // once that is reached, which takes fewer steps than these unless it lies a billion times below the average.
    private const double Falling = 1e-3;
    private const int FewestFalls = 20;
    private const double Settled = 1e-5;

    private const int MostNamed = 10;

    public static RegressionResult Fit(Grid grid, Variable[] treatment, bool isPoisson, double alpha)
    {
        Stats.CheckAlpha(alpha);
        RegressionRows all = RegressionRows.Of(grid, treatment);
        RegressionRows complete = all.Complete();
        RegressionRows rows = isPoisson ? complete.Informative() : complete;
        InputException.Unless(
            rows.Count > 0,
            "No row is left for the regression: each lacks a regressor, or belongs to a unit or period with only zeros or one row."
        );

        int informative = rows.Count;
        Solution fit;
        if (isPoisson)
            (rows, fit) = WithoutSeparation(rows);
        else
            fit = Solve(
                rows.Factors,
                rows.Outcomes,
                Array.ConvertAll(rows.Regressors, own => own.Values),
                rows.Weights
            );
        if (isPoisson && !fit.Normal.Keeps(0) && Varies(complete))
            throw new InputException(
                $"The treatment separates zeros of '{grid.OutcomeName}' from all other counts, so its ratio is zero or infinite, and has no finite log. "
                    + "If every treated count is zero, the effect is -100%. 'rnncf estimate' gives it in levels."
            );
        InputException.Unless(fit.Normal.Keeps(0), AbsorbedRegression.NoVariation(rows.Regressors[0].Name));
        int[] units = rows.Factors[0].Levels();
        int treated = grid.CountOf(Array.FindAll(units, unit => !grid.IsControl(unit)));
        var sample = new SampleSize(
            rows.Count,
            treated,
            grid.CountOf(units) - treated,
            grid.PeriodCount,
            rows.Clusters.Levels().Length
        );
        Matrix covariance = Covariance(rows, fit, sample);

        Coefficient CoefficientOf(int k)
        {
            double error = Math.Sqrt(covariance[k, k]);
            return new(
                rows.Regressors[k].Name,
                fit.Slopes[k],
                error,
                Interval.FromError(fit.Slopes[k], error, alpha, sample.Clusters - 1)
            );
        }
        ILookup<bool, int> isKept = Vec.Range(fit.Slopes.Length).ToLookup(fit.Normal.Keeps);
        int[] kept = [.. isKept[true]];
        List<string> warnings = [.. isKept[false].Select(k => FactorReport.Absorbed(rows.Regressors[k].Name))];
        if (complete.Count < all.Count)
            warnings.Add(AbsorbedRegression.LeftOut(all.Count - complete.Count));
        if (informative < complete.Count)
            warnings.Add(Dropped(grid, complete, complete.Informative()));
        if (rows.Count < informative)
            warnings.Add(
                $"Left out {Wording.Count(informative - rows.Count, "observation")} of zeros that the regressors separate from all other counts. "
                    + "They say nothing of any ratio."
            );
        return new RegressionResult(Array.ConvertAll(kept, CoefficientOf), rows.Count, warnings)
        {
            Sample = sample,
            Covariance = covariance.PickRows(kept).PickColumns(kept),
        };
    }

    private static string Dropped(Grid grid, RegressionRows before, RegressionRows after)
    {
        IEnumerable<int> Lost(int factor, int size) =>
            before
                .Factors[factor]
                .Levels()
                .Select(code => code % size)
                .Except(after.Factors[factor].Levels().Select(code => code % size));
        string[] names =
        [
            .. Lost(0, grid.UnitCount).Select(unit => grid.Units[unit]).InLabelOrder(name => name),
            .. Lost(1, grid.PeriodCount).Order().Select(period => $"period {grid.Periods[period]}"),
        ];
        return $"Left out {Wording.Count(before.Count - after.Count, "observation")} whose fixed effect has only zeros or one row"
            + (names.Length > 0 ? $": {Wording.List(names, MostNamed)}." : ".");
    }

    /// <summary>Whether the fixed effects leave any of the treatment.</summary>
    private static bool Varies(RegressionRows rows) =>
        new FixedEffects(rows.Factors, rows.Weights).Residuals(rows.Regressors[0].Values).ContainsAnyExcept(0);

    /// <summary>The Poisson fit, and its rows: all but those whose mean it would drive to zero (Correia et al. 2019).</summary>
    private static (RegressionRows Rows, Solution Fit) WithoutSeparation(RegressionRows rows)
    {
        var (fit, isSeparated) = Poisson(rows);
        if (isSeparated is null)
            return (rows, fit);
        RegressionRows rest = rows.Keep(row => !isSeparated[row]).Informative();
        InputException.Unless(
            rest.Count > 0,
            "No row is left for the regression: its terms separate the zeros from all other counts."
        );
        return WithoutSeparation(rest);
    }

    /// <summary>
    /// Iteratively reweighted least squares, from means halfway between the outcomes and their average. It stops at the
    /// fit, or once all that still moves are zeros whose means keep falling. Those are then marked.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Solution Fit, bool[]? IsSeparated) Poisson(RegressionRows rows)
    {
        double average = Vec.Mean(rows.Outcomes);
        double[] means = Array.ConvertAll(rows.Outcomes, y => (y + average) / 2);
        double[] working = Vec.Of(rows.Count, row => Math.Log(means[row] / rows.Exposures[row]));
        double[] weights = new double[rows.Count];
        double[][] regressors = Array.ConvertAll(rows.Regressors, own => own.Values);
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            for (int row = 0; row < rows.Count; row++)
            {
                working[row] += rows.Outcomes[row] / means[row] - 1;
                weights[row] = rows.Weights[row] * means[row];
            }
            Solution fit = Solve(rows.Factors, working, regressors, weights);
            double moved = 0;
            bool[] isFalling = new bool[rows.Count];
            for (int row = 0; row < rows.Count; row++)
            {
                double step = rows.Outcomes[row] / means[row] - 1 - fit.Residuals[row];
                isFalling[row] = rows.Outcomes[row] == 0 && step < -Falling;
                moved = Math.Max(moved, isFalling[row] ? 0 : Math.Abs(step));
                means[row] *= Math.Exp(step);
            }
            bool hasFalling = isFalling.Contains(true);
            if (moved < (hasFalling ? Settled : Converged) && (!hasFalling || iteration >= FewestFalls))
                return (fit, hasFalling ? isFalling : null);

            // The next step starts from what the fixed effects left in this one, which changes no slope and no residual.
            regressors = fit.Regressors;
            Array.Clear(working);
            foreach (var (slope, values) in fit.Slopes.Zip(regressors))
                Vec.AddScaled(working, slope, values);
        }
        throw new InputException(
            "The Poisson regression does not converge: the treatment or a covariate probably picks out only zeros, so its ratio is zero or infinite."
        );
    }

    private static Solution Solve(Factor[] factors, double[] outcomes, double[][] regressors, double[] weights)
    {
        var effects = new FixedEffects(factors, weights);
        double[][] rest = Work.None.Map(regressors.Length + 1, k =>
            effects.Residuals(k == 0 ? outcomes : regressors[k - 1])
        );
        double[] residuals = rest[0];
        double[][] x = rest[1..];
        double[][] weighted = Array.ConvertAll(x, values => Vec.Times(values, weights));
        var normal = new Cholesky(Matrix.Of(x.Length, x.Length, (j, k) => k <= j ? Vec.Dot(weighted[j], x[k]) : 0));
        double[] slopes = normal.Solve(Array.ConvertAll(weighted, values => Vec.Dot(values, residuals)));
        foreach (var (slope, values) in slopes.Zip(x))
            Vec.AddScaled(residuals, -slope, values);
        return new Solution(x, weighted, normal, slopes, residuals);
    }

    private static Matrix Covariance(RegressionRows rows, Solution fit, SampleSize sample)
    {
        var scores = new Matrix(fit.Slopes.Length, rows.Clusters.Count);
        for (int k = 0; k < scores.Rows; k++)
        {
            for (int row = 0; row < rows.Count; row++)
                scores[k, rows.Clusters.Codes[row]] += fit.Weighted[k][row] * fit.Residuals[row];
        }
        int effects = rows.Factors.Sum(factor => factor.Parameters(rows.Clusters.Codes)) - (rows.Factors.Length - 1);
        double factor = AbsorbedRegression.StataFactor(sample, fit.Normal.Rank + effects);
        return fit.Normal.Inverse().Times(scores).Gram().Map(sum => factor * sum);
    }

    /// <summary>The regressors net of the fixed effects, the same times the weights, and what the fit leaves.</summary>
    private sealed record Solution(
        double[][] Regressors,
        double[][] Weighted,
        Cholesky Normal,
        double[] Slopes,
        double[] Residuals
    );
}
