using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// Minimises b'(G + ridge I)b / 2 - c'b + penalty |b|_1 exactly, optionally over b >= 0, by a primal active-set method
/// with an updated Cholesky factor. It serves the lasso and the simplex. G must have a diagonal of order one. Its rows
/// are asked for only when a variable enters, and each call starts from the last solution.
/// </summary>
internal sealed class ActiveSet(double[] linear, Func<int, double[]> gramRow, bool nonNegative)
{
    // Keeps the factor definite when a dependent column enters. The long step that follows then pushes another column
    // out.
    private const double Jitter = 1e-13;

    // A variable enters if it violates optimality by more than the first. Rounding may leave up to the second.
    private const double Tolerance = 1e-11;
    private const double LooseTolerance = 1e-6;

    // A variable seldom enters more than twice, so only cycling reaches this many steps.
    private const int StepsPerVariable = 20;
    private const int SpareSteps = 100;

    // The margin gives a tie to the earlier column, however the data were rounded.
    private const double TieMargin = 1e-7;

    private readonly double[]?[] rows = new double[linear.Length][];
    private readonly double[] signs = new double[linear.Length];
    private readonly double[] slope = new double[linear.Length];
    private readonly double[] target = new double[linear.Length];
    private readonly List<int> active = [];
    private readonly List<double[]> factor = [];
    private double ridge = Jitter;

    public double[] Solution { get; } = new double[linear.Length];

    public bool Converged { get; private set; } = true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double penalty, double ridge = 0)
    {
        if (this.ridge != ridge + Jitter)
        {
            this.ridge = ridge + Jitter;
            int[] members = [.. active];
            active.Clear();
            factor.Clear();
            foreach (int j in members)
                Append(j);
        }
        Descend(penalty);
        for (int step = 0; step < SpareSteps + StepsPerVariable * linear.Length; step++)
        {
            int entering = WorstViolation(penalty);
            if (entering < 0)
                return;
            signs[entering] = Math.Sign(slope[entering]);
            Append(entering);
            Descend(penalty);
            if (signs[entering] == 0)
            {
                // It left again at once, which only rounding can cause.
                Converged &= Math.Abs(slope[entering]) - penalty < LooseTolerance;
                return;
            }
        }
        Converged = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int WorstViolation(double penalty)
    {
        linear.CopyTo(slope, 0);
        foreach (int j in active)
            Vec.AddScaled(slope, -Solution[j], rows[j]);
        int worst = -1;
        double largest = Tolerance;
        for (int j = 0; j < slope.Length; j++)
        {
            double excess = (nonNegative ? slope[j] : Math.Abs(slope[j])) - penalty;
            if (excess > largest && signs[j] == 0)
            {
                worst = j;
                largest = excess * (1 + TieMargin);
            }
        }
        return worst;
    }

    /// <summary>Moves to the minimum on the active face, dropping each variable that reaches zero on the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(double penalty)
    {
        while (active.Count > 0)
        {
            int n = active.Count;
            int blocking = -1;

            // The minimum on the face, by forward and back substitution.
            for (int k = 0; k < n; k++)
            {
                double pull = linear[active[k]] - penalty * signs[active[k]];
                target[k] = (pull - Vec.Dot(target.AsSpan(0, k), factor[k])) / factor[k][k];
            }
            for (int k = n - 1; k >= 0; k--)
            {
                target[k] /= factor[k][k];
                Vec.AddScaled(target.AsSpan(0, k), -target[k], factor[k]);
            }

            // The share of the way there at which the first variable reaches zero.
            double length = 1;
            for (int k = 0; k < n; k++)
            {
                if (target[k] * signs[active[k]] > 0)
                    continue;
                double now = Solution[active[k]];
                double reach = now == 0 ? 0 : now / (now - target[k]);
                if (reach <= length)
                {
                    blocking = k;
                    length = reach;
                }
            }
            for (int k = 0; k < n; k++)
                Solution[active[k]] += length * (target[k] - Solution[active[k]]);
            if (blocking < 0)
                return;
            Remove(blocking);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Append(int j)
    {
        double[] gram = rows[j] ??= gramRow(j);
        double[] row = new double[active.Count + 1];
        for (int k = 0; k < active.Count; k++)
            row[k] = (gram[active[k]] - Vec.Dot(row.AsSpan(0, k), factor[k])) / factor[k][k];
        row[^1] = Math.Sqrt(Math.Max(gram[j] + ridge - Vec.SumOfSquares(row), ridge));
        active.Add(j);
        factor.Add(row);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remove(int position)
    {
        Solution[active[position]] = signs[active[position]] = 0;
        active.RemoveAt(position);
        factor.RemoveAt(position);

        // Givens rotations make the factor triangular again.
        for (int k = position; k < factor.Count; k++)
        {
            double a = factor[k][k];
            double b = factor[k][k + 1];
            double r = Math.Sqrt(a * a + b * b);
            double c = a / r;
            double s = b / r;
            for (int i = k; i < factor.Count; i++)
            {
                double[] row = factor[i];
                (row[k], row[k + 1]) = (c * row[k] + s * row[k + 1], c * row[k + 1] - s * row[k]);
            }
        }
    }
}
