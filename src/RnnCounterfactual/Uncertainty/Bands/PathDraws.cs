using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>
/// Draws of a path's error, against which its tests are calibrated. The real path is judged by the spread of draws that
/// it has no part in. So each draw is judged by those that share no unit with it.
/// </summary>
/// <param name="Errors">Draws by horizons.</param>
/// <param name="Units">The units that each draw treats; null where the draws are resamples.</param>
internal sealed record PathDraws(Matrix Errors, int[][]? Units)
{
    // With fewer for each horizon, their spread is too rough. Draws overlap that much only where each averages many
    // units.
    private const int OthersPerHorizon = 4;

    // The work grows with the square of the draws, and this many resolve a p-value of 0.002.
    private const int MostDraws = 499;

    /// <summary>
    /// The size of each draw, by a measure that is given the draw and the mean square and products of the others.
    /// </summary>
    /// <param name="contrasts">Which combinations of the horizons to look at.</param>
    /// <param name="size">The measure.</param>
    public double[] Sizes(Matrix contrasts, Func<double[], Matrix, double> size)
    {
        Matrix values = Errors.TopRows(Math.Min(Errors.Rows, MostDraws)).TimesTransposed(contrasts);
        return Vec.Of(values.Rows, draw => size(values.Row(draw), Moments(values.PickRows(Others(draw, values)))));
    }

    /// <summary>The same for the real path.</summary>
    public double SizeOf(double[] real, Matrix contrasts, Func<double[], Matrix, double> size) =>
        size(real, Moments(Errors.TimesTransposed(contrasts)));

    private static Matrix Moments(Matrix rows) => rows.Transpose().Gram().Map(sum => sum / rows.Rows);

    private int[] Others(int draw, Matrix values)
    {
        int[] all = Vec.RangeWithout(values.Rows, draw);
        if (Units is null)
            return all;
        HashSet<int> own = [.. Units[draw]];
        int[] apart = Array.FindAll(all, other => !Units[other].Any(own.Contains));
        return apart.Length >= OthersPerHorizon * values.Columns ? apart : all;
    }
}
