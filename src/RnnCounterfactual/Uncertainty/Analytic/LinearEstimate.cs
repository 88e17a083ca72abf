using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>An estimate with its influence function: each independent block's part in its error.</summary>
internal sealed record LinearEstimate(double Value, double[] Influence)
{
    public double StandardError => Vec.Norm(Influence);

    public Allowance Allowance { get; init; } = Allowance.None;

    /// <summary>The interval and p-value; null where too few blocks show the noise for a verdict.</summary>
    public Interval? IntervalAt(double alpha) =>
        double.IsFinite(Value) ? Allowance.IntervalOf(Value, StandardError, alpha) : null;

    /// <summary>This estimate less another.</summary>
    public LinearEstimate Minus(LinearEstimate other) =>
        new(Value - other.Value, Vec.Minus(Influence, other.Influence))
        {
            Allowance = Allowance.Larger(Allowance, other.Allowance),
        };

    /// <summary>A weighted sum, which rests on at least as many blocks as its broadest part.</summary>
    public static LinearEstimate Combine(IReadOnlyList<LinearEstimate> parts, Func<int, double> weight)
    {
        double value = 0;
        double[] influence = new double[parts[0].Influence.Length];
        foreach (var (k, part) in parts.Index())
        {
            value += weight(k) * part.Value;
            Vec.AddScaled(influence, weight(k), part.Influence);
        }
        return new LinearEstimate(value, influence)
        {
            Allowance = parts.MaxBy(part => part.Allowance.Degrees)!.Allowance,
        };
    }

    public static LinearEstimate Mean(IReadOnlyList<LinearEstimate> parts) => Combine(parts, _ => 1.0 / parts.Count);

    public static Matrix Covariance(IReadOnlyList<LinearEstimate> parts)
    {
        var covariance = new Matrix(parts.Count, parts.Count);
        for (int j = 0; j < parts.Count; j++)
        {
            for (int k = 0; k <= j; k++)
                covariance[j, k] = covariance[k, j] = Vec.Dot(parts[j].Influence, parts[k].Influence);
        }
        return covariance;
    }

    /// <summary>The Wald statistic of all being zero; NaN where their covariance is singular.</summary>
    public static double Wald(IReadOnlyList<LinearEstimate> parts)
    {
        if (parts.Count >= parts[0].Influence.Length)
            return double.NaN;
        var variance = new Cholesky(Covariance(parts), WaldTests.Singular);
        double[] values = [.. parts.Select(part => part.Value)];
        return variance.Rank == parts.Count ? Vec.Dot(values, variance.Solve(values)) : double.NaN;
    }
}
