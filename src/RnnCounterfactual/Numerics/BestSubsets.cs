using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// The best regression of each size, found exactly by branch and bound over the tree that drops one predictor at a
/// time.
/// </summary>
internal sealed class BestSubsets
{
    // A subset must be better by more than rounding, so that ties go to the one found first.
    private const double Better = 1 - 1e-9;

    // A predictor with less than this share of its variation left depends on the chosen ones.
    private const double Dependent = 1e-8;

    // Gains below this share of the response's variation are rounding, and count alike.
    private const double LeastGain = 1e-12;

    private readonly Work work;

    /// <param name="predictors">Linearly independent centred predictors, by observations.</param>
    /// <param name="response">The centred response.</param>
    /// <param name="work">For cancellation.</param>
    public BestSubsets(Matrix predictors, double[] response, Work work)
    {
        this.work = work;
        Errors = [.. Enumerable.Repeat(double.PositiveInfinity, predictors.Rows + 1)];
        Subsets = new int[predictors.Rows + 1][];
        var normal = new Cholesky(predictors.Gram(), 0);
        double[] slopes = normal.Solve(predictors.Times(response));
        double error = Vec.SquaredDistance(response, predictors.Combine(slopes));
        Visit(Vec.Range(predictors.Rows), normal.Inverse(), slopes, error, kept: 0);
    }

    /// <summary>The smallest residual sum of squares, by number of predictors.</summary>
    public double[] Errors { get; }

    public int[][] Subsets { get; }

    /// <summary>
    /// Up to <paramref name="most"/> independent predictors, each the one that most lowers the error given those
    /// before.
    /// </summary>
    public static int[] Forward(Matrix predictors, double[] response, int most)
    {
        Matrix rest = predictors.Copy();
        double[] norms = Vec.Of(rest.Rows, j => Vec.SumOfSquares(rest[j]));
        double floor = LeastGain * Vec.SumOfSquares(response);
        double ErrorChange(int j)
        {
            double variation = Vec.SumOfSquares(rest[j]);
            if (variation <= Dependent * norms[j])
                return double.NaN;
            return -Math.Max(floor, Math.Pow(Vec.Dot(rest[j], response), 2) / variation);
        }

        List<int> chosen = [];
        while (chosen.Count < most)
        {
            double[] loss = Vec.Of(rest.Rows, ErrorChange);
            int best = Vec.ArgMin(loss);
            if (double.IsNaN(loss[best]))
                break;
            chosen.Add(best);

            // What the chosen predictor explains is taken out of all of them.
            double[] direction = rest.Row(best);
            double length = Vec.SumOfSquares(direction);
            for (int j = 0; j < rest.Rows; j++)
                Vec.AddScaled(rest[j], -Vec.Dot(rest[j], direction) / length, direction);
        }
        return [.. chosen];
    }

    /// <summary>Searches the subsets that keep the first <paramref name="kept"/> members.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(int[] members, Matrix inverse, double[] slopes, double error, int kept)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        int n = members.Length;
        int free = n - kept;
        if (error < Errors[n] * Better)
        {
            Errors[n] = error;
            Subsets[n] = members;
        }
        // The inverse and the slopes cover the free members only. The most useful one heads the largest branch, where
        // its loss prunes most.
        double[] gain = Vec.Of(free, k => -slopes[k] * slopes[k] / inverse[k, k]);
        int[] order = Vec.Range(free);
        Array.Sort(gain, order);
        for (int position = free - 1; position >= 0; position--)
        {
            double childError = error - gain[position];
            // The branch holds the sizes from kept + position to n - 1, and no subset in it has a smaller error than
            // its head.
            bool promising = false;
            for (int k = kept + position; k < n && !promising; k++)
                promising = childError < Errors[k] * Better;
            if (!promising)
                continue;
            int dropped = order[position];
            int size = free - position - 1;
            int[] child = new int[n - 1];
            Array.Copy(members, child, kept);
            for (int k = 0; k < free - 1; k++)
                child[kept + k] = members[kept + order[k < position ? k : k + 1]];

            // Sweeping the dropped predictor out gives the child's inverse and slopes without a new fit.
            var childInverse = new Matrix(size, size);
            double[] childSlopes = new double[size];
            for (int a = 0; a < size; a++)
            {
                int row = order[position + 1 + a];
                double factor = inverse[row, dropped] / inverse[dropped, dropped];
                childSlopes[a] = slopes[row] - factor * slopes[dropped];
                for (int b = 0; b < size; b++)
                {
                    int column = order[position + 1 + b];
                    childInverse[a, b] = inverse[row, column] - factor * inverse[dropped, column];
                }
            }
            Visit(child, childInverse, childSlopes, childError, kept + position);
        }
    }
}
