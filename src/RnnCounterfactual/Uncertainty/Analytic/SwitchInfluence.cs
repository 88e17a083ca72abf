using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of de Chaisemartin and D'Haultfoeuille (2024), and their effects per unit of dose.</summary>
internal sealed class SwitchInfluence(Estimate estimate, Work work) : InfluenceModel(estimate, work)
{
    private readonly Switches switches = new(estimate.Grid);

    public override bool SharesOneReference => true;

    protected override bool HasRandomShares => false;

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

    protected override double[] Influence(Cohort cohort, int period, MeanGap mean)
    {
        double[] influence = new double[Panel.UnitCount];
        double total = mean.Units.Sum(unit => Estimate.Grid.Weight(unit, period));
        foreach (SwitchBlock block in switches.Blocks(mean.Units, period))
        {
            foreach (
                IGrouping<double, int> alike in block.Switchers.GroupBy(unit => switches.Change(unit, cohort.Adoption))
            )
                AddPart(influence, block, [.. alike], block.Sign / total);
            double balance = block.Switchers.Sum(block.Weight) / block.Controls.Sum(block.Weight);
            AddPart(influence, block, block.Controls, -block.Sign * balance / total);
        }
        return ByBlock(influence);
    }

    /// <summary>Changes are centred within their part. A part of one cluster shows no noise, and borrows its block's centre.</summary>
    private void AddPart(double[] influence, SwitchBlock block, int[] part, double factor)
    {
        int Clusters(int[] units) => Estimate.Grid.Clusters is null ? units.Length : BlocksOf(units).Distinct().Count();
        int[] peers = Clusters(part) > 1 ? part : [.. block.Switchers, .. block.Controls];
        int count = Clusters(peers);
        double centre = count > 1 ? block.Mean(peers) : 0;
        double correction = count > 1 ? Math.Sqrt(count / (count - 1.0)) : 1;
        foreach (int unit in part)
            influence[unit] += factor * block.Weight(unit) * correction * (block.Change(unit) - centre);
    }

    private static LinearEstimate PerDose(CohortCell[] cells, Func<int, CohortCell, double> dose)
    {
        double received = cells.Sum(cell =>
            Vec.Dot(cell.Weights, Array.ConvertAll(cell.Units, unit => dose(unit, cell)))
        );
        return LinearEstimate.Combine(Array.ConvertAll(cells, cell => cell.Gap), k =>
            cells[k].Weights.Sum() / received
        );
    }
}
