namespace RnnCounterfactual;

/// <summary>
/// Equation 5 of Cengiz and Tekguc for one cell: min (z - base)' W^-1 (z - base) subject to A g(z) = 0, where g undoes the
/// transform. Without a transform that is a projection. With one, the projection is repeated on the linearised constraints
/// until it stands still, which is the first-order condition.
/// </summary>
internal sealed class Projection
{
    private const int MostSteps = 5000;

    private readonly Hierarchy hierarchy;
    private readonly Transform transform;
    private readonly double[] variances;
    private readonly Matrix? covariance;
    private readonly bool nonNegative;
    private readonly (int Series, double Coefficient)[][] rows;
    private readonly int[] independent;
    private readonly (int Row, double Coefficient)[][] columns;
    private readonly double[] ones;
    private readonly Cholesky linear;

    /// <param name="hierarchy">The constraints.</param>
    /// <param name="transform">The scale of the values.</param>
    /// <param name="variances">The diagonal of W.</param>
    /// <param name="covariance">All of W, if it is not diagonal.</param>
    /// <param name="nonNegative">Whether the result must be at least zero; only without a transform.</param>
    public Projection(Hierarchy hierarchy, Transform transform, double[] variances, Matrix? covariance, bool nonNegative)
    {
        (this.hierarchy, this.transform, this.variances, this.covariance, this.nonNegative) = (hierarchy, transform, variances, covariance, nonNegative);
        ones = Vec.Of(variances.Length, _ => 1.0);
        // A crossed hierarchy states some constraints twice over.
        (int, double)[][] ColumnsOf((int Series, double Coefficient)[][] of)
        {
            var bySeries = of.SelectMany((terms, row) => terms.Select(t => (t.Series, Entry: (row, t.Coefficient)))).ToLookup(t => t.Series, t => t.Entry);
            return Vec.Of(variances.Length, s => bySeries[s].ToArray());
        }
        var all = new Cholesky(DiagonalNormal(hierarchy.Constraints.Count, ColumnsOf([.. hierarchy.Constraints]), ones, ones), 1e-9);
        independent = Vec.Where(hierarchy.Constraints.Count, all.Keeps);
        rows = hierarchy.Constraints.Pick(independent);
        columns = ColumnsOf(rows);
        linear = Normal(ones);
    }

    /// <summary>The reconciled values, on the transformed scale; null if the search fails or a constraint does not hold to 1e-9.</summary>
    public double[]? Apply(double[] values)
    {
        double[]? z = ReferenceEquals(transform, Transform.None) ? Bounded(Project(Project(values))) : Iterate(values);
        if (z is null)
            return null;
        double[] levels = Array.ConvertAll(z, v => transform.Inverse(v));
        double rounding = ReferenceEquals(transform, Transform.None) ? 1e-12 * values.Max(Math.Abs) : 0;
        return Enumerable.Range(0, hierarchy.Constraints.Count).All(c => hierarchy.Check(c, levels) is var (gap, size) && Math.Abs(gap) <= 1e-9 * size + rounding) ? z : null;
    }

    private static Matrix DiagonalNormal(int size, (int Row, double Coefficient)[][] columns, double[] variances, double[] slopes)
    {
        var normal = new Matrix(size, size);
        for (int s = 0; s < columns.Length; s++)
        {
            foreach (var (a, first) in columns[s])
            {
                foreach (var (b, second) in columns[s])
                    normal[a, b] += first * second * variances[s] * slopes[s] * slopes[s];
            }
        }
        return normal;
    }

    /// <summary>J W J', where J is A with its columns scaled by the slopes.</summary>
    private Cholesky Normal(double[] slopes)
    {
        if (covariance is null)
            return new Cholesky(DiagonalNormal(rows.Length, columns, variances, slopes), 1e-16);
        var spread = new Matrix(rows.Length, variances.Length);
        for (int a = 0; a < rows.Length; a++)
            Array.ForEach(rows[a], t => Vec.AddScaled(spread[a], t.Coefficient * slopes[t.Series], covariance[t.Series]));
        return new Cholesky(Matrix.Of(rows.Length, rows.Length, (a, b) => rows[b].Sum(t => t.Coefficient * slopes[t.Series] * spread[a, t.Series])), 1e-16);
    }

    /// <summary>W J' (J W J')^-1 A levels: the smallest move that takes the linearised constraints from A levels to zero.</summary>
    private double[] Correction(double[] levels, double[] slopes, Cholesky normal)
    {
        double[] multipliers = normal.Solve(Vec.Of(rows.Length, a => hierarchy.Check(independent[a], levels).Gap)), pull = new double[levels.Length];
        for (int a = 0; a < rows.Length; a++)
        {
            foreach (var (s, coefficient) in rows[a])
                pull[s] += multipliers[a] * coefficient * slopes[s] * (covariance is null ? variances[s] : 1);
        }
        return covariance?.Times(pull) ?? pull;
    }

    /// <summary>Applied twice, it also removes the rounding of the first pass.</summary>
    private double[] Project(double[] values) => Vec.Minus(values, Correction(values, ones, linear));

    /// <summary>The bounds' multipliers solve a non-negative least-squares problem in P, the projection of W.</summary>
    private double[]? Bounded(double[] projected)
    {
        if (!nonNegative || projected.All(v => v >= 0))
            return projected;
        double size = projected.Max(Math.Abs);
        double[] root = Array.ConvertAll(variances, Math.Sqrt);
        double[] Row(int s) => Project(covariance?.Row(s) ?? Vec.Of(ones.Length, k => k == s ? variances[s] : 0));
        double unit = size / root.Max();
        var dual = new ActiveSet(Vec.Of(ones.Length, s => -projected[s] / root[s] / unit), s => [.. Row(s).Select((p, k) => p / root[s] / root[k])], nonNegative: true);
        dual.Solve(0);
        foreach (int s in Vec.Where(ones.Length, s => dual.Solution[s] > 0))
            Vec.AddScaled(projected, dual.Solution[s] * unit / root[s], Row(s));
        return dual.Converged ? hierarchy.BottomUp(Array.ConvertAll(projected, v => v < 1e-11 * size ? 0 : v)) : null;
    }

    private double[]? Iterate(double[] start)
    {
        double[] z = [.. start], previous = new double[z.Length];
        double damping = 1, scale = ReferenceEquals(transform, Transform.Log) ? 1 : start.Max(Math.Abs) + 1e-300;
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            double[] levels = new double[z.Length], slopes = new double[z.Length];
            for (int s = 0; s < z.Length; s++)
            {
                slopes[s] = transform.Slope(z[s], levels[s] = transform.Inverse(z[s]));
                levels[s] += slopes[s] * (start[s] - z[s]);
            }
            double[] step = Vec.Minus(Vec.Minus(start, Correction(levels, slopes, Normal(slopes))), z);
            double length = step.Max(Math.Abs);
            if (!double.IsFinite(step.Sum()))
                return null;
            // Strong curvature makes full steps swing to and fro.
            damping = Vec.Dot(step, previous) < -0.5 * Vec.SumOfSquares(previous) ? damping / 2 : Math.Min(1, damping * 1.05);
            Vec.AddScaled(z, length < 1e-9 * scale ? 1 : Math.Min(damping, 0.5 * scale / length), step);
            if (length < 1e-9 * scale)
                return z;
            previous = step;
        }
        return null;
    }
}
