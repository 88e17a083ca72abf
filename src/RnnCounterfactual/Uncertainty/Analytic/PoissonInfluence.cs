using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>
/// The influence functions of the Poisson estimator, with the factor G / (G - 1) for G blocks. A treated unit's own part
/// is y - r m, for its outcome y, its prediction m and the ratio r of its cohort in that period. That holds the noise of
/// both its outcome and its history.
/// </summary>
internal sealed class PoissonInfluence : InfluenceModel
{
    /// <inheritdoc cref="Counterfactual.Influence"/>
    private readonly Func<int[], double[], int, double[]> ofPredictions;

    /// <summary>What the treated units' own parts are multiplied by, for effects in levels.</summary>
    private readonly double levelScale;

    public PoissonInfluence(Estimate estimate, Work work)
        : base(estimate, work)
    {
        // A fit that was kept in a file has its predictions alone.
        ofPredictions = estimate.Fit.Influence ?? new PoissonModel(Panel, work).Influence;
        levelScale = LevelScale();
    }

    /// <summary>A unit's leads are residuals, which sum to zero. So the later half is tested, against the earlier.</summary>
    public override bool IsTested(CohortCell cell) => 2 * cell.Period >= cell.Adoption - Estimate.Grid.Anticipation;

    public override double OfTrend(CohortCell[] cells) => double.NaN;

    /// <summary>The log of the observed mean over the predicted one, overall and at each time since adoption.</summary>
    public (int? Time, LinearEstimate Ratio)[] LogRatios(CohortCell[] treated)
    {
        LinearEstimate LogRatio(IEnumerable<(CohortCell Observed, CohortCell Predicted)> cells)
        {
            LinearEstimate observed = Average(cells.Select(cell => cell.Observed));
            LinearEstimate predicted = Average(cells.Select(cell => cell.Predicted));

            // By the delta method, the influence of a log is that of its argument, over the argument.
            double[] influence = new double[observed.Influence.Length];
            Vec.AddScaled(influence, 1 / observed.Value, observed.Influence);
            Vec.AddScaled(influence, -1 / predicted.Value, predicted.Influence);
            return observed with { Value = Math.Log(observed.Value / predicted.Value), Influence = influence };
        }
        (CohortCell Observed, CohortCell Predicted)[] sides = Array.ConvertAll(treated, Sides);
        var byTime = sides.GroupBy(cell => cell.Observed.EventTime).OrderBy(alike => alike.Key);
        return [(null, LogRatio(sides)), .. byTime.Select(alike => ((int?)alike.Key, LogRatio(alike)))];
    }

    /// <summary>A cohort of one block shows no noise about its own ratio. Where most are so small, they are pooled.</summary>
    protected override bool CentresOnTheAverage(int cohorts, int blocks) => 2 * cohorts > blocks;

    /// <summary>A large unit's counts outweigh a small one's, as if it had more weight.</summary>
    protected override double Size(int unit, int period) =>
        Estimate.Fit.Predictions[unit, period] is > 0 and var mean ? mean : 0;

    protected override bool IsReference(Cohort cohort, int period) => cohort.Adoption == 1 && period == 0;

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        bool isTreated = period >= cohort.Adoption;
        double[] influence = OwnParts(mean.Units, mean.Shares, period, isTreated);
        Vec.Scale(influence, isTreated ? levelScale : 1);
        return Scaled(Vec.Minus(influence, ofPredictions(mean.Units, mean.Shares, period)));
    }

    private (CohortCell Observed, CohortCell Predicted) Sides(CohortCell cell)
    {
        double[] shares = [.. cell.Weights];
        Vec.Scale(shares, 1 / shares.Sum());
        CohortCell Side(Matrix values, double[] influence)
        {
            double mean = Vec.Dot(shares, Array.ConvertAll(cell.Units, unit => values[unit, cell.Period]));
            return cell with { Gap = new LinearEstimate(mean, Scaled(influence)) };
        }
        return (
            Side(Estimate.Grid.Outcomes, OwnParts(cell.Units, shares, cell.Period, isTreated: true)),
            Side(Estimate.Fit.Predictions, ofPredictions(cell.Units, shares, cell.Period))
        );
    }

    private double[] OwnParts(int[] units, double[] shares, int period, bool isTreated)
    {
        double[] observed = Array.ConvertAll(units, unit => Estimate.Grid.Outcomes[unit, period]);
        double[] predicted = Array.ConvertAll(units, unit => Estimate.Fit.Predictions[unit, period]);
        double expected = Vec.Dot(shares, predicted);
        double ratio = isTreated && expected > 0 ? Vec.Dot(shares, observed) / expected : 1;
        double[] parts = Vec.Of(units.Length, k => shares[k] * (observed[k] - ratio * predicted[k]));
        return Vec.Scatter(Panel.UnitCount, units, parts);
    }

    /// <summary>
    /// y - r m carries r times the history's noise, where the gap y - m carries all of it. Below r = 1 that is too little.
    /// This makes up for it, given the history's share in the variance of y - r m that Poisson noise would have.
    /// </summary>
    private double LevelScale()
    {
        Grid grid = Estimate.Grid;
        double observed = Estimate.MeanOverTreatedCells(grid.Outcomes);
        double ratio = observed / Estimate.MeanOverTreatedCells(Estimate.Fit.Predictions);
        if (ratio is not (> 0 and < 1))
            return 1;

        double Total(Matrix outcomes) => Panel.TreatedUnits.Sum(unit => Stats.Observed(outcomes.Row(unit)).Sum());
        double ofHistory = 1 - Total(Panel.Y) / Total(grid.Outcomes);
        return Math.Sqrt(1 - ofHistory + ofHistory / (ratio * ratio));
    }

    private double[] Scaled(double[] byUnit)
    {
        double[] byBlock = ByBlock(byUnit);
        Vec.Scale(byBlock, Math.Sqrt(BlockCount / (BlockCount - 1.0)));
        return byBlock;
    }
}
