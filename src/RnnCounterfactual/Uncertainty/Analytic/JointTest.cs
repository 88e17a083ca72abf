using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>
/// A test that k estimates are all zero, by Hotelling's T^2 on as many equal blocks n as their covariance V is worth.
/// With h = psi' V^-1 psi for each block's influence psi, n equal normal blocks give E sum h^2 = k (k + 2) / (n + 2),
/// which is solved for n. Few, heavy or heavy-tailed blocks all lower it. Its numbers are NaN where it cannot be made.
/// </summary>
internal sealed class JointTest
{
    // With fewer degrees of freedom, n is too rough for the test to hold its size.
    private const double FewestDegrees = 2;

    private readonly Cholesky? variance;

    /// <param name="estimates">The estimates. One that only mirrors the earlier ones is skipped.</param>
    /// <param name="mostBlocks">What the design allows n to be at most.</param>
    public JointTest(IReadOnlyList<LinearEstimate> estimates, double mostBlocks)
    {
        var all = new Cholesky(LinearEstimate.Covariance(estimates), WaldTests.Singular);
        Kept = Vec.Where(estimates.Count, all.Keeps);
        if (Count == 0)
            return;

        Matrix influences = Matrix.OfRows(Array.ConvertAll(Kept, k => estimates[k].Influence));
        variance = new Cholesky(influences.Gram());
        Wald = Distance(Array.ConvertAll(Kept, k => estimates[k].Value));
        double[] distances = variance.Inverse().Times(influences).TimesCells(influences).Combine(Vec.Ones(Count));
        double blocks = Math.Min(Count * (Count + 2) / Vec.SumOfSquares(distances) - 2, mostBlocks);
        if (!(blocks - Count >= FewestDegrees))
            return;
        Degrees = blocks - Count;
        Statistic = Wald * Degrees / (blocks * Count);
    }

    /// <summary>The positions of the estimates that are tested.</summary>
    public int[] Kept { get; }

    public int Count => Kept.Length;

    public double Wald { get; } = double.NaN;

    /// <summary>The F statistic.</summary>
    public double Statistic { get; } = double.NaN;

    /// <summary>Those of its denominator.</summary>
    public double Degrees { get; } = double.NaN;

    public double PValue => Statistic >= 0 ? 1 - FisherSnedecor.CDF(Count, Degrees, Statistic) : double.NaN;

    /// <summary>The test on no more blocks than the thinnest of the estimates has.</summary>
    public static JointTest Of(IReadOnlyList<LinearEstimate> estimates) =>
        new(estimates, 1 + estimates.Min(own => own.Allowance.Degrees));

    /// <summary>The test that they are equal.</summary>
    public static JointTest OfEquality(IReadOnlyList<LinearEstimate> estimates) =>
        Of([.. estimates.Zip(estimates.Skip(1), (first, second) => second.Minus(first))]);

    /// <summary>The Wald statistic that other values of the kept estimates would have.</summary>
    public double Distance(double[] values) => variance is null ? double.NaN : Vec.Dot(values, variance.Solve(values));
}
