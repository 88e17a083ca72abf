using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of Callaway and Sant'Anna (2021, theorem 2 and corollary 2).</summary>
internal class ComparisonInfluence(Estimate estimate, CallawaySantanna method, Work work)
    : InfluenceModel(estimate, work)
{
    private readonly ILookup<int, int>? byPlaceAdoption = estimate.Grid.Eligibility is { } triple
        ? Vec.Range(estimate.Grid.UnitCount).ToLookup(triple.Adoption)
        : null;

    public override bool SharesOneReference => method.HasUniversalBase(Estimate.Grid);

    public override bool HasNormalIntervals => !method.NeedsAnalyticErrors(Estimate.Grid);

    protected override bool CentresOnTheAverage(int cohorts, int blocks) => true;

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        double[] influence = new double[Panel.UnitCount];
        double ShareOf(int unit) => Array.BinarySearch(mean.Units, unit) is >= 0 and var k ? mean.Shares[k] : 0;
        foreach (var (sign, comparison) in method.Compare(Panel, cohort, period))
            comparison.AddInfluence(influence, -sign, ShareOf);
        mean.AddOwnParts(influence, mean.Value);
        return ByBlock(influence);
    }

    /// <summary>In a triple difference, a cohort's size counts its ineligible units too.</summary>
    protected override (int[] Blocks, double[] Weights) SizeOf(CohortCell cell)
    {
        if (byPlaceAdoption is null)
            return base.SizeOf(cell);
        int[] units = [.. byPlaceAdoption[cell.Adoption]];
        return base.SizeOf(cell with { Units = units, Weights = Array.ConvertAll(units, Estimate.Grid.Weight) });
    }
}
