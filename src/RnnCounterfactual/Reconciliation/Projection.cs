using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Reconciliation;

/// <summary>
/// Equation 5 of Cengiz and Tekguc for one cell: min (z - base)' W^-1 (z - base) subject to A g(z) = 0, where g undoes
/// the transform. Without a transform that is a projection. With one, the projection is repeated on the linearised
/// constraints until it stands still, which is the first-order condition.
/// </summary>
internal sealed class Projection
{
    private const int MostSteps = 5000;
    private const double Tolerance = 1e-9;

    // Constraints have small whole coefficients, so a repeated one leaves far less than the first. Weights can differ
    // by many orders of magnitude, so nothing more is dropped once they enter.
    private const double Redundant = 1e-9;
    private const double WeightedPivot = 1e-16;

    // Rounding, as a share of the largest value: in a constraint's sum, and in a value that should be zero.
    private const double SumRounding = 1e-12;
    private const double ZeroRounding = 1e-11;

    // A step that undoes half of the last one halves the damping, which otherwise recovers by 5% a step.
    private const double Swing = -0.5;
    private const double Recovery = 1.05;
    private const double LongestStep = 0.5;

    private readonly Hierarchy hierarchy;
    private readonly Transform transform;
    private readonly double[] variances;
    private readonly Matrix? covariance;
    private readonly bool nonNegative;
    private readonly Hierarchy.Term[][] rows;
    private readonly int[] independent;
    private readonly (int Row, double Coefficient)[][] columns;
    private readonly double[] ones;
    private readonly Cholesky linear;

    /// <param name="hierarchy">The constraints.</param>
    /// <param name="transform">The scale of the values.</param>
    /// <param name="variances">The diagonal of W.</param>
    /// <param name="covariance">All of W, if it is not diagonal.</param>
    /// <param name="nonNegative">Whether the result must be at least zero; only without a transform.</param>
    public Projection(
        Hierarchy hierarchy,
        Transform transform,
        double[] variances,
        Matrix? covariance,
        bool nonNegative
    )
    {
        this.hierarchy = hierarchy;
        this.transform = transform;
        this.variances = variances;
        this.covariance = covariance;
        this.nonNegative = nonNegative;
        ones = Vec.Ones(variances.Length);

        // A crossed hierarchy states some constraints twice over.
        Matrix unweighted = DiagonalNormal(hierarchy.Constraints.Count, ColumnsOf(hierarchy.Constraints), ones, ones);
        var all = new Cholesky(unweighted, Redundant);
        independent = Vec.Where(hierarchy.Constraints.Count, all.Keeps);
        rows = hierarchy.Constraints.Pick(independent);
        columns = ColumnsOf(rows);
        linear = Normal(ones);
    }

    /// <summary>
    /// The reconciled values, on the transformed scale; null if the search fails or a constraint does not hold to 1e-9.
    /// </summary>
    public double[]? Apply(double[] values)
    {
        double[]? z = transform.IsNone ? Bounded(Project(Project(values))) : Iterate(values);
        if (z is null)
            return null;
        double rounding = transform.IsNone ? SumRounding * values.Max(Math.Abs) : 0;
        return hierarchy.Holds([.. z.Select(transform.Inverse)], rounding) ? z : null;
    }

    /// <summary>For each series, the constraints in which it stands.</summary>
    private (int Row, double Coefficient)[][] ColumnsOf(IReadOnlyList<Hierarchy.Term[]> constraints)
    {
        var bySeries = Vec.Of(variances.Length, _ => new List<(int, double)>());
        foreach (var (row, terms) in constraints.Index())
        {
            foreach (var (series, coefficient) in terms)
                bySeries[series].Add((row, coefficient));
        }
        return Array.ConvertAll(bySeries, entries => entries.ToArray());
    }

    private static Matrix DiagonalNormal(
        int size,
        (int Row, double Coefficient)[][] columns,
        double[] variances,
        double[] slopes
    )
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
            return new Cholesky(DiagonalNormal(rows.Length, columns, variances, slopes), WeightedPivot);

        var spread = new Matrix(rows.Length, variances.Length);
        for (int a = 0; a < rows.Length; a++)
        {
            foreach (var (series, coefficient) in rows[a])
                Vec.AddScaled(spread[a], coefficient * slopes[series], covariance[series]);
        }
        double Product(int a, int b) =>
            rows[b].Sum(term => term.Coefficient * slopes[term.Series] * spread[a, term.Series]);
        return new Cholesky(Matrix.Of(rows.Length, rows.Length, Product), WeightedPivot);
    }

    /// <summary>
    /// W J' (J W J')^-1 A levels: the smallest move that takes the linearised constraints from A levels to zero.
    /// </summary>
    private double[] Correction(double[] levels, double[] slopes, Cholesky normal)
    {
        double[] multipliers = normal.Solve(Vec.Of(rows.Length, a => hierarchy.Check(independent[a], levels).Gap));
        double[] pull = new double[levels.Length];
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
        double[] WeightRow(int s) => covariance?.Row(s) ?? Vec.Scatter(ones.Length, [s], [variances[s]]);
        double[] Row(int s) => Project(WeightRow(s));

        // The solver wants a unit diagonal and values of order one.
        double unit = size / root.Max();
        double[] shortfalls = Vec.Of(ones.Length, s => -projected[s] / root[s] / unit);
        double[] ScaledRow(int s) => [.. Row(s).Select((p, k) => p / root[s] / root[k])];
        var dual = new ActiveSet(shortfalls, ScaledRow, nonNegative: true);
        dual.Solve(0);
        foreach (int s in Vec.Where(ones.Length, s => dual.Solution[s] > 0))
            Vec.AddScaled(projected, dual.Solution[s] * unit / root[s], Row(s));
        return dual.Converged
            ? hierarchy.BottomUp(Array.ConvertAll(projected, v => v < ZeroRounding * size ? 0 : v))
            : null;
    }

    private double[]? Iterate(double[] start)
    {
        double[] z = [.. start];
        double[] previous = new double[z.Length];
        double damping = 1;
        double scale = transform.IsLog ? 1 : start.Max(Math.Abs) + 1e-300;
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            double[] levels = new double[z.Length];
            double[] slopes = new double[z.Length];
            for (int s = 0; s < z.Length; s++)
            {
                // The level that the start would have, on the tangent at z.
                double level = transform.Inverse(z[s]);
                slopes[s] = transform.Slope(z[s], level);
                levels[s] = level + slopes[s] * (start[s] - z[s]);
            }
            double[] projected = Vec.Minus(start, Correction(levels, slopes, Normal(slopes)));
            double[] step = Vec.Minus(projected, z);
            if (!double.IsFinite(step.Sum()))
                return null;
            double length = step.Max(Math.Abs);
            if (length < Tolerance * scale)
                return Vec.Plus(z, step);

            // Strong curvature makes full steps swing to and fro.
            bool swings = Vec.Dot(step, previous) < Swing * Vec.SumOfSquares(previous);
            damping = swings ? damping / 2 : Math.Min(1, damping * Recovery);
            Vec.AddScaled(z, Math.Min(damping, LongestStep * scale / length), step);
            previous = step;
        }
        return null;
    }
}
