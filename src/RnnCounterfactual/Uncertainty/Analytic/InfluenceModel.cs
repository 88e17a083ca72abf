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
        Panel = estimate is { Method: Estimator, Grid.People: null }
            ? estimate.Input(work).Panel
            : new UntreatedPanel(estimate.Grid);
        BlockCount = estimate.Grid.BlockCount;
        blockOf = estimate.Grid.BlockNumbers();
    }

    public Estimate Estimate { get; }

    /// <summary>The number of clusters, or else of units.</summary>
    public int BlockCount { get; }

    /// <summary>What the method was fitted on.</summary>
    public UntreatedPanel Panel { get; }

    /// <summary>Whether all leads and lags of a cohort compare with one period.</summary>
    public virtual bool SharesOneReference => false;

    /// <summary>Those of Student's t: the treated blocks, less one for the mean of each cohort that they are centred on.</summary>
    public virtual double Degrees
    {
        get
        {
            int blocks = Estimate.Layout.Entries[0].Blocks;
            return Math.Max(
                blocks / 2,
                blocks - Estimate.Layout.TreatedUnits.DistinctBy(Estimate.Grid.Adoption).Count()
            );
        }
    }

    protected Work Work { get; }

    /// <summary>Whether an average also pays for the chance in the cohorts' sizes.</summary>
    protected abstract bool HasRandomShares { get; }

    public static InfluenceModel For(Estimate estimate, Work work) =>
        estimate.Method switch
        {
            CallawaySantanna method when estimate.Grid.People is not null => new SurveyInfluence(
                estimate,
                method,
                work
            ),
            CallawaySantanna method => new ComparisonInfluence(estimate, method, work),
            Poisson => new PoissonInfluence(estimate, work),
            DeChaisemartin => new SwitchInfluence(estimate, work),
            var method => new ImputationInfluence(estimate, (Did)method, work),
        };

    /// <summary>Whether a cell before adoption enters the test of parallel trends.</summary>
    public virtual bool IsTested(CohortCell cell) => !cell.IsReference;

    /// <summary>What some leads' mean would be if the treated units drew away from their controls by one a period.</summary>
    public virtual double OfTrend(CohortCell[] cells) =>
        SharesOneReference
            ? cells.Sum(cell => cell.Weights.Sum() * (cell.EventTime + 1 + Estimate.Grid.Anticipation))
                / cells.Sum(cell => cell.Weights.Sum())
            : 1;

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
            var (blocks, weights) = SizeOf(cell);
            for (int k = 0; k < blocks.Length; k++)
                average.Influence[blocks[k]] += weights[k] * excess;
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
    protected virtual bool Covers(Cohort cohort, int period) => true;

    protected int[] BlocksOf(int[] units) => blockOf.Pick(units);

    /// <summary>The parts that make up a cell's weight, each with its block.</summary>
    protected virtual (int[] Blocks, double[] Weights) SizeOf(CohortCell cell) => (BlocksOf(cell.Units), cell.Weights);

    protected virtual bool IsReference(Cohort cohort, int period) =>
        SharesOneReference && period == cohort.Adoption - 1;

    /// <summary>Each block's part in the error of a mean gap.</summary>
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

        double[] weights = Array.ConvertAll(units, unit => grid.Share(unit, period));
        double[] shares = [.. weights];
        Vec.Scale(shares, 1 / weights.Sum());
        var mean = new MeanGap(units, shares, Array.ConvertAll(units, unit => Estimate.Gap(unit, period)));
        double[] influence = Influence(cohort, period, mean);
        var gap = IsReference(cohort, period)
            ? new LinearEstimate(0, new double[influence.Length])
            : new(mean.Value, influence);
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
