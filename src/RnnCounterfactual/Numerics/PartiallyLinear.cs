namespace RnnCounterfactual;

/// <summary>Robinson's profile least squares for y = b'x + h(z), with a local constant Gaussian kernel for h.</summary>
internal static class PartiallyLinear
{
    /// <summary>Fits on the first periods, as many as <paramref name="y"/> has, with the bandwidth that best predicts a period left out.</summary>
    /// <param name="x">The linear predictors, by all periods.</param>
    /// <param name="z">The kernel's predictors, by all periods.</param>
    /// <param name="y">The response.</param>
    /// <param name="curve">Receives h for all periods.</param>
    public static LinearFit Fit(Matrix x, Matrix z, double[] y, Span<double> curve)
    {
        int n = y.Length;
        double[] sd = Vec.Of(z.Rows, k => Stats.Sd(z[k][..n].ToArray()));
        Matrix distance = Matrix.Of(z.Columns, n, (t, s) => Enumerable.Range(0, z.Rows).Sum(k => Math.Pow((z[k, t] - z[k, s]) / sd[k], 2)));
        Matrix known = x.Slice(0, n);
        var fits = new[] { 0.25, 0.35, 0.5, 0.7, 1, 1.5, 2.5 }.Select(multiple =>
        {
            Matrix smoother = Smoother(distance, multiple * Math.Pow(n, -1.0 / (4 + z.Rows))), own = smoother.TopRows(n);
            Matrix rest = known.Minus(known.TimesTransposed(own));
            double[] target = Vec.Minus(y, own.Times(y)), slopes = new Cholesky(rest.Gram()).Solve(rest.Times(target));
            return (Slopes: slopes, Error: Vec.SumOfSquares(Vec.Minus(target, rest.Combine(slopes))), Curve: smoother.Times(Vec.Minus(y, known.Combine(slopes))));
        }).ToArray();
        var best = fits[Vec.ArgMin([.. fits.Select(f => f.Error)])];
        best.Curve.CopyTo(curve);
        return new LinearFit(0, best.Slopes);
    }

    /// <summary>Kernel weights that sum to one, and leave out the period itself.</summary>
    private static Matrix Smoother(Matrix distance, double bandwidth)
    {
        Matrix weights = distance.Copy();
        for (int t = 0; t < weights.Rows; t++)
        {
            if (t < weights.Columns)
                weights[t, t] = double.PositiveInfinity;
            double nearest = weights.Row(t).Min(), total = 0;
            foreach (ref double w in weights[t])
                total += w = Math.Exp((nearest - w) / (2 * bandwidth * bandwidth));
            Vec.Scale(weights[t], 1 / total);
        }
        return weights;
    }
}
