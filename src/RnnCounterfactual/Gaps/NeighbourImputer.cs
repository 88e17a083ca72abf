using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Gaps;

/// <summary>
/// The imputations that borrow from similar units. Units are the variables, and periods the observations.
/// </summary>
internal sealed class NeighbourImputer(Matrix y, bool[] wanted, Matrix start, int seed, Work work)
{
    // The usual number of neighbours in kNN imputation, and of candidates in predictive mean matching.
    private const int Matches = 5;

    // These keep a fill cheap enough to repeat in every placebo.
    private const int MostPredictors = 10;
    private const int Rounds = 4;
    private const int Trees = 20;
    private const int LeafSize = 3;

    // Fewer periods than this for each predictor would let a regression fit its sample exactly.
    private const int PeriodsPerPredictor = 3;

    public Matrix Fill(Imputation how)
    {
        int[][] nearest = work.Map(y.Rows, unit => wanted[unit] ? Nearest(unit) : []);
        int rounds = how == Imputation.Knn ? 1 : Rounds;
        Matrix current = start;
        for (int round = 0; round < rounds; round++)
            current = Matrix.OfRows(work.Map(y.Rows, unit => Refill(unit, nearest[unit], current, how, round)));
        return current;
    }

    private double[] Refill(int unit, int[] nearest, Matrix current, Imputation how, int round)
    {
        double[] series = current.Row(unit);
        if (nearest.Length == 0)
            return series;

        var rng = new Rng(seed, (long)round * y.Rows + unit);
        int[] observed = Vec.Where(y.Columns, t => !double.IsNaN(y[unit, t]));
        Matrix predictors = current.PickRows([.. nearest.Take(MostPredictors)]).Transpose();
        Func<int, double> impute = how switch
        {
            Imputation.Knn => t => NeighbourMedian(nearest, t) ?? series[t],
            Imputation.Mice => MeanMatching(predictors, series, observed, rng),
            _ => Forest(predictors, series, observed, rng),
        };
        return Vec.Of(y.Columns, t => double.IsNaN(y[unit, t]) ? impute(t) : y[unit, t]);
    }

    /// <summary>The units that share an observed period with this one, by mean absolute distance.</summary>
    private int[] Nearest(int unit)
    {
        double DistanceTo(int other) => Stats.Mean(Vec.Minus(y[unit], y[other]).Select(Math.Abs));
        double[] distances = Vec.Of(y.Rows, DistanceTo);
        int[] comparable = Vec.Where(y.Rows, other => other != unit && !double.IsNaN(distances[other]));
        return [.. comparable.OrderBy(other => distances[other])];
    }

    private double? NeighbourMedian(int[] nearest, int period)
    {
        double[] values = [.. nearest.Select(unit => y[unit, period]).Where(double.IsFinite).Take(Matches)];
        return values.Length > 0 ? Stats.Median(values) : null;
    }

    /// <summary>The observed value of a period drawn from those whose regression predictions are nearest.</summary>
    private static Func<int, double> MeanMatching(Matrix candidates, double[] series, int[] observed, Rng rng)
    {
        int[] sample = rng.Resample(observed);
        int count = Math.Clamp(observed.Length / PeriodsPerPredictor, 1, candidates.Columns);
        Matrix predictors = candidates.Slice(0, count).Transpose();
        LinearFit fit = LinearFit.LeastSquares(predictors.PickColumns(sample), series.Pick(sample));
        double[] fitted = fit.Predict(predictors);

        double Draw(int period)
        {
            IEnumerable<int> byDistance = observed.OrderBy(t => Math.Abs(fitted[t] - fitted[period]));
            int rank = rng.Below(Math.Min(Matches, observed.Length));
            return series[byDistance.ElementAt(rank)];
        }
        return Draw;
    }

    private static Func<int, double> Forest(Matrix predictors, double[] series, int[] observed, Rng rng)
    {
        var forest = new RandomForest(predictors.PickRows(observed), series.Pick(observed), Trees, LeafSize, rng);
        return period => forest.Predict(predictors[period]);
    }
}
