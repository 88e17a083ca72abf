using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of an estimate's gaps by cohort and period, and of their averages.</summary>
internal abstract class InfluenceModel
{
    private readonly int[] blockOf;

    protected InfluenceModel(Estimate estimate, Work work)
    {
        Estimate = estimate;
        Work = work;
        Panel = estimate.Input(work).Panel;
        BlockCount = estimate.Grid.BlockCount;
        blockOf = estimate.Grid.BlockNumbers();
    }

    public Estimate Estimate { get; }

    /// <summary>The number of clusters, or else of units.</summary>
    public int BlockCount { get; }

    /// <summary>What the method was fitted on.</summary>
    public UntreatedPanel Panel { get; }

    protected Work Work { get; }

    /// <summary>Whether an average also pays for the chance in the cohorts' sizes.</summary>
    protected abstract bool HasRandomShares { get; }

    /// <summary>The cells of the treated units, or of some of them, by cohort and then by period.</summary>
    public CohortCell[] Cells(Predicate<int>? includes = null)
    {
        CohortCell?[] CellsOf(Cohort cohort)
        {
            int[] included = includes is null ? cohort.Units : Array.FindAll(cohort.Units, includes);
            return Work.Map(Panel.PeriodCount, period => Cell(cohort, period, included), "standard errors");
        }
        return [.. Panel.Cohorts.SelectMany(CellsOf).OfType<CohortCell>()];
    }

    /// <summary>The mean over some cells, each by its weight.</summary>
    public LinearEstimate Average(IEnumerable<CohortCell> some)
    {
        CohortCell[] cells = [.. some];
        double[] sizes = Array.ConvertAll(cells, cell => cell.Weights.Sum());
        double total = sizes.Sum();
        LinearEstimate average = LinearEstimate.Combine(Array.ConvertAll(cells, cell => cell.Gap), k =>
            sizes[k] / total
        );
        foreach (CohortCell cell in HasRandomShares ? cells : [])
        {
            double excess = (cell.Gap.Value - average.Value) / total;
            for (int k = 0; k < cell.Units.Length; k++)
                average.Influence[blockOf[cell.Units[k]]] += cell.Weights[k] * excess;
        }
        return average;
    }

    /// <summary>Sums the units' parts within their blocks.</summary>
    public double[] ByBlock(double[] byUnit)
    {
        if (BlockCount == byUnit.Length)
            return byUnit;
        double[] sums = new double[BlockCount];
        for (int unit = 0; unit < byUnit.Length; unit++)
            sums[blockOf[unit]] += byUnit[unit];
        return sums;
    }

    /// <summary>Whether the method's gaps in a period of a cohort have an influence function.</summary>
    protected abstract bool Covers(Cohort cohort, int period);

    protected virtual bool IsReference(Cohort cohort, int period) => false;

    /// <summary>Each unit's part in the error of a mean gap.</summary>
    protected abstract double[] Influence(Cohort cohort, int period, MeanGap mean);

    private CohortCell? Cell(Cohort cohort, int period, int[] included)
    {
        Grid grid = Estimate.Grid;
        EventClock clock = Estimate.Layout.Clock;
        bool Counts(int unit) =>
            double.IsFinite(Estimate.Gap(unit, period))
            && (period < clock.Adoptions[unit] || grid.Treated[unit][period]);
        int[] units = Covers(cohort, period) ? Array.FindAll(included, Counts) : [];
        if (units.Length == 0)
            return null;

        double[] weights = Array.ConvertAll(units, unit => grid.Weight(unit, period));
        double[] shares = [.. weights];
        Vec.Scale(shares, 1 / weights.Sum());
        var mean = new MeanGap(units, shares, Array.ConvertAll(units, unit => Estimate.Gap(unit, period)));
        var gap = new LinearEstimate(mean.Value, ByBlock(Influence(cohort, period, mean)));
        return new CohortCell(clock.Adoptions[units[0]], period, clock.Since(units[0], period), units, weights, gap)
        {
            IsReference = IsReference(cohort, period),
        };
    }

    /// <summary>Some units' gaps in one period, with their shares in the mean.</summary>
    protected sealed record MeanGap(int[] Units, double[] Shares, double[] Gaps)
    {
        public double Value => Vec.Dot(Shares, Gaps);

        /// <summary>Adds each unit's own part: its share of its distance from a centre.</summary>
        public void AddOwnParts(double[] influence, double centre)
        {
            for (int k = 0; k < Units.Length; k++)
                influence[Units[k]] += Shares[k] * (Gaps[k] - centre);
        }
    }
}
