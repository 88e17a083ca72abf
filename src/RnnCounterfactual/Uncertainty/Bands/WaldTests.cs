using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>
/// Wald tests on an effect path: chi-squared for a known covariance, and Hotelling's F for an estimated one. Where it
/// comes from draws, whose tails may be far from normal, the p-value is at least the path's rank among them.
/// </summary>
internal static class WaldTests
{
    /// <summary>A horizon with less than this share of its variance left by the earlier ones depends on them.</summary>
    public const double Singular = 1e-9;

    /// <param name="path">The path.</param>
    /// <param name="before">The positions of the horizons before treatment.</param>
    /// <param name="after">And of those after it.</param>
    public static Table Of(EffectPath path, int[] before, int[] after)
    {
        string[] columns = ["hypothesis", "statistic", "df", "p_value"];
        if (path.Formulas is { } formulas)
            return new Table("wald-tests", columns, [.. formulas.Tests(after)]);

        int n = path.Horizons.Count;
        Matrix identity = Matrix.Identity(n);
        Matrix effects = identity.PickRows(after);
        Matrix changes = identity.PickRows(after[1..]).Minus(identity.PickRows(after[..^1]));
        (string Name, Matrix Contrasts)[] hypotheses =
        [
            ("no effect", effects),
            ("constant effect", changes),
            ("no pre-trend", identity.PickRows(before)),
        ];
        object?[][] rows =
        [
            .. hypotheses.Where(h => h.Contrasts.Rows > 0).Select(h => Test(path, h.Name, h.Contrasts)),
        ];
        return new Table("wald-tests", columns, rows);
    }

    /// <summary>The p-value of all the estimates being equal; null where their covariance is singular.</summary>
    public static double? AllEqual(EffectPath path)
    {
        Matrix changes = Matrix.Identity(path.Horizons.Count).Differences().Transpose();
        return (double?)Test(path, "all equal", changes)[^1];
    }

    /// <summary>Tests that each row of the contrasts, times the path, is zero.</summary>
    private static object?[] Test(EffectPath path, string hypothesis, Matrix contrasts)
    {
        int k = contrasts.Rows;
        var variance = new Cholesky(contrasts.Times(path.Variance).TimesTransposed(contrasts), Singular);
        if (variance.Rank < k || path.Draws <= k)
            return [hypothesis, null, k, null];

        double[] values = contrasts.Times([.. path.Estimates]);
        double statistic = Math.Max(0, Vec.Dot(values, variance.Solve(values)));
        double below = path.Draws is { } m
            ? FisherSnedecor.CDF(k, m - k, statistic * (m - k) / (k * (m - 1.0)))
            : ChiSquared.CDF(k, statistic);
        double rank = path.Errors is null ? 0 : RankAmong(values, contrasts, path.Errors);
        return [hypothesis, statistic, k, Math.Max(1 - below, rank)];
    }

    /// <summary>
    /// The share of the draws, and of the real path among them, that lie at least as far out as it does.
    /// </summary>
    private static double RankAmong(double[] real, Matrix contrasts, PathDraws draws)
    {
        // Where the others do not span a draw, it lies infinitely far out.
        static double Distance(double[] values, Matrix moments) =>
            new Cholesky(moments, Singular) is var root && root.Rank == values.Length
                ? Vec.Dot(values, root.Solve(values))
                : double.PositiveInfinity;
        double own = draws.SizeOf(real, contrasts, Distance);
        double[] others = draws.Sizes(contrasts, Distance);
        return (1.0 + others.Count(distance => distance >= own)) / (1 + others.Length);
    }
}
