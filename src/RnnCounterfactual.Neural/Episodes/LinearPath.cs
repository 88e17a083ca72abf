using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// One recipe at one adoption date. The factorisation is shared by every unit that adopts, or pretends to, at that
/// date.
/// </summary>
internal sealed class LinearPath
{
    // The simplex looks at this many nearest donors, which bounds its cost on large panels.
    private const int MostSimplexDonors = 48;

    // A shorter half-life would leave one period to match on.
    private const double ShortestHalfLife = 1.5;

    // A unit's spread gets this share of the average one, so that a flat unit is not blown up when it is standardised.
    private const double SpreadFloorShare = 0.05;
    private const double StandardisedNoise = 1e-3;

    // The prior of a loading of one weighs as much as this share of the misfit under that loading.
    private const double LoadingPriorShare = 0.25;

    // A donor's kernel weight falls by e for each of this share of the median donor's squared distance.
    private const double KernelWidth = 0.2;

    private readonly PathRecipe recipe;
    private readonly Matrix donors;
    private readonly int length;
    private readonly double[] recency;
    private readonly double[] root;
    private readonly double scaleFloor;
    private readonly double[] scales;
    private readonly double[] levels;
    private readonly Matrix features;
    private readonly double[] squares;
    private readonly double[] centre;
    private readonly double[] precision;
    private readonly double ridge;
    private readonly Cholesky? normal;
    private readonly Simplex? simplex;

    /// <param name="recipe">What to fit.</param>
    /// <param name="donors">Donors by periods: first the history, then the periods to predict.</param>
    /// <param name="length">The number of periods of history.</param>
    /// <param name="noise">A size below which variation is only rounding.</param>
    /// <param name="volatility">The size of each donor's own shocks.</param>
    public LinearPath(PathRecipe recipe, Matrix donors, int length, double noise, double[] volatility)
    {
        this.recipe = recipe;
        this.donors = donors;
        this.length = length;
        double halfLife = recipe.HalfLife is > 0 and < 1
            ? Math.Max(ShortestHalfLife, recipe.HalfLife * length)
            : recipe.HalfLife;
        recency = Vec.Of(length, t => halfLife == 0 ? 1 : Math.Pow(0.5, (length - 1 - t) / halfLife));
        Vec.Scale(recency, 1 / recency.Sum());
        root = Array.ConvertAll(recency, Math.Sqrt);
        levels = Vec.Of(donors.Rows, j => Vec.Dot(recency, donors[j]));
        scales = Vec.Of(donors.Rows, j => recipe.Standardised ? Spread(donors[j]) : 1);
        scaleFloor = recipe.Standardised ? SpreadFloorShare * scales.Average() + noise : 0;
        Vec.Shift(scales, scaleFloor);
        bool matches = recipe.Solver is PathSolver.Simplex or PathSolver.Ridge or PathSolver.Kernel;
        features = new Matrix(donors.Rows, matches ? length : 0);
        for (int j = 0; matches && j < donors.Rows; j++)
            Describe(donors[j], scales[j], features[j]);

        // As in generalised least squares, a noisy donor counts for less, though no quiet one may count for everything.
        double[] variance = Vec.Of(donors.Rows, j => Math.Pow(volatility[j] / scales[j], 2));
        double typical = Stats.Median(variance);
        precision = Array.ConvertAll(variance, v => 1 / (v / typical + recipe.Evenness));
        Vec.Scale(precision, 1 / Vec.Mean(precision));
        centre = features.Combine(precision);
        Vec.Scale(centre, 1.0 / donors.Rows);
        for (int j = 0; j < donors.Rows; j++)
        {
            Vec.AddScaled(features[j], -1, centre);
            ridge += recipe.Ridge * precision[j] * Vec.SumOfSquares(features[j]) / donors.Rows;
            if (recipe.Solver == PathSolver.Ridge)
                Vec.Scale(features[j], Math.Sqrt(precision[j]));
        }
        ridge += Math.Pow(recipe.Standardised ? StandardisedNoise : noise, 2);

        squares = recipe.Solver == PathSolver.Simplex ? Vec.Of(donors.Rows, j => Vec.SumOfSquares(features[j])) : [];

        // The ridge is solved among the donors or among the periods, whichever are fewer.
        if (recipe.Solver == PathSolver.Ridge)
        {
            Matrix shorterSide = features.Rows <= length ? features : features.Transpose();
            normal = new Cholesky(shorterSide.Gram().AddToDiagonal(ridge));
        }
        if (recipe.Solver == PathSolver.Simplex && donors.Rows <= MostSimplexDonors)
            simplex = new Simplex(features);
    }

