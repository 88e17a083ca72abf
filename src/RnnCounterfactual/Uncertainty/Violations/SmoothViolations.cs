using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Violations;

/// <summary>
/// The shortest fixed-length interval when no second difference of the bias exceeds M (Rambachan and Roth 2023). It is
/// centred on a weighted sum of the estimates that a linear trend cannot bias.
/// </summary>
/// <remarks>
/// Such a sum is a start, which extends the last step before the reference, plus z_k times the second difference at
/// each earlier period k. Its worst bias is M times a constant plus |z|_1. So the best trade of variance against bias
/// is a lasso in z, and only its penalty is left to search for.
/// </remarks>
internal sealed class SmoothViolations
{
    // The search runs over the log of the penalty, down to this share of the one at which every z is zero.
    private const double LeastPenalty = 1e-7;
    private const int GridPoints = 200;

    private readonly ReferencedPath path;
    private readonly double alpha;
    private readonly Candidate[] candidates;

    public SmoothViolations(ReferencedPath path, double alpha)
    {
        this.path = path;
        this.alpha = alpha;
        double Reach(int from) =>
            Vec.Dot(path.Target, Vec.Of(path.Target.Length, position => Math.Max(0.0, path.Time(position) - from)));
        double[] start = [.. path.Target];
        Vec.AddScaled(start, Reach(0), path.At(-1));
        double leastBias = Vec.Range(path.Target.Length - path.Before).Sum(from => Math.Abs(Reach(from)));

        // The solver wants terms of variance one.
        double[] SecondDifference(int time) =>
            Vec.Minus(Vec.Minus(path.At(time + 1), path.At(time)), Vec.Minus(path.At(time), path.At(time - 1)));
        Matrix terms = Matrix.OfRows(Vec.Of(path.Before - 1, k => SecondDifference(-1 - k)), start.Length);
        Matrix covariances = terms.Times(path.Variance);
        double unit = Vec.Range(terms.Rows)
            .Select(k => Vec.Dot(covariances[k], terms[k]))
            .Append(path.Covariance(start, start))
            .Max();
        double[] pull = Array.ConvertAll(covariances.Times(start), covariance => -covariance / unit);
        var solver = new ActiveSet(
            pull,
            k => Array.ConvertAll(covariances.Times(terms[k]), covariance => covariance / unit),
            nonNegative: false
        );

        double largest = pull.Select(Math.Abs).DefaultIfEmpty().Max();
        Candidate At(double penalty)
        {
            solver.Solve(penalty);
            double[] weights = Vec.Plus(start, terms.Combine(solver.Solution));
            return new Candidate(
                weights,
                Vec.Dot(weights, path.Estimates),
                Math.Sqrt(path.Covariance(weights, weights)),
                leastBias + solver.Solution.Sum(Math.Abs)
            );
        }
        candidates = Vec.Of(GridPoints + 1, k => At(largest * Math.Pow(LeastPenalty, (double)k / GridPoints)));
    }

    public (double Lower, double Upper) Interval(double bound)
    {
        // The lasso's solutions are piecewise linear in the penalty, so the best lies between two neighbours.
        int best = Vec.ArgMin(Array.ConvertAll(candidates, candidate => HalfLength(candidate, bound)));
        Candidate chosen = new[] { Math.Max(best - 1, 0), Math.Min(best + 1, GridPoints) }
            .SelectMany(other => Between(candidates[best], candidates[other]))
            .MinBy(candidate => HalfLength(candidate, bound))!;
        double half = HalfLength(chosen, bound);
        return (chosen.Centre - half, chosen.Centre + half);
    }

    private IEnumerable<Candidate> Between(Candidate from, Candidate to)
    {
        const int Steps = 50;
        for (int step = 0; step <= Steps; step++)
        {
            double share = (double)step / Steps;
            double[] weights = [.. from.Weights];
            Vec.AddScaled(weights, share, Vec.Minus(to.Weights, from.Weights));
            double error = Math.Sqrt(path.Covariance(weights, weights));
            yield return new Candidate(
                weights,
                double.Lerp(from.Centre, to.Centre, share),
                error,
                double.Lerp(from.Bias, to.Bias, share)
            );
        }
    }

    /// <summary>The error times the 1 - alpha quantile of |N(bias / error, 1)|.</summary>
    private double HalfLength(Candidate candidate, double bound)
    {
        double bias = bound * candidate.Bias;
        if (!(candidate.Error > 0))
            return bias;
        double shift = bias / candidate.Error;
        double Excess(double beyond) => Normal.CDF(0, 1, beyond) - Normal.CDF(0, 1, -beyond - 2 * shift) - (1 - alpha);
        double twoSided = Stats.Critical(alpha);
        return bias
            + candidate.Error
                * FindRoots.OfFunction(Excess, Normal.InvCDF(0, 1, 1 - alpha) - 1, twoSided + 1, accuracy: 1e-10);
    }

    /// <summary>
    /// A weighted sum of the estimates, its value, its standard error, and its worst bias when M is one.
    /// </summary>
    private sealed record Candidate(double[] Weights, double Centre, double Error, double Bias);
}
