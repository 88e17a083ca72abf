namespace RnnCounterfactual;

/// <summary>Local polynomial regressions at the cutoff, on the rows of one side of it.</summary>
/// <param name="Rows">The rows, nearest to the cutoff first.</param>
/// <param name="X">Their running variable less the cutoff.</param>
/// <param name="Y">Their outcomes.</param>
/// <param name="Kernel">The kernel.</param>
internal sealed record CutoffSide(int[] Rows, double[] X, double[] Y, DiscontinuityKernel Kernel)
{
    public double Range => Math.Abs(X[^1]);

    public int Within(double bandwidth) => X.Count(x => Weight(x / bandwidth) > 0);

    /// <summary>The smallest bandwidth that gives weight to so many distinct values.</summary>
    public double Reach(int distinct) => Math.Abs(X.Distinct().Take(distinct).Last()) * (1 + 1e-3);

    /// <summary>The weights on the outcomes that give one coefficient of a local polynomial.</summary>
    public double[] Smoother(int order, int coefficient, double bandwidth)
    {
        int count = Within(bandwidth);
        Matrix powers = Matrix.Of(count, order + 1, (r, k) => Math.Pow(X[r] / bandwidth, k)), weighted = Matrix.Of(count, order + 1, (r, k) => powers[r, k] * Weight(X[r] / bandwidth));
        var normal = new Cholesky(weighted.Transpose().Times(powers), 1e-14);
        InputException.Unless(normal.Rank > order && count > order + 1, $"Within the bandwidth {Text.Short(bandwidth)}, there are too few distinct values {(X[^1] < 0 ? "below" : "above")} " +
            $"the cutoff for a local fit ({Text.Count(count, "row")}). Set a wider --bandwidth.");
        double[] row = weighted.Times(normal.Solve(Vec.Of(order + 1, k => k == coefficient ? Math.Pow(bandwidth, -k) : 0)));
        return [.. row, .. new double[X.Length - count]];
    }

    /// <summary>Each outcome less the mean of its three nearest neighbours within a bandwidth, ties included, scaled to the noise's size.</summary>
    public double[] Residuals(double bandwidth)
    {
        int count = Within(bandwidth);
        double[] totals = new double[count + 1];
        for (int r = 0; r < count; r++)
            totals[r + 1] = totals[r] + Y[r] - Y[0];
        int[] first = new int[count], last = new int[count];
        for (int r = 0, back = count - 1; r < count; r++, back--)
            (first[r], last[back]) = (r > 0 && X[r] == X[r - 1] ? first[r - 1] : r, back < count - 1 && X[back] == X[back + 1] ? last[back + 1] : back);
        return Vec.Of(X.Length, r =>
        {
            if (r >= count)
                return 0;
            int from = first[r], to = last[r];
            while (to - from < Math.Min(3, count - 1))
            {
                double inward = from > 0 ? Math.Abs(X[r] - X[from - 1]) : double.MaxValue, outward = to < count - 1 ? Math.Abs(X[to + 1] - X[r]) : double.MaxValue;
                (from, to) = (inward <= outward ? first[from - 1] : from, outward <= inward ? last[to + 1] : to);
            }
            double neighbours = to - from, own = Y[r] - Y[0];
            return Math.Sqrt(neighbours / (neighbours + 1)) * (own - (totals[to + 1] - totals[from] - own) / neighbours);
        });
    }

    public double Variance(double[] smoother, double bandwidth) => smoother.Zip(Residuals(bandwidth), (l, e) => l * l * e * e).Sum();

    private double Weight(double u) => Math.Abs(u) > 1 ? 0 : Kernel switch { DiscontinuityKernel.Uniform => 1, DiscontinuityKernel.Epanechnikov => 1 - u * u, _ => 1 - Math.Abs(u) };
}
