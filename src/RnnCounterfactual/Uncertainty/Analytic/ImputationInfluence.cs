using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>
/// The conservative variance of Borusyak, Jaravel and Spiess (2024, theorem 3). The estimate is a weighted sum of all
/// outcomes. An untreated cell's error is its residual, and a treated one's is its distance from the mean gap of its
/// cohort in that period, so effects that differ within a cohort count as noise.
/// </summary>
internal sealed class ImputationInfluence : InfluenceModel
{
    private readonly Func<Matrix, Matrix> response;
    private readonly Matrix residuals;

    public ImputationInfluence(Estimate estimate, Did method, Work work)
        : base(estimate, work)
    {
        Model = new ImputationModel(Panel, method.NeverTreated);
        response = Model.Response();
        residuals = Panel.Y.Minus(estimate.Fit.Predictions).ZeroFilled();
    }

    public ImputationModel Model { get; }

    public override bool HasNormalIntervals => true;

    /// <summary>The weighted mean residual of some untreated cells, which also move their own predictions.</summary>
    public LinearEstimate MeanResidual(Cell[] cells)
    {
        var shares = new Matrix(Panel.UnitCount, Panel.PeriodCount);
        foreach (var (unit, period) in cells)
            shares[unit, period] = Estimate.Grid.Weight(unit, period);
        Vec.Scale(shares.Data, 1 / shares.Data.Sum());
        Matrix onOutcomes = shares.Minus(response(shares));
        double[] influence = Vec.Of(Panel.UnitCount, unit => Vec.Dot(onOutcomes[unit], residuals[unit]));
        double mean = cells.Sum(cell => shares[cell.Unit, cell.Period] * Estimate.Gap(cell.Unit, cell.Period));
        return new LinearEstimate(mean, ByBlock(influence)) { Allowance = AllowanceFor(cells) };
    }

    /// <summary>What the interval of a lead allows for. Its cells are measured against their one mean.</summary>
    public Allowance AllowanceFor(Cell[] lead)
    {
        int[] units = Array.ConvertAll(lead, cell => cell.Unit);
        double[] weights = Array.ConvertAll(lead, cell => Estimate.Grid.Weight(cell.Unit, cell.Period));
        int earliest = units.Min(Estimate.Grid.Adoption);
        return AllowanceFor([new CohortCell(earliest, earliest, 0, units, weights, new LinearEstimate(0, []))]);
    }

    protected override bool Covers(Cohort cohort, int period) => period >= cohort.Adoption;

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        var sum = new Matrix(Panel.UnitCount, Panel.PeriodCount);
        foreach (var (unit, share) in mean.Units.Zip(mean.Shares))
            sum[unit, period] = share;
        Matrix untreated = response(sum);
        double[] influence = Vec.Of(Panel.UnitCount, unit => -Vec.Dot(untreated[unit], residuals[unit]));

        double[] squares = Vec.Times(mean.Shares, mean.Shares);
        mean.AddOwnParts(influence, Vec.Dot(squares, mean.Gaps) / squares.Sum());
        return ByBlock(influence);
    }
}
