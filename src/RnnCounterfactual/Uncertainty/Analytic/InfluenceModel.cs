using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The influence functions of an estimate's gaps by cohort and period, and of their averages.</summary>
internal abstract class InfluenceModel
{
    // The authors' packages take their errors as exact. From this many degrees of freedom on, that leaves a 5% test
    // under 8%, and we print their numbers.
    private const double PublishedDegrees = 15;

    private readonly int[] blockOf;
    private readonly Lazy<double>[] controlsByPeriod;

    protected InfluenceModel(Estimate estimate, Work work)
    {
        Estimate = estimate;
        Work = work;
        Panel = estimate is { Method: Estimator, Grid.People: null }
            ? estimate.Input(work).Panel
            : new UntreatedPanel(estimate.Grid);
        BlockCount = estimate.Grid.BlockCount;
        blockOf = estimate.Grid.BlockNumbers();
        controlsByPeriod = Vec.Of(Panel.PeriodCount, period => new Lazy<double>(() => EffectiveControls(period)));
    }

    public Estimate Estimate { get; }

    /// <summary>The number of clusters, or else of units.</summary>
    public int BlockCount { get; }

    /// <summary>What the method was fitted on.</summary>
    public UntreatedPanel Panel { get; }

    /// <summary>Whether all leads and lags of a cohort compare with one period.</summary>
    public virtual bool SharesOneReference => false;

    protected Work Work { get; }

    /// <summary>Whether the estimator's own package gives normal intervals, which we match where that is safe.</summary>
    public virtual bool HasNormalIntervals => false;

