namespace RnnCounterfactual.Numerics;

/// <summary>Robinson's profile least squares for y = b'x + h(z), with a local constant Gaussian kernel for h.</summary>
internal static class PartiallyLinear
{
    // The bandwidths to try, as multiples of the rule of thumb n^(-1 / (4 + d)).
    private static readonly double[] BandwidthMultiples = [0.25, 0.35, 0.5, 0.7, 1, 1.5, 2.5];

    /// <summary>
    /// Fits on the first periods, as many as <paramref name="y"/> has, with the bandwidth that best predicts a period
    /// left out.
    /// </summary>
    /// <param name="x">The linear predictors, by all periods.</param>
    /// <param name="z">The kernel's predictors, by all periods.</param>
    /// <param name="y">The response.</param>
    /// <param name="curve">Receives h for all periods.</param>
    public static LinearFit Fit(Matrix x, Matrix z, double[] y, Span<double> curve)
    {
        int n = y.Length;
        Matrix distances = SquaredDistances(z, n);
        Matrix known = x.Slice(0, n);
        double ruleOfThumb = Math.Pow(n, -1.0 / (4 + z.Rows));

        Candidate FitWith(double multiple)
        {
            Matrix smoother = Smoother(distances, multiple * ruleOfThumb);
            Matrix inSample = smoother.TopRows(n);

            // The slopes come from what the kernel leaves of the response and of the linear predictors.
            Matrix restOfX = known.Minus(known.TimesTransposed(inSample));
            double[] restOfY = Vec.Minus(y, inSample.Times(y));
            double[] slopes = new Cholesky(restOfX.Gram()).Solve(restOfX.Times(restOfY));

            double error = Vec.SquaredDistance(restOfY, restOfX.Combine(slopes));
            return new Candidate(slopes, smoother.Times(Vec.Minus(y, known.Combine(slopes))), error);
        }

        Candidate[] candidates = Array.ConvertAll(BandwidthMultiples, FitWith);
        Candidate best = candidates[Vec.ArgMin([.. candidates.Select(candidate => candidate.Error)])];
        best.Curve.CopyTo(curve);
        return new LinearFit(0, best.Slopes);
    }

    /// <summary>Every period by the first n, with each predictor in its own standard deviations.</summary>
    private static Matrix SquaredDistances(Matrix z, int n)
    {
        double[] sd = Vec.Of(z.Rows, k => Stats.Sd(z[k][..n].ToArray()));
        double Between(int t, int s) => Enumerable.Range(0, z.Rows).Sum(k => Math.Pow((z[k, t] - z[k, s]) / sd[k], 2));
        return Matrix.Of(z.Columns, n, Between);
    }

    /// <summary>Kernel weights that sum to one, and leave out the period itself.</summary>
    private static Matrix Smoother(Matrix distance, double bandwidth)
    {
        Matrix weights = distance.Copy();
        for (int t = 0; t < weights.Rows; t++)
        {
            if (t < weights.Columns)
                weights[t, t] = double.PositiveInfinity;
            double nearest = weights.Row(t).Min();
            double total = 0;
            foreach (ref double w in weights[t])
            {
                w = Math.Exp((nearest - w) / (2 * bandwidth * bandwidth));
                total += w;
            }
            Vec.Scale(weights[t], 1 / total);
        }
        return weights;
    }

    private sealed record Candidate(double[] Slopes, double[] Curve, double Error);
}
