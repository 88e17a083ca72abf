using RnnCounterfactual.Estimators.Places;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of comparisons within places. In a survey, the blocks are the people's clusters.</summary>
internal sealed class PlaceInfluence : InfluenceModel
{
    private readonly WithinPlaces design;
    private readonly Survey? people;
    private readonly RowClusters? clusters;

    public PlaceInfluence(Estimate estimate, CallawaySantanna method, Work work)
        : base(estimate, work)
    {
        design = new WithinPlaces(Panel, method);
        people = estimate.Grid.People;
        clusters = people?.ClustersIn(estimate.Grid);
        SharesOneReference = method.HasUniversalBase(estimate.Grid);
    }

    public override bool SharesOneReference { get; }

    protected override bool CentresOnTheAverage(int cohorts, int blocks) => true;

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        double[] shares = Vec.Scatter(Panel.UnitCount, mean.Units, mean.Shares);
        double centre = mean.Value;
        double[] influence = new double[clusters?.Count ?? Panel.UnitCount];
        foreach (PlaceComparison comparison in design.Compare(cohort, period))
        {
            var errors = comparison.ErrorsOf(unit => shares[unit], unit => Estimate.Gap(unit, period) - centre);
            if (people is not null)
            {
                comparison.Apportion(errors, people, (person, part) => influence[clusters!.Codes[person]] += part);
                continue;
            }
            foreach (var (k, unit) in comparison.Units.Index())
                influence[unit] += errors.Coefficients[k] * errors.Residuals[k];
        }
        return people is null ? ByBlock(influence) : influence;
    }

    protected override (int[] Blocks, double[] Weights) SizeOf(CohortCell cell)
    {
        if (people?.Clusters is not { } own)
            return base.SizeOf(cell);
        int[] persons = [.. cell.Units.SelectMany(unit => people.Rows[unit][cell.Period])];
        double[] weights = people.Weights.Pick(persons);
        Vec.Scale(weights, cell.Weights.Sum() / weights.Sum());
        return (own.Codes.Pick(persons), weights);
    }
}
