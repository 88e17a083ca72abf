using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>Local polynomial regressions at the cutoff, on the rows of one side of it.</summary>
/// <param name="Rows">The rows, nearest to the cutoff first.</param>
/// <param name="X">Their running variable less the cutoff.</param>
/// <param name="Y">Their outcomes.</param>
/// <param name="Kernel">The kernel.</param>
internal sealed record CutoffSide(int[] Rows, double[] X, double[] Y, DiscontinuityKernel Kernel)
{
    // As in rdrobust.
    private const int Neighbours = 3;

    // A kernel gives no weight at the bandwidth itself, so a bandwidth reaches a little past its last row.
    private const double Margin = 1e-3;

    public string Name => X[^1] < 0 ? "below" : "above";

    public int DistinctValues => X.Distinct().Count();

    public double Range => Math.Abs(X[^1]);

    public int Within(double bandwidth) => X.Count(x => Weight(x / bandwidth) > 0);

    /// <summary>The smallest bandwidth that gives weight to so many distinct values.</summary>
    public double Reach(int distinct) => Math.Abs(X.Distinct().Take(distinct).Last()) * (1 + Margin);

    /// <summary>The weights on the outcomes that give one coefficient of a local polynomial.</summary>
    public double[] Smoother(int order, int coefficient, double bandwidth)
    {
        int count = Within(bandwidth);
        Matrix powers = Matrix.Of(count, order + 1, (r, k) => Math.Pow(X[r] / bandwidth, k));
        Matrix weighted = powers.ScaleRows(Vec.Of(count, r => Weight(X[r] / bandwidth)));
        var normal = new Cholesky(weighted.Transpose().Times(powers), 1e-14);
        InputException.Unless(
            normal.Rank > order && count > order + 1,
            $"Within the bandwidth {Wording.Short(bandwidth)}, there are too few distinct values {Name} the "
                + $"cutoff for a local fit ({Wording.Count(count, "row")}). Set a wider bandwidth.",
            "bandwidth"
        );

        // The powers are of x / bandwidth, which the selector undoes.
        double[] selector = Vec.Scatter(order + 1, [coefficient], [Math.Pow(bandwidth, -coefficient)]);
        return [.. weighted.Times(normal.Solve(selector)), .. new double[X.Length - count]];
    }

    /// <summary>
    /// Each outcome less the mean of its three nearest neighbours within a bandwidth, ties included, scaled to the
    /// noise's size.
    /// </summary>
    public double[] Residuals(double bandwidth)
    {
        int count = Within(bandwidth);
        double[] totals = new double[count + 1];
        for (int r = 0; r < count; r++)
            totals[r + 1] = totals[r] + Y[r] - Y[0];

        // The first and last row that tie with each.
        int[] firstTie = new int[count];
        int[] lastTie = new int[count];
        for (int r = 0; r < count; r++)
            firstTie[r] = r > 0 && X[r] == X[r - 1] ? firstTie[r - 1] : r;
        for (int r = count - 1; r >= 0; r--)
            lastTie[r] = r < count - 1 && X[r] == X[r + 1] ? lastTie[r + 1] : r;

        double[] residuals = new double[X.Length];
        for (int r = 0; r < count; r++)
        {
            int from = firstTie[r];
            int to = lastTie[r];
            while (to - from < Math.Min(Neighbours, count - 1))
            {
                double inward = from > 0 ? Math.Abs(X[r] - X[from - 1]) : double.MaxValue;
                double outward = to < count - 1 ? Math.Abs(X[to + 1] - X[r]) : double.MaxValue;
                if (inward <= outward)
                    from = firstTie[from - 1];
                if (outward <= inward)
                    to = lastTie[to + 1];
            }
            double neighbours = to - from;
            double own = Y[r] - Y[0];
            double neighbourMean = (totals[to + 1] - totals[from] - own) / neighbours;
            residuals[r] = Math.Sqrt(neighbours / (neighbours + 1)) * (own - neighbourMean);
        }
        return residuals;
    }

    public double Variance(double[] smoother, double bandwidth) =>
        smoother.Zip(Residuals(bandwidth), (l, e) => l * l * e * e).Sum();

    private double Weight(double u) =>
        Math.Abs(u) > 1
            ? 0
            : Kernel switch
            {
                DiscontinuityKernel.Uniform => 1,
                DiscontinuityKernel.Epanechnikov => 1 - u * u,
                _ => 1 - Math.Abs(u),
            };
}