    /// <summary>The path over all of the donors' periods, and the weight of each donor in it.</summary>
    /// <param name="history">The unit's outcomes before adoption.</param>
    /// <param name="self">The unit's own row among the donors, which is then left out; or -1.</param>
    public PathFit Fit(ReadOnlySpan<double> history, int self)
    {
        double scale = recipe.Standardised ? Spread(history) + scaleFloor : 1;
        double[] target = new double[features.Columns];
        if (target.Length > 0)
            Describe(history, scale, target);
        Vec.AddScaled(target, -1, centre);
        double[] weights = recipe.Solver switch
        {
            PathSolver.Simplex => SimplexWeights(target, self),
            PathSolver.Ridge => RidgeWeights(target, self),
            PathSolver.Kernel => KernelWeights(target, self),
            PathSolver.None => new double[donors.Rows],
            _ => Without([.. precision], self),
        };
        for (int j = 0; recipe.Standardised && j < weights.Length; j++)
            weights[j] *= scale / scales[j];
        double[] path = donors.Combine(weights);
        if (recipe.View == PathView.Levels)
            return new PathFit(path, weights);

        // The other views match shapes, so the path is put at the unit's own recent level.
        double level = Vec.Dot(recency, history);
        Vec.Shift(path, -Vec.Dot(weights, levels));
        double loading = recipe.Solver == PathSolver.Loading ? Loading(history, level, path) : 1;
        Vec.Scale(weights, loading);
        Vec.Scale(path, loading, level);
        return new PathFit(path, weights);
    }

    private double Spread(ReadOnlySpan<double> series)
    {
        double[] history = series[..length].ToArray();
        Vec.Centre(history);
        return Vec.Rms(history);
    }

    private void Describe(ReadOnlySpan<double> series, double scale, Span<double> into)
    {
        double level = recipe.View == PathView.Demeaned ? Vec.Dot(recency, series) : 0;
        for (int t = 0; t < length; t++)
        {
            double reference = recipe.View == PathView.Differences ? series[Math.Max(t - recipe.Lag, 0)] : level;
            into[t] = root[t] / scale * (series[t] - reference);
        }
    }

    /// <summary>The unit's slope on the centred donor mean, drawn towards one where the mean explains little.</summary>
    private double Loading(ReadOnlySpan<double> history, double level, double[] mean)
    {
        double cross = 0;
        double square = 0;
        double gap = 0;
        for (int t = 0; t < length; t++)
        {
            cross += recency[t] * mean[t] * (history[t] - level);
            square += recency[t] * mean[t] * mean[t];
            gap += recency[t] * Math.Pow(history[t] - level - mean[t], 2);
        }
        double prior = LoadingPriorShare * gap + ridge;
        return (cross + prior) / (square + prior);
    }

    private double[] KernelWeights(double[] target, int self)
    {
        int[] others = Vec.RangeWithout(donors.Rows, self);
        double[] distances = Array.ConvertAll(others, j => Vec.SquaredDistance(features[j], target));
        double nearest = distances.Min();
        double width = KernelWidth * Stats.Median(distances) + ridge;
        double[] weights = Vec.Of(others.Length, k =>
            precision[others[k]] * Math.Exp((nearest - distances[k]) / width)
        );
        return Without(Vec.Scatter(donors.Rows, others, weights), self);
    }

    private double[] SimplexWeights(double[] target, int self)
    {
        if (simplex is not null)
            return simplex.Weights(target, ridge, self, precision);

        // The squared distance from the target, but for a constant.
        double[] distances = features.Times(target);
        for (int j = 0; j < distances.Length; j++)
            distances[j] = j == self ? double.MaxValue : squares[j] - 2 * distances[j];
        int[] nearest = Vec.Smallest(distances, MostSimplexDonors - 1);
        double[] weights = new Simplex(features.PickRows(nearest)).Weights(
            target,
            ridge,
            precision: precision.Pick(nearest)
        );
        return Vec.Scatter(donors.Rows, nearest, weights);
    }

    /// <summary>
    /// The weights of a ridge regression across donors. Leaving a donor out is the same as replacing it by its own
    /// forecast from the others, and that forecast only rescales the rest of its row of the hat matrix.
    /// </summary>
    private double[] RidgeWeights(double[] target, int self)
    {
        double[] weights = HatRow(target);

        // A donor's row is its own history, unless that was clipped.
        if (self < 0 || recipe.Cleaning != Cleaning.Shocks)
            return Without(weights, self);

        double[] own = features.Row(self);
        Vec.Scale(own, 1 / Math.Sqrt(precision[self]));
        Vec.AddScaled(weights, weights[self], Without(HatRow(own), self));
        return Without(weights, self);
    }

    private double[] HatRow(double[] target)
    {
        double[] weights =
            features.Rows <= length ? normal!.Solve(features.Times(target)) : features.Times(normal!.Solve(target));
        for (int j = 0; j < weights.Length; j++)
            weights[j] = weights[j] * Math.Sqrt(precision[j]) + precision[j] / donors.Rows;
        return weights;
    }

    private static double[] Without(double[] weights, int self)
    {
        if (self >= 0)
            weights[self] = 0;
        Vec.Scale(weights, 1 / weights.Sum());
        return weights;
    }
}
