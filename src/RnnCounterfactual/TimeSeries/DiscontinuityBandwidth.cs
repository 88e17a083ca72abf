using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>
/// The bandwidths that minimise the mean squared error of the jump and of its bias (Calonico, Cattaneo and Titiunik
/// 2014).
/// </summary>
internal static class DiscontinuityBandwidth
{
    // As in rdrobust, no bandwidth holds fewer distinct values on a side.
    private const int FewestValues = 10;

    // The interquartile range of the standard normal.
    private const double NormalIqr = 1.349;

    // The paper's regularisation adds three times the variance of the estimated bias to its square.
    private const double Regularisation = 3;

    // The first fit spans a whole side, and its farthest row must keep some weight.
    private const double Margin = 1e-8;

    public static bool CanChoose(CutoffSide[] sides) => sides.All(side => side.DistinctValues >= FewestValues);

    public static (double Main, double Bias) Choose(CutoffSide below, CutoffSide above)
    {
        CutoffSide[] sides = [below, above];
        InputException.Unless(
            CanChoose(sides),
            "A data-driven bandwidth needs 10 distinct values of the running variable on each side of the "
                + "cutoff. Set the bandwidth.",
            "bandwidth"
        );
        double widest = Math.Max(below.Range, above.Range);
        double narrowest = sides.Max(side => side.Reach(FewestValues));
        double Bounded(double bandwidth) =>
            Math.Max(double.IsNaN(bandwidth) ? widest : Math.Min(bandwidth, widest), narrowest);
        double pilot = Bounded(RuleOfThumb([.. below.X, .. above.X], below.Kernel));

        // Each stage estimates one derivative's bias from a fit of one order more, at the previous stage's bandwidth.
        double Stage(int order, int derivative, double? previous)
        {
            Terms low = TermsOf(below, order, derivative, pilot, previous);
            Terms high = TermsOf(above, order, derivative, pilot, previous);
            double variance = (2 * derivative + 1) * (low.Variance + high.Variance);
            double squaredBias = Math.Pow(high.Bias - low.Bias, 2) + (low.Guard + high.Guard);
            return Bounded(Math.Pow(variance / (2 * (order + 1 - derivative) * squaredBias), 1.0 / (2 * order + 3)));
        }

        double forThirdDerivative = Stage(order: 3, derivative: 3, previous: null);
        double forBias = Stage(order: 2, derivative: 2, forThirdDerivative);
        return (Stage(order: 1, derivative: 0, forBias), forBias);
    }

    /// <summary>Silverman's rule, with each kernel's own constant.</summary>
    private static double RuleOfThumb(double[] x, DiscontinuityKernel kernel)
    {
        double constant = kernel switch
        {
            DiscontinuityKernel.Uniform => 1.843,
            DiscontinuityKernel.Epanechnikov => 2.34,
            _ => 2.576,
        };
        double iqr = Stats.Quantile(x, 0.75) - Stats.Quantile(x, 0.25);
        return constant * Math.Min(Stats.Sd(x), iqr / NormalIqr) * Math.Pow(x.Distinct().Count(), -0.2);
    }

    private static Terms TermsOf(CutoffSide side, int order, int derivative, double pilot, double? previous)
    {
        double[] smoother = side.Smoother(order, derivative, pilot);
        double[] nextDerivative = side.Smoother(order + 1, order + 1, previous ?? side.Range * (1 + Margin));
        double moment = smoother.Zip(side.X, (weight, x) => weight * Math.Pow(x / pilot, order + 1)).Sum();
        double biasConstant = Math.Pow(pilot, derivative) * moment;
        double variance = Math.Pow(pilot, 2 * derivative + 1) * side.Variance(smoother, pilot);
        double guard = previous is { } bandwidth
            ? Regularisation * biasConstant * biasConstant * side.Variance(nextDerivative, bandwidth)
            : 0;
        return new Terms(variance, biasConstant * Vec.Dot(nextDerivative, side.Y), guard);
    }

    /// <summary>
    /// One side's share of the error. The guard keeps the bandwidth finite where the curvature is near zero.
    /// </summary>
    private sealed record Terms(double Variance, double Bias, double Guard);
}
