using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of de Chaisemartin and D'Haultfoeuille (2024), and their effects per unit of dose.</summary>
internal sealed class SwitchInfluence(Estimate estimate, Work work) : InfluenceModel(estimate, work)
{
    private readonly Switches switches = new(estimate.Grid);

    public override bool SharesOneReference => true;

    /// <summary>Some cells' effect for each unit of the dose's change, summed over the periods since the switch.</summary>
    public LinearEstimate Normalised(CohortCell[] cells)
    {
        double Received(int unit, CohortCell cell) =>
            Enumerable
                .Range(cell.Adoption, switches.Later(unit, cell.Period) - cell.Adoption + 1)
                .Sum(t => Math.Abs(switches.Change(unit, t)));
        return PerDose(cells, Received);
    }

    /// <summary>All effects, now and later, of a dose that is one higher for one period.</summary>
    public LinearEstimate AverageTotal(CohortCell[] cells) =>
        PerDose(cells, (unit, cell) => Math.Abs(switches.Change(unit, cell.Period)));

    /// <summary>The errors are already corrected for the centring of equal blocks, and a lone switcher borrows its block's centre.</summary>
    protected override Allowance OfTreated(Support support)
    {
        if (support.Blocks == 1)
            return new Allowance(Degrees: 1, Widening: 1);
        int centres = Math.Min(support.Cohorts, support.Blocks / 2);
        Allowance allowance = Allowance.For(support.Blocks, support.EffectiveBlocks, centres);
        return allowance with
        {
            Widening = allowance.Widening / Allowance.For(support.Blocks, support.Blocks, centres).Widening,
        };
    }

    protected override bool IsReference(Cohort cohort, int period) => period == switches.Base(cohort.Units[0]);

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        SwitchComparison comparison = switches.Compare(mean.Units, period)!;
        double[] influence = new double[Panel.UnitCount];
        double total = mean.Units.Sum(comparison.Weight);
        foreach (SwitchBlock block in comparison.Blocks)
        {
            foreach (var alike in block.Switchers.GroupBy(unit => switches.Change(unit, cohort.Adoption)))
                AddPart(influence, comparison, block, [.. alike], block.Sign / total);
            double balance = block.Switchers.Sum(comparison.Weight) / block.Controls.Sum(comparison.Weight);
            AddPart(influence, comparison, block, block.Controls, -block.Sign * balance / total);
        }

        if (comparison.Adjustment is { Fit: var fit })
        {
            double[] signed = Vec.Of(mean.Units.Length, k => switches.Sign(mean.Units[k]) * mean.Shares[k]);
            double[] pulls = fit.ThroughSlopes(fit.Direction(Vec.Scatter(Panel.UnitCount, mean.Units, signed)));
            foreach (int unit in Vec.Where(pulls.Length, unit => pulls[unit] != 0))
                influence[unit] -= pulls[unit] * fit.Inflation * fit.Residuals[unit];
        }
        return ByBlock(influence);
    }

    /// <summary>Changes are centred within their part. A part of one cluster shows no noise, and borrows its block's centre.</summary>
    private void AddPart(double[] influence, SwitchComparison comparison, SwitchBlock block, int[] part, double factor)
    {
        int Clusters(int[] units) => Estimate.Grid.Clusters is null ? units.Length : BlocksOf(units).Distinct().Count();
        int[] peers = Clusters(part) > 1 ? part : [.. block.Switchers, .. block.Controls];
        int count = Clusters(peers);
        double centre = count > 1 ? comparison.Mean(peers) : 0;
        double correction = count > 1 ? Math.Sqrt(count / (count - 1.0)) : 1;
        foreach (int unit in part)
            influence[unit] += factor * comparison.Weight(unit) * correction * (comparison.Change(unit) - centre);
    }

    private LinearEstimate PerDose(CohortCell[] cells, Func<int, CohortCell, double> dose)
    {
        double received = cells.Sum(cell =>
            Vec.Dot(cell.Weights, Array.ConvertAll(cell.Units, unit => dose(unit, cell)))
        );
        LinearEstimate[] gaps = Array.ConvertAll(cells, cell => cell.Gap);
        return LinearEstimate.Combine(gaps, k => cells[k].Weights.Sum() / received) with
        {
            Allowance = AllowanceFor(cells),
        };
    }
}
