using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Violations;

/// <summary>
/// The conditional least-favourable hybrid test of Andrews, Roth and Pakes (2023), of an effect theta, when each step
/// of the bias after the reference lies within a limit m that is itself estimated.
/// </summary>
/// <remarks>
/// The statistic is the fewest standard errors by which the moments must be eased for some path of effects to meet
/// them. That is a linear programme, but here each step is bounded apart from the others, so its dual vertices are
/// known: theta lies too low, theta lies too high, or m is negative. The statistic is the largest of those.
/// </remarks>
internal sealed class HybridTest
{
    // The share of alpha that the first stage spends.
    private const double FirstStageShare = 0.1;

    // Accepted effects need not be one stretch, so they are searched for on a grid, from the outside in.
    private const int GridPoints = 400;
    private const int Halvings = 30;

    // A slope within this of one is the vertex's own.
    private const double Rounding = 1e-9;

    private readonly ReferencedPath path;
    private readonly double secondStageLevel;
    private readonly Vertex[] vertices;
    private readonly Matrix covariance;
    private readonly double firstStageCritical;
    private readonly double estimatedLimit;

    /// <param name="path">The estimates.</param>
    /// <param name="limit">The weights that give m.</param>
    /// <param name="alpha">The size of the test.</param>
    /// <param name="normals">Pairs of standard normal draws.</param>
    public HybridTest(ReferencedPath path, double[] limit, double alpha, double[] normals)
    {
        this.path = path;
        double firstStage = FirstStageShare * alpha;
        secondStageLevel = (alpha - firstStage) / (1 - firstStage);

        // The errors of the two moments of each later step: step - m <= 0, and -step - m <= 0.
        double[] weights = StepWeights(path);
        double[][] steps = Vec.Of(weights.Length, k => Vec.Minus(path.At(k + 1), path.At(k)));
        double Error(double[] sum) => Math.Sqrt(Math.Max(0, path.Covariance(sum, sum)));
        double[] rising = Array.ConvertAll(steps, step => Error(Vec.Minus(step, limit)));
        double[] falling = Array.ConvertAll(steps, step => Error(Vec.Plus(step, limit)));
        double Spread(double[] ifPositive, double[] ifNegative) =>
            weights.Select((weight, k) => Math.Abs(weight) * (weight > 0 ? ifPositive : ifNegative)[k]).Sum();
        double reach = weights.Sum(Math.Abs);
        double[] widths = Vec.Plus(rising, falling);
        Vertex[] all =
        [
            new(1, -reach, Spread(rising, falling)),
            new(-1, -reach, Spread(falling, rising)),
            new(0, -2, widths.Min()),
            new(0, -2, widths.Max()),
        ];
        vertices = [.. all.Where(vertex => vertex.Spread > 0).Distinct()];

        // Every vertex depends on the estimates through the effect and m alone.
        Matrix both = Matrix.OfRows([path.Target, limit]);
        Matrix loadings = Matrix.OfRows(
            Array.ConvertAll(vertices, vertex =>
                new[] { vertex.OnEffect / vertex.Spread, vertex.OnLimit / vertex.Spread }
            )
        );
        Matrix variance = both.Times(path.Variance).TimesTransposed(both);
        covariance = loadings.Times(variance).TimesTransposed(loadings);
        estimatedLimit = Vec.Dot(limit, path.Estimates);
        Matrix draws = new Matrix(normals.Length / 2, 2, normals).TimesTransposed(
            loadings.Times(new Cholesky(variance).Lower)
        );
        firstStageCritical = Stats.Quantile(Vec.Of(draws.Rows, draw => draws.Row(draw).Max()), 1 - firstStage);
    }

    /// <summary>How much of each step after the reference is in the effect of interest.</summary>
    public static double[] StepWeights(ReferencedPath path) =>
        Vec.Of(path.Target.Length - path.Before, k => path.Target[(path.Before + k)..].Sum());

    /// <summary>The furthest effect that is accepted, above the estimate or below it; null if there is none.</summary>
    public double? Limit(int direction)
    {
        // Beyond this distance the first stage rejects.
        Vertex outward = Array.Find(vertices, vertex => vertex.OnEffect == -direction)!;
        double furthest = firstStageCritical * outward.Spread - outward.OnLimit * estimatedLimit;
        double spacing = furthest / GridPoints;
        bool AcceptsAt(double distance) => Accepts(path.Effect + direction * distance);
        for (int point = GridPoints; furthest > 0 && point >= 0; point--)
        {
            double accepted = point * spacing;
            if (!AcceptsAt(accepted))
                continue;
            double step = spacing;
            for (int halving = 0; halving < Halvings; halving++)
            {
                step /= 2;
                accepted += AcceptsAt(accepted + step) ? step : 0;
            }
            return path.Effect + direction * accepted;
        }
        return null;
    }

    private bool Accepts(double theta)
    {
        double[] values = Array.ConvertAll(vertices, vertex =>
            (vertex.OnEffect * (path.Effect - theta) + vertex.OnLimit * estimatedLimit) / vertex.Spread
        );
        double statistic = values.Max();
        if (statistic <= 0 || statistic > firstStageCritical)
            return statistic <= 0;

        // The range over which this vertex stays the largest, when the estimates move along it.
        int best = Array.IndexOf(values, statistic);
        double variance = covariance[best, best];
        double low = double.NegativeInfinity;
        double high = firstStageCritical;
        for (int other = 0; other < values.Length; other++)
        {
            double slope = covariance[other, best] / variance;
            double crossing = (values[other] - slope * statistic) / (1 - slope);
            if (slope < 1 - Rounding)
                low = Math.Max(low, crossing);
            else if (slope > 1 + Rounding)
                high = Math.Min(high, crossing);
        }

        double Tail(double value) => Normal.CDF(0, 1, -value / Math.Sqrt(variance));
        return Tail(statistic) - Tail(high) > secondStageLevel * (Tail(low) - Tail(high));
    }

    /// <summary>The moment (OnEffect (effect - theta) + OnLimit m) / Spread.</summary>
    private sealed record Vertex(double OnEffect, double OnLimit, double Spread);
}
