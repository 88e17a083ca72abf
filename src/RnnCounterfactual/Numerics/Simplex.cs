namespace RnnCounterfactual.Numerics;

/// <summary>
/// Least squares on the simplex: min |X'w - y|^2 + ridge |w|^2 over w >= 0 with sum 1, where the rows of X are donors.
/// One instance serves many targets, which share the donors' Gram matrix.
/// </summary>
internal sealed class Simplex
{
    // The problem is scaled by the nearest donor's squared distance, but by no less than this share of the farthest's.
    private const double LeastUnit = 1e-6;

    // From this many donors, and this many for each observation, a ridge is solved among the observations.
    private const int ManyDonors = 40;
    private const int ManyPerObservation = 3;

    private readonly Matrix donors;
    private readonly double[] centre;
    private readonly double[] squares;
    private readonly double[]?[] gram;
    private readonly bool intercept;

    /// <param name="donors">Donors by observations.</param>
    /// <param name="intercept">Whether the fit may differ from the target by a constant.</param>
    public Simplex(Matrix donors, bool intercept = false)
    {
        this.donors = donors.Copy();
        this.intercept = intercept;
        if (intercept)
            this.donors.CentreRows();
        centre = this.donors.CentreColumns();
        squares = Vec.Of(donors.Rows, j => Vec.SumOfSquares(this.donors[j]));
        gram = new double[donors.Rows][];
    }

    /// <param name="target">The series to match.</param>
    /// <param name="ridge">The penalty on the squared weights.</param>
    /// <param name="without">A donor to leave out, or -1.</param>
    /// <param name="precision">Divides the ridge, donor by donor.</param>
    public double[] Weights(ReadOnlySpan<double> target, double ridge = 0, int without = -1, double[]? precision = null)
    {
        double[] y = target.ToArray();
        if (intercept)
            Vec.Centre(y);
        Vec.AddScaled(y, -1, centre);
        bool isWide = donors.Rows >= Math.Max(ManyDonors, ManyPerObservation * donors.Columns);
        double[] Counted() => Vec.Of(donors.Rows, j => j == without ? 0 : precision?[j] ?? 1);
        double[]? quick = isWide && ridge > 0 ? new RidgeSimplex(donors, y, ridge, Counted()).Weights() : null;
        return quick ?? ByActiveSet(y, ridge, without, precision);
    }

    private double[] ByActiveSet(double[] y, double ridge, int without, double[]? precision)
    {
        // With D the donors less the target, the weights are proportional to the minimiser over u >= 0 of
        // |D'u|^2 + (sum(u) - 1)^2. Scaling each u_j by its donor's distance gives the Gram matrix a unit diagonal.
        int n = donors.Rows;
        double[] cross = donors.Times(y);
        double[] scale = new double[n];
        double yy = Vec.SumOfSquares(y);
        double nearest = double.MaxValue;
        double farthest = 0;
        for (int j = 0; j < n; j++)
        {
            scale[j] = Math.Max(squares[j] - 2 * cross[j] + yy, 0) + ridge / (precision?[j] ?? 1);
            if (j != without)
            {
                nearest = Math.Min(nearest, scale[j]);
                farthest = Math.Max(farthest, scale[j]);
            }
        }
        double unit = farthest > 0 ? Math.Max(nearest, LeastUnit * farthest) : 1;
        for (int j = 0; j < n; j++)
            scale[j] = j == without ? 0 : 1 / Math.Sqrt(scale[j] / unit + 1);

        double[] GramRow(int j)
        {
            double[] shared = gram[j] ??= donors.Times(donors[j]);
            double own = yy + unit - cross[j];
            double factor = scale[j] / unit;
            double[] row = new double[n];
            for (int k = 0; k < n; k++)
                row[k] = (shared[k] - cross[k] + own) * scale[k] * factor;
            row[j] = 1;
            return row;
        }

        var solver = new ActiveSet(scale, GramRow, nonNegative: true);
        solver.Solve(0);
        if (!solver.Converged)
            throw new InputException(
                "The simplex weights did not converge: the donors' series differ too much in scale. "
                    + "Try a log transform."
            );
        double total = Vec.Dot(solver.Solution, scale);
        return Vec.Of(n, j => solver.Solution[j] * scale[j] / total);
    }
}
