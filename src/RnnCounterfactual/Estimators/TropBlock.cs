using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators;

/// <summary>The fit of <see cref="Trop"/> for one cohort.</summary>
internal sealed class TropBlock
{
    // Weights stop falling here, far below any that moves the fit, so that every cell stays linked to the others.
    private const double LeastWeight = 1e-9;
    private const int MostSteps = 20_000;

    // Without a warm start a small penalty converges slowly, so the fit comes down to it by this factor at a time.
    private const double Descent = 4;
    private const double DescentTolerance = 3e-3;
    private const int MostDescentSteps = 50;

    private readonly UntreatedPanel panel;
    private readonly double scale;
    private readonly double[] unitDistances;
    private readonly double[] periodDistances;

    /// <param name="panel">The panel.</param>
    /// <param name="cohort">The units to predict.</param>
    /// <param name="scale">The standard deviation of the outcome.</param>
    public TropBlock(UntreatedPanel panel, Cohort cohort, double scale)
    {
        this.panel = panel;
        this.scale = scale;
        var (adoption, units) = cohort;
        double[] meanPath = Vec.Of(adoption, t => Stats.Mean(units.Select(unit => panel.Y[unit, t])));
        double[] distances = Vec.Of(panel.UnitCount, unit => Stats.Rms(Vec.Minus(meanPath, panel.Y[unit])) / scale);

        // A unit that shares no period with the cohort's history counts as the farthest.
        double farthest = Stats.Observed(distances).DefaultIfEmpty().Max();
        unitDistances = Array.ConvertAll(distances, distance => double.IsNaN(distance) ? farthest : distance);
        double middle = (adoption + panel.PeriodCount) / 2.0;
        periodDistances = Vec.Of(panel.PeriodCount, t => Math.Abs(t - middle));
    }

    public Completion Fit(TropTuning tuning, double tolerance, Work work)
    {
        double Kernel(int unit, int period) =>
            Math.Max(
                LeastWeight,
                Math.Exp(-tuning.UnitDecay * unitDistances[unit] - tuning.TimeDecay * periodDistances[period])
            );
        Matrix weights = panel.Mask().TimesCells(Matrix.Of(panel.UnitCount, panel.PeriodCount, Kernel));
        var completion = new Completion(panel.Y, weights, []);

        // The paper's penalty is against a sum of squares of standardised outcomes, and the completion's against their
        // mean.
        double penalty = tuning.Penalty * scale / weights.Data.Sum();
        double largest = tuning.Penalty < TropTuning.NoLowRank ? completion.LargestPenalty() : 0;
        if (penalty >= largest)
            return completion;
        for (double larger = largest / Descent; larger > penalty; larger /= Descent)
            completion.Solve(larger, int.MaxValue, DescentTolerance, MostDescentSteps, work);
        completion.Solve(penalty, int.MaxValue, tolerance, MostSteps, work);
        return completion;
    }
}
