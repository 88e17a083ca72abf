namespace RnnCounterfactual.Numerics;

/// <summary>
/// Fits unit effects, period effects, covariates and a low-rank part L to the weighted cells of a matrix, by
/// accelerated proximal gradient steps (EM with momentum). It minimises the weighted mean squared error plus penalty
/// |L|_*, with L held to a largest rank. Each call starts from the last solution, and the first from the fixed effects.
/// </summary>
internal sealed class Completion
{
    // Up to this many rows or columns, a full decomposition is as cheap as refining the last one.
    private const int SmallSide = 60;

    // The refined subspace has room for the rank to grow by a quarter and four, and four more vectors for accuracy.
    private const int SpareVectors = 4;

    private readonly Matrix y;
    private readonly Matrix step;
    private readonly Matrix start;
    private readonly Matrix covariates;
    private readonly Cholesky normal;
    private readonly double thresholdPerPenalty;
    private readonly double size;
    private readonly Rng rng = new(0);
    private Matrix fit;
    private Matrix guess;

    /// <param name="values">Rows by columns.</param>
    /// <param name="weights">Zero where a value is absent or held out.</param>
    /// <param name="covariates">Complete matrices, without their row and column means.</param>
    public Completion(Matrix values, Matrix weights, Matrix[] covariates)
    {
        // Working on what the fixed effects leave keeps a large level in the outcome out of the iteration.
        start = new TwoWayEffects(weights).Fit(values);
        y = Matrix.Of(values.Rows, values.Columns, (i, t) => weights[i, t] > 0 ? values[i, t] - start[i, t] : 0);
        double largest = weights.Data.Max();
        step = weights.Map(w => w / largest);
        thresholdPerPenalty = weights.Data.Sum() / (2 * largest);
        size = Vec.SumOfSquares(y.Data);
        this.covariates = Matrix.OfRows(Array.ConvertAll(covariates, c => c.Data), y.Data.Length);
        normal = new Cholesky(this.covariates.Gram());
        fit = new Matrix(y.Rows, y.Columns);
        guess = new Matrix(0, y.Columns);
        Factors = Svd.Empty(y.Rows, y.Columns);
        Slopes = new double[covariates.Length];
    }

    public Svd Factors { get; private set; }

    public double[] Slopes { get; private set; }

    public bool Converged { get; private set; } = true;

    /// <summary>NaN where no chain of weighted cells links the row to the column.</summary>
    public double this[int cell] => start.Data[cell] + fit.Data[cell];

    public Matrix Predictions() => start.Copy().Add(fit);

    /// <summary>The smallest penalty at which L is zero.</summary>
    public double LargestPenalty() => Svd.Of(step.TimesCells(y), rank: 1).Values.FirstOrDefault() / thresholdPerPenalty;

    public void Solve(double penalty, int rank, double tolerance, int mostSteps, Work work)
    {
        double threshold = penalty * thresholdPerPenalty;
        // The steps reuse these three. On a large panel, fresh ones would leave gigabytes of garbage.
        Matrix ahead = fit.Copy();
        Matrix next = new(y.Rows, y.Columns);
        Matrix rest = new(y.Rows, y.Columns);
        Converged = size == 0;
        for (int iteration = 0, streak = 0; iteration < mostSteps && !Converged; iteration++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            ahead.Data.CopyTo(next.Data, 0);
            Project(next, rest, threshold, rank);
            var (moved, against) = Vec.StepSizes(ahead.Data, next.Data, fit.Data);

            // Nesterov's momentum, k / (k + 3), restarts when it has carried the fit uphill.
            streak = against > 0 ? 0 : streak + 1;
            double momentum = streak / (streak + 3.0);
            next.Data.CopyTo(ahead.Data, 0);
            Vec.Scale(ahead.Data, 1 + momentum);
            ahead.Add(fit, -momentum);
            (fit, next) = (next, fit);
            Converged = moved <= tolerance * tolerance * size;
        }
    }

    /// <summary>
    /// One step, taken in place on <paramref name="filled"/>. <paramref name="rest"/> is scratch space.
    /// </summary>
    private void Project(Matrix filled, Matrix rest, double threshold, int rank)
    {
        // The gradient step moves each weighted cell towards its value.
        Vec.MoveTowards(filled.Data, step.Data, y.Data);

        // The effects and the slopes are not penalised, so they are taken out by least squares.
        filled.Data.CopyTo(rest.Data, 0);
        rest.CentreRows();
        rest.CentreColumns();
        if (Slopes.Length > 0)
        {
            Matrix withoutFactors = Factors.AddTo(rest.Copy(), -1);
            Slopes = normal.Solve(covariates.Times(withoutFactors.Data));
            Vec.AddScaled(rest.Data, -1, covariates.Combine(Slopes));
        }

        // The proximal step shrinks the singular values of the rest, and puts that in its place.
        Svd svd = rank == 0 ? Factors : Decompose(rest, threshold, rank);
        guess = svd.Right;
        Factors = svd.With([.. svd.Values.Take(rank).Select(value => value - threshold).Where(value => value > 0)]);
        Factors.AddTo(filled.Add(rest, -1), 1);
    }

    private Svd Decompose(Matrix rest, double threshold, int rank)
    {
        int side = Math.Min(y.Rows, y.Columns);
        int grownRank = Math.Min(rank, Factors.Rank + Factors.Rank / 4 + SpareVectors);
        int vectors = grownRank + SpareVectors;
        bool refiningPays = side > SmallSide && vectors <= side / 3;
        return refiningPays ? Svd.Refine(rest, Padded(vectors)) : Svd.Of(rest, rank, threshold);
    }

    /// <summary>The last step's right vectors, and random ones after them.</summary>
    private Matrix Padded(int rows) =>
        Matrix.Of(rows, y.Columns, (k, t) => k < guess.Rows ? guess[k, t] : rng.Normal() / Math.Sqrt(y.Columns));
}
