using RnnCounterfactual.Numerics;
using RnnCounterfactual.Results;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.Bands;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>An outcome's tests among several that one method was run on.</summary>
/// <param name="HolmPValue">Its p-value, adjusted by Holm (1979).</param>
/// <param name="StepDownPValue">
/// The same with the outcomes' correlation (Romano and Wolf 2005); NaN, like the next two, where that is not known.
/// </param>
/// <param name="JointStatistic">Wald's statistic of no effect on any outcome.</param>
/// <param name="JointPValue">Its p-value.</param>
public sealed record OutcomeFamily(double HolmPValue, double StepDownPValue, double JointStatistic, double JointPValue)
{
    // So many normal draws give a p-value to about 0.001.
    private const int NormalDraws = 200_000;

    /// <summary>The tests of each of some analyses, which all have an inference.</summary>
    internal static OutcomeFamily[] Of(Analysis[] analyses, int seed)
    {
        double alpha = analyses[0].Inference!.Alpha;
        double[] plain = Array.ConvertAll(analyses, own => own.Inference!.Interval.PValue);
        int[] order = [.. Vec.Range(plain.Length).OrderBy(k => plain[k])];
        double[] holm = Rising(order, (rank, k) => (plain.Length - rank) * plain[k]);

        double[] stepDown = Vec.Filled(plain.Length, double.NaN);
        var (statistic, pValue) = (double.NaN, double.NaN);
        if (SharedBlocks.Overall(analyses) is { } influences)
        {
            Matrix covariance = LinearEstimate.Covariance(influences);
            var rng = new Rng(seed, Streams.Multipliers);
            Matrix draws = Matrix
                .Of(NormalDraws, plain.Length, (_, _) => rng.Normal())
                .TimesTransposed(new Cholesky(covariance).Lower);
            double[] errors = Array.ConvertAll(influences, own => own.StandardError);
            double[] effects = Vec.Of(plain.Length, k => Discounted(analyses[k], Stats.Critical(alpha) * errors[k]));
            stepDown = StepDown(effects, errors, draws, plain);
            (_, statistic, _, pValue) = PublishedTest.ByChiSquared([
                .. influences.Select((own, k) => own with { Value = effects[k] }),
            ]);
        }
        else if (SharedBlocks.Draws(analyses) is { } draws)
        {
            // The joint tests rank the draws, so a test by ranks gives the limit that they imply.
            double Limit(int k) =>
                TestInversion.Invert(0, [.. draws.Column(k).Select(draw => new PlaceboLine(draw))], alpha).Upper;
            double[] effects = Vec.Of(plain.Length, k => Discounted(analyses[k], Limit(k)));

            // The real effects count as one more draw, so that all are alike if there is no effect.
            Matrix all = new(draws.Rows + 1, draws.Columns, [.. effects, .. draws.Data]);
            Matrix moments = all.Transpose().Gram().Map(sum => sum / all.Rows);
            stepDown = StepDown(effects, Array.ConvertAll(moments.Diagonal(), Math.Sqrt), draws, plain);
            var variance = new Cholesky(moments, WaldTests.Singular);
            double[] walds = Vec.Of(all.Rows, draw => Vec.Dot(all[draw], variance.Solve(all[draw])));
            (statistic, pValue) = (walds[0], walds.Count(wald => wald >= walds[0]) / (double)walds.Length);
        }
        return Vec.Of(plain.Length, k => new OutcomeFamily(holm[k], stepDown[k], statistic, pValue));
    }

    /// <summary>
    /// An outcome's own interval may be wider than the joint draws imply, for few clusters or for a bias. Its effect then
    /// counts for less in proportion, so that the joint tests make the same allowance.
    /// </summary>
    private static double Discounted(Analysis analysis, double impliedHalfWidth)
    {
        Interval own = analysis.Inference!.Interval;
        return analysis.Estimate.Att * Math.Min(1, 2 * impliedHalfWidth / (own.Upper - own.Lower));
    }

    /// <summary>How often the largest draw among an outcome and the weaker ones reaches it, and at least its own p-value.</summary>
    private static double[] StepDown(double[] effects, double[] errors, Matrix draws, double[] plain)
    {
        double Size(double effect, int k) => Math.Abs(effect) / errors[k];
        int[] order = [.. Vec.Range(effects.Length).OrderByDescending(k => Size(effects[k], k))];
        double Chance(int rank, int k)
        {
            int[] weaker = order[rank..];
            bool Reaches(int draw) => Array.Exists(weaker, j => Size(draws[draw, j], j) >= Size(effects[k], k));
            return Math.Max(plain[k], (1.0 + Vec.Where(draws.Rows, Reaches).Length) / (1 + draws.Rows));
        }
        return Rising(order, Chance);
    }

    /// <summary>The running maxima, up to one, of a value for each rank and outcome.</summary>
    private static double[] Rising(int[] order, Func<int, int, double> value)
    {
        double[] maxima = new double[order.Length];
        double highest = 0;
        foreach (var (rank, k) in order.Index())
            maxima[k] = highest = Math.Min(1, Math.Max(highest, value(rank, k)));
        return maxima;
    }
}
