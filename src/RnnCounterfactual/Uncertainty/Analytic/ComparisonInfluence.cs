using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of Callaway and Sant'Anna (2021, theorem 2 and corollary 2).</summary>
internal sealed class ComparisonInfluence(Estimate estimate, CallawaySantanna method, Work work)
    : InfluenceModel(estimate, work)
{
    protected override bool HasRandomShares => true;

    protected override bool Covers(Cohort cohort, int period) => true;

    protected override bool IsReference(Cohort cohort, int period) =>
        method.Base == BasePeriod.Universal && period == cohort.Adoption - 1;

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        // The units have predictions, so there is a comparison.
        CohortComparison comparison = method.Compare(Panel, cohort, period)!;
        double[] memberShares = Vec.Scatter(Panel.UnitCount, mean.Units, mean.Shares).Pick(comparison.Members);
        double[] influence = comparison.Influence(memberShares);
        Vec.Scale(influence, -1);
        mean.AddOwnParts(influence, mean.Value);
        return influence;
    }
}
