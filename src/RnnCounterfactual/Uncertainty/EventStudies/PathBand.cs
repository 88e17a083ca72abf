using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Uncertainty.EventStudies;

/// <summary>
/// The critical value of a band that covers a whole event study, from draws of its errors. Unlike
/// <see cref="Bands.SupT"/> it forms no covariance, so draws may have gaps, and the cost is linear in the path's length.
/// </summary>
internal static class PathBand
{
    // Enough for the critical value to within 2%. Half as many draws of the real kind need no simulation.
    private const int Simulations = 2000;

    /// <summary>
    /// Gives the value for a point whose spread has some degrees of freedom: the larger of a normal path's, under
    /// Student's t, and of that among the draws themselves.
    /// </summary>
    /// <param name="draws">Draws by points, with NaN where a draw lacks one.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="arePlacebos">Whether each draw is distributed as the real error is.</param>
    /// <param name="rng">The random multipliers.</param>
    public static Func<double, double> Critical(Matrix draws, double alpha, bool arePlacebos, Rng rng)
    {
        Matrix filled = draws.ZeroFilled();
        double[] inverseNorms = Vec.Of(draws.Columns, k =>
            Vec.Norm(filled.Column(k)) is > 0 and var norm ? 1 / norm : 0
        );
        Matrix unitColumns = filled.ScaleColumns(inverseNorms);

        if (draws.Rows >= Simulations / 2 && arePlacebos)
        {
            double critical = AmongDraws(draws, unitColumns, alpha);
            return _ => critical;
        }

        var multipliers = new Matrix(Simulations, draws.Rows, rng.Normals(Simulations * draws.Rows));
        Matrix paths = multipliers.Times(unitColumns);
        double normal = Stats.Quantile(Vec.Of(Simulations, path => paths.Row(path).Max(Math.Abs)), 1 - alpha);
        double pointwiseAlpha = Math.Min(alpha, Stats.TwoSidedP(normal));
        double amongDraws = arePlacebos ? AmongDraws(draws, unitColumns, alpha) : 0;
        return degrees => Math.Max(Stats.Critical(pointwiseAlpha, degrees), amongDraws);
    }

    /// <summary>The real path has no part in the spread that it is judged by, so each draw is judged by the others'.</summary>
    private static double AmongDraws(Matrix draws, Matrix unitColumns, double alpha)
    {
        int[] others = Vec.Of(draws.Columns, k => Stats.Observed(draws.Column(k)).Length - 1);
        double Standardised(double part, int k) => Math.Abs(part) * Math.Sqrt(others[k] / (1 - part * part));
        double Largest(int draw) =>
            unitColumns.Row(draw).Select(Standardised).Where(double.IsFinite).DefaultIfEmpty().Max();
        int needed = TestInversion.Needed(draws.Rows, alpha);
        return needed == 0 ? 0 : Vec.Of(draws.Rows, Largest).OrderDescending().ElementAt(needed - 1);
    }
}
