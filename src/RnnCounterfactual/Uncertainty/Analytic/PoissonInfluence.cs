using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of Wooldridge's (2023) Poisson estimator, with the factor G / (G - 1) for G blocks.</summary>
internal sealed class PoissonInfluence : InfluenceModel
{
    private readonly PoissonModel model;

    public PoissonInfluence(Estimate estimate, Work work)
        : base(estimate, work) => model = new PoissonModel(Panel, work);

    protected override bool HasRandomShares => false;

    /// <summary>A cohort's leads are residuals, which sum to zero. So the later half is tested, against the earlier.</summary>
    public override bool IsTested(CohortCell cell) => 2 * cell.Period >= cell.Adoption - Estimate.Grid.Anticipation;

    public override double OfTrend(CohortCell[] cells) => double.NaN;

    /// <summary>The log of the observed mean over the predicted one, overall and at each time since adoption.</summary>
    public (int? Time, LinearEstimate Ratio)[] LogRatios(CohortCell[] treated)
    {
        CohortCell Observed(CohortCell cell)
        {
            double total = cell.Weights.Sum();
            double[] shares = Array.ConvertAll(cell.Weights, weight => weight / total);
            double mean = Vec.Dot(
                shares,
                Array.ConvertAll(cell.Units, unit => Estimate.Grid.Outcomes[unit, cell.Period])
            );
            double[] parts = OwnParts(cell.Units, shares, cell.Period, isTreated: true);
            return cell with { Gap = new LinearEstimate(mean, Scaled(parts)) };
        }
        LinearEstimate LogRatio(IEnumerable<(CohortCell Gap, CohortCell Observed)> cells)
        {
            LinearEstimate observed = Average(cells.Select(cell => cell.Observed));
            LinearEstimate gap = Average(cells.Select(cell => cell.Gap));
            var predicted = new LinearEstimate(
                observed.Value - gap.Value,
                Vec.Minus(observed.Influence, gap.Influence)
            );

            // By the delta method, the influence of a log is that of its argument, over the argument.
            double[] influence = new double[observed.Influence.Length];
            Vec.AddScaled(influence, 1 / observed.Value, observed.Influence);
            Vec.AddScaled(influence, -1 / predicted.Value, predicted.Influence);
            return new LinearEstimate(Math.Log(observed.Value / predicted.Value), influence);
        }
        (CohortCell Gap, CohortCell Observed)[] pairs = Array.ConvertAll(treated, cell => (cell, Observed(cell)));
        var byTime = pairs.GroupBy(pair => pair.Gap.EventTime).OrderBy(alike => alike.Key);
        return [(null, LogRatio(pairs)), .. byTime.Select(alike => ((int?)alike.Key, LogRatio(alike)))];
    }

    protected override bool IsReference(Cohort cohort, int period) => cohort.Adoption == 1 && period == 0;

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        double[] own = OwnParts(mean.Units, mean.Shares, period, isTreated: period >= cohort.Adoption);
        return Scaled(Vec.Minus(own, model.Influence(mean.Units, mean.Shares, period)));
    }

    /// <summary>Each unit's share of its distance from its mean, which a treated cohort's own ratio multiplies.</summary>
    private double[] OwnParts(int[] units, double[] shares, int period, bool isTreated)
    {
        double[] observed = Array.ConvertAll(units, unit => Estimate.Grid.Outcomes[unit, period]);
        double[] predicted = Array.ConvertAll(units, unit => model.Means[unit, period]);
        double ratio = isTreated ? Vec.Dot(shares, observed) / Vec.Dot(shares, predicted) : 1;
        return Vec.Scatter(
            Panel.UnitCount,
            units,
            Vec.Of(units.Length, k => shares[k] * (observed[k] - ratio * predicted[k]))
        );
    }

    private double[] Scaled(double[] byUnit)
    {
        double[] byBlock = ByBlock(byUnit);
        Vec.Scale(byBlock, Math.Sqrt(BlockCount / (BlockCount - 1.0)));
        return byBlock;
    }
}
