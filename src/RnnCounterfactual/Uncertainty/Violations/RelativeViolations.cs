using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Violations;

/// <summary>
/// The interval when no step of the bias after the reference exceeds some multiple of the largest step before it
/// (Rambachan and Roth 2023). It holds every effect that a <see cref="HybridTest"/> accepts, with any of the earlier
/// steps, of either sign, as the largest.
/// </summary>
internal sealed class RelativeViolations(ReferencedPath path, double alpha, int seed)
{
    // Enough for the first-stage critical value to about 0.03, which hardly moves a limit.
    private const int Simulations = 5000;

    private readonly double[][] earlierSteps = Vec.Of(path.Before, k => Vec.Minus(path.At(-k), path.At(-k - 1)));
    private readonly double[] normals = new Rng(seed, Streams.Sensitivity).Normals(2 * Simulations);

    /// <summary>The effects that the estimates allow if they had no noise.</summary>
    public (double Lower, double Upper) IdentifiedSet(double multiple)
    {
        double largest = earlierSteps.Max(step => Math.Abs(Vec.Dot(step, path.Estimates)));
        double reach = multiple * largest * HybridTest.StepWeights(path).Sum(Math.Abs);
        return (path.Effect - reach, path.Effect + reach);
    }

    public (double Lower, double Upper) Interval(double multiple)
    {
        HybridTest[] tests =
        [
            .. from step in earlierSteps
            from factor in (double[])[multiple, -multiple]
            select new HybridTest(path, Array.ConvertAll(step, weight => factor * weight), alpha, normals),
        ];

        // The largest step, with its own sign, always accepts the estimate itself.
        double lower = tests.Min(test => test.Limit(direction: -1) ?? path.Effect);
        double upper = tests.Max(test => test.Limit(direction: 1) ?? path.Effect);
        return (lower, upper);
    }
}
