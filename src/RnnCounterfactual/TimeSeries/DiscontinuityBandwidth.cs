namespace RnnCounterfactual;

/// <summary>The bandwidths that minimise the mean squared error of the jump and of its bias (Calonico, Cattaneo and Titiunik 2014).</summary>
internal static class DiscontinuityBandwidth
{
    public static (double Main, double Bias) Choose(CutoffSide below, CutoffSide above)
    {
        CutoffSide[] sides = [below, above];
        InputException.Unless(sides.All(s => s.X.Distinct().Count() >= 10), "A data-driven bandwidth needs 10 distinct values of the running variable on each side of the cutoff. Set --bandwidth.");
        double[] all = [.. below.X, .. above.X];
        double spread = Math.Min(Stats.Sd(all), (Stats.Quantile(all, 0.75) - Stats.Quantile(all, 0.25)) / 1.349), widest = Math.Max(below.Range, above.Range);
        double Bounded(double bandwidth) => Math.Max(double.IsNaN(bandwidth) ? widest : Math.Min(bandwidth, widest), sides.Max(s => s.Reach(10)));
        double pilot = Bounded(below.Kernel switch { DiscontinuityKernel.Uniform => 1.843, DiscontinuityKernel.Epanechnikov => 2.34, _ => 2.576 } * spread * Math.Pow(all.Distinct().Count(), -0.2));

        // Each stage estimates one derivative's bias from a fit of one order more, at the previous stage's bandwidth. The variance of
        // that estimate is added to the squared bias, which keeps the bandwidth finite where the curvature is near zero.
        double Stage(int order, int derivative, double? previous)
        {
            var terms = Array.ConvertAll(sides, side =>
            {
                double[] smoother = side.Smoother(order, derivative, pilot), next = side.Smoother(order + 1, order + 1, previous ?? side.Range * (1 + 1e-8));
                double constant = Math.Pow(pilot, derivative) * smoother.Zip(side.X, (l, x) => l * Math.Pow(x / pilot, order + 1)).Sum();
                return (Variance: Math.Pow(pilot, 2 * derivative + 1) * side.Variance(smoother, pilot), Bias: constant * Vec.Dot(next, side.Y),
                    Guard: previous is { } b ? 3 * constant * constant * side.Variance(next, b) : 0);
            });
            double bias = Math.Pow(terms[1].Bias - terms[0].Bias, 2) + terms.Sum(t => t.Guard);
            return Bounded(Math.Pow((2 * derivative + 1) * terms.Sum(t => t.Variance) / (2 * (order + 1 - derivative) * bias), 1.0 / (2 * order + 3)));
        }
        double biasBandwidth = Stage(2, 2, Stage(3, 3, null));
        return (Stage(1, 0, biasBandwidth), biasBandwidth);
    }
}