    public static InfluenceModel For(Estimate estimate, Work work) =>
        estimate.Method switch
        {
            CallawaySantanna method when method.ComparesWithinPlaces(estimate.Grid) => new PlaceInfluence(
                estimate,
                method,
                work
            ),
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
    public LinearEstimate Average(IEnumerable<CohortCell> some) => AverageOf(some, PublishedDegrees);

    /// <param name="some">The cells.</param>
    /// <param name="normalFrom">The degrees of freedom from which a normal interval may stand.</param>
    public LinearEstimate AverageOf(IEnumerable<CohortCell> some, double normalFrom)
    {
        CohortCell[] cells = [.. some];
        double[] sizes = Array.ConvertAll(cells, cell => cell.Weights.Sum());
        double total = sizes.Sum();
        LinearEstimate average = LinearEstimate.Combine(Array.ConvertAll(cells, cell => cell.Gap), k =>
            sizes[k] / total
        );
        Support support = SupportOf(cells);
        double meanSize = Vec.Dot(sizes, Array.ConvertAll(cells, cell => cell.Size)) / total;
        foreach (CohortCell cell in CentresOnTheAverage(support.Cohorts, support.Blocks) ? cells : [])
        {
            double excess = (cell.Gap.Value - (meanSize > 0 ? average.Value * cell.Size / meanSize : 0)) / total;
            var (blocks, weights) = SizeOf(cell);
            for (int k = 0; k < blocks.Length; k++)
                average.Influence[blocks[k]] += weights[k] * excess;
        }
        return average with { Allowance = AllowanceFor(support, normalFrom) };
    }

    /// <summary>What the interval of a mean over some cells allows for.</summary>
    public Allowance AllowanceFor(CohortCell[] cells) => AllowanceFor(SupportOf(cells), PublishedDegrees);

    /// <summary>Each block's weight among the controls of a period.</summary>
    public double[] ControlWeights(int period)
    {
        Grid grid = Estimate.Grid;
        bool neverTreated = Estimate.Method is Did { NeverTreated: true } or CallawaySantanna { NeverTreated: true };
        bool isBlank = !Panel.InPeriod(period).Any(double.IsFinite);
        double[] byBlock = new double[BlockCount];
        for (int unit = 0; unit < grid.UnitCount; unit++)
        {
            // In a triple difference, the ineligible of an adopting place belong to its side.
            bool isOnTreatedSide = grid.Eligibility?.Adopted[unit][period] == true || grid.IsWithheld(unit, period);
            bool isSeen = isBlank || !double.IsNaN(Panel.Y[unit, period]);
            if (isSeen && !isOnTreatedSide && (!neverTreated || grid.IsControl(unit)))
                byBlock[blockOf[unit]] += grid.Weight(unit, period) * Size(unit, period);
        }
        return byBlock;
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

    /// <summary>
    /// Whether the treated blocks are measured against the whole average, and not each against its cohort. That also pays
    /// for the chance in the cohorts' sizes.
    /// </summary>
    protected virtual bool CentresOnTheAverage(int cohorts, int blocks) => false;

    /// <inheritdoc cref="CohortCell.Size"/>
    protected virtual double Size(int unit, int period) => 1;

    /// <summary>What an interval allows for the treated side.</summary>
    protected virtual Allowance OfTreated(Support support) =>
        Allowance.For(
            support.Blocks,
            support.EffectiveBlocks,
            CentresOnTheAverage(support.Cohorts, support.Blocks) ? 1 : support.Cohorts
        );

    /// <summary>Whether the method's gaps in a period of a cohort have an influence function.</summary>
    protected virtual bool Covers(Cohort cohort, int period) => true;

    protected int[] BlocksOf(int[] units) => blockOf.Pick(units);

    /// <summary>The parts that make up a cell's weight, each with its block.</summary>
    protected virtual (int[] Blocks, double[] Weights) SizeOf(CohortCell cell) => (BlocksOf(cell.Units), cell.Weights);

    protected virtual bool IsReference(Cohort cohort, int period) =>
        SharesOneReference && period == cohort.Adoption - 1;

    /// <summary>Each block's part in the error of a mean gap.</summary>
    protected abstract double[] Influence(Cohort cohort, int period, MeanGap mean);

    private Allowance AllowanceFor(Support support, double normalFrom)
    {
        if (Estimate.Grid.People?.Clusters is { Count: var clusters })
            return new Allowance(clusters - 1, 1);
        Allowance allowance = Allowance.Larger(
            OfTreated(support),
            Allowance.For(support.Controls, support.Controls, 1)
        );
        return HasNormalIntervals && allowance.Degrees >= normalFrom ? Allowance.None : allowance;
    }

    public Support SupportOf(CohortCell[] cells)
    {
        double[] byBlock = new double[BlockCount];
        double controls = 0;
        foreach (CohortCell cell in cells)
        {
            for (int k = 0; k < cell.Units.Length; k++)
                byBlock[blockOf[cell.Units[k]]] += cell.Weights[k] * Size(cell.Units[k], cell.Period);

            // A lead has at least the controls of the period of adoption.
            controls += cell.Weights.Sum() * controlsByPeriod[Math.Max(cell.Period, cell.Adoption)].Value;
        }
        return new Support(
            byBlock.Count(weight => weight > 0),
            Stats.EffectiveCount(byBlock),
            cells.DistinctBy(cell => cell.Adoption).Count(),
            controls / cells.Sum(cell => cell.Weights.Sum())
        );
    }

    /// <summary>How many equal blocks the controls of a period are worth; one if there are none.</summary>
    private double EffectiveControls(int period) =>
        ControlWeights(period) is var weights && weights.ContainsAnyExcept(0) ? Stats.EffectiveCount(weights) : 1;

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
            Size = Vec.Dot(shares, Array.ConvertAll(units, unit => Size(unit, period))),
        };
    }

    /// <summary>What a mean over some cells rests on.</summary>
    /// <param name="Blocks">The treated blocks.</param>
    /// <param name="EffectiveBlocks">How many equal ones they are worth.</param>
    /// <param name="Cohorts">The cohorts that they are in.</param>
    /// <param name="Controls">How many equal control blocks a cell has, on average.</param>
    public sealed record Support(int Blocks, double EffectiveBlocks, int Cohorts, double Controls);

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
