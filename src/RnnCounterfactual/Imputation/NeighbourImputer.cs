namespace RnnCounterfactual;

/// <summary>The imputations that borrow from similar units. Units are the variables, and periods the observations.</summary>
internal sealed class NeighbourImputer(Matrix y, bool[] wanted, Matrix start, int seed, Work work)
{
    private const int Matches = 5;
    private const int Predictors = 10;
    private const int Rounds = 4;

    public Matrix Fill(Imputation how)
    {
        int[][] nearest = work.Map(y.Rows, i => wanted[i] ? Nearest(i) : []);
        Matrix current = start;
        for (int round = 0; round < (how == Imputation.Knn ? 1 : Rounds); round++)
        {
            current = Matrix.OfRows(work.Map(y.Rows, i =>
            {
                double[] row = current.Row(i);
                if (nearest[i].Length == 0)
                    return row;
                var rng = new Rng(seed, (long)round * y.Rows + i);
                int[] seen = Vec.Where(y.Columns, t => !double.IsNaN(y[i, t]));
                Matrix x = current.PickRows([.. nearest[i].Take(Predictors)]).Transpose();
                Func<int, double> value = how switch
                {
                    Imputation.Knn => t => nearest[i].Select(j => y[j, t]).Where(v => !double.IsNaN(v)).Take(Matches).ToArray() is { Length: > 0 } v ? Stats.Median(v) : row[t],
                    Imputation.Mice => MeanMatching(x, row, seen, rng),
                    _ => Forest(x, row, seen, rng),
                };
                return Vec.Of(y.Columns, t => double.IsNaN(y[i, t]) ? value(t) : y[i, t]);
            }));
        }
        return current;
    }

    /// <summary>The units that share an observed period with this one, by mean absolute distance.</summary>
    private int[] Nearest(int unit)
    {
        double[] distance = Vec.Of(y.Rows, j => Stats.Mean(Vec.Minus(y[unit], y[j]).Select(Math.Abs)));
        return [.. Vec.Where(y.Rows, j => j != unit && !double.IsNaN(distance[j])).OrderBy(j => distance[j])];
    }

    /// <summary>The observed value of a period drawn from those whose regression predictions are nearest.</summary>
    private static Func<int, double> MeanMatching(Matrix x, double[] row, int[] seen, Rng rng)
    {
        int[] sample = Vec.Of(seen.Length, _ => seen[rng.Below(seen.Length)]);
        Matrix predictors = x.Slice(0, Math.Clamp(seen.Length / 3, 1, x.Columns));
        double[] fitted = LinearFit.LeastSquares(predictors.PickRows(sample).Transpose(), row.Pick(sample)).Predict(predictors.Transpose());
        return t => row[seen.OrderBy(s => Math.Abs(fitted[s] - fitted[t])).ElementAt(rng.Below(Math.Min(Matches, seen.Length)))];
    }

    private static Func<int, double> Forest(Matrix x, double[] row, int[] seen, Rng rng)
    {
        var forest = new RandomForest(x.PickRows(seen), row.Pick(seen), treeCount: 20, leafSize: 3, rng);
        return t => forest.Predict(x[t]);
    }
}
