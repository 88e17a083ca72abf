using System.Runtime.CompilerServices;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Regressions;

/// <summary>One kind of fixed effect.</summary>
/// <param name="Codes">Each row's level.</param>
/// <param name="Count">A number above every level.</param>
internal sealed record Factor(int[] Codes, int Count)
{
    public Factor Pick(int[] rows) => this with { Codes = Codes.Pick(rows) };

    /// <summary>Those that have a row.</summary>
    public int[] Levels()
    {
        bool[] hasRow = new bool[Count];
        foreach (int code in Codes)
            hasRow[code] = true;
        return Vec.Where(Count, level => hasRow[level]);
    }

    /// <summary>The levels that have a row, or one if each lies within a cluster: the parameters that it counts as.</summary>
    public int Parameters(int[] clusters)
    {
        int?[] clusterOf = new int?[Count];
        bool isNested = true;
        for (int row = 0; row < Codes.Length; row++)
            isNested &= (clusterOf[Codes[row]] ??= clusters[row]) == clusters[row];
        return isNested ? 1 : clusterOf.Count(cluster => cluster is not null);
    }
}

/// <summary>Takes any number of fixed effects out of rows, by conjugate gradients on their normal equations.</summary>
internal sealed class FixedEffects
{
    // The squared gradient must fall to this share of the values' sum of squares. That leaves eleven digits.
    private const double Converged = 1e-22;
    private const int MostSteps = 10_000;

    // A rest with a smaller share of the sum of squares is rounding.
    private const double Rounding = 1e-17;

    private readonly Factor[] factors;
    private readonly double[] weights;
    private readonly double[][] totals;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FixedEffects(Factor[] factors, double[] weights)
    {
        this.factors = factors;
        this.weights = weights;
        totals = Array.ConvertAll(factors, factor => new double[factor.Count]);
        foreach (var ((codes, _), own) in factors.Zip(totals))
        {
            for (int row = 0; row < codes.Length; row++)
                own[codes[row]] += weights[row];
        }
    }

    /// <summary>What the effects leave of some values. All zero if only rounding is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Residuals(double[] values)
    {
        double[] rest = [.. values];
        Vec.Centre(rest);
        double size = Squares(rest);
        double[] direction = new double[rest.Length];
        double before = double.PositiveInfinity;
        for (int step = 0; step < MostSteps; step++)
        {
            // Each level's mean is the gradient, scaled by the diagonal of the normal equations.
            double[][] sums = Sums(rest);
            double[][] means = Vec.Of(factors.Length, f =>
                Vec.Of(sums[f].Length, k => totals[f][k] > 0 ? sums[f][k] / totals[f][k] : 0)
            );
            double gradient = sums.Zip(means, (sum, mean) => Vec.Dot(sum, mean)).Sum();
            if (gradient <= Converged * size)
                return Squares(rest) > Rounding * size ? rest : new double[rest.Length];

            Vec.Scale(direction, gradient / before);
            for (int f = 0; f < factors.Length; f++)
            {
                var (codes, mean) = (factors[f].Codes, means[f]);
                for (int row = 0; row < direction.Length; row++)
                    direction[row] += mean[codes[row]];
            }
            Vec.AddScaled(rest, -gradient / Squares(direction), direction);
            before = gradient;
        }
        throw new InputException(
            "The fixed effects cannot be solved for: too few rows link the units and the periods."
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Squares(double[] values)
    {
        double sum = 0;
        for (int row = 0; row < values.Length; row++)
            sum += weights[row] * values[row] * values[row];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[][] Sums(double[] values)
    {
        double[][] sums = Array.ConvertAll(factors, factor => new double[factor.Count]);
        for (int f = 0; f < factors.Length; f++)
        {
            var (codes, own) = (factors[f].Codes, sums[f]);
            for (int row = 0; row < values.Length; row++)
                own[codes[row]] += weights[row] * values[row];
        }
        return sums;
    }
}
