using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>The critical value of a band that covers a whole path.</summary>
internal static class SupT
{
    // Enough for the critical value to two decimals.
    private const int Simulations = 20_000;

    /// <summary>
    /// The value for some horizons: that of a normal path, or that of the path's own draws if it is larger.
    /// </summary>
    public static double Critical(EffectPath path, int[] horizons, double alpha, int seed)
    {
        double simulated = Simulated(path.VarianceOf(horizons), alpha, path.Degrees, new Rng(seed, Streams.SupT));
        double amongDraws = path.Errors is { } draws
            ? AmongDraws(draws, Matrix.Identity(path.Horizons.Count).PickRows(horizons), alpha)
            : 0;
        return Math.Max(Stats.Critical(alpha, path.Degrees), Math.Max(simulated, amongDraws));
    }

    /// <summary>
    /// The 1 - alpha quantile of the largest standardised deviation. An estimated covariance makes the draws
    /// t-distributed.
    /// </summary>
    private static double Simulated(Matrix variance, double alpha, double degrees, Rng rng)
    {
        double[] sd = Array.ConvertAll(variance.Diagonal(), Math.Sqrt);
        double Correlation(int h, int k) => sd[h] * sd[k] > 0 ? variance[h, k] / (sd[h] * sd[k]) : 0;
        Matrix root = new Cholesky(Matrix.Of(sd.Length, sd.Length, Correlation), WaldTests.Singular).Lower;
        var independent = new Matrix(Simulations, sd.Length, rng.Normals(Simulations * sd.Length));
        Matrix deviations = independent.TimesTransposed(root);
        double[] largest = Vec.Of(Simulations, q => deviations.Row(q).Max(Math.Abs));
        double normalCritical = Stats.Quantile(largest, 1 - alpha);
        return Stats.Critical(Stats.TwoSidedP(normalCritical), degrees);
    }

    /// <summary>
    /// The same quantile among the draws themselves. With too few draws for that rank it is the largest.
    /// </summary>
    private static double AmongDraws(PathDraws draws, Matrix horizons, double alpha)
    {
        static double Largest(double[] errors, Matrix moments) =>
            Vec.Of(errors.Length, h => Math.Abs(errors[h]) / Math.Sqrt(moments[h, h]))
                .Where(double.IsFinite)
                .DefaultIfEmpty()
                .Max();
        double[] sizes = draws.Sizes(horizons, Largest);
        int needed = Math.Max(1, TestInversion.Needed(sizes.Length, alpha));
        return sizes.OrderDescending().ElementAt(needed - 1);
    }
}
