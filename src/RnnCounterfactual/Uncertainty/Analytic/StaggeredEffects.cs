using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>The effects of a method that has analytic errors, with their influence functions.</summary>
internal sealed class StaggeredEffects
{
    // More leads leave fewer periods to compare them with, and weaken the test.
    private const int UsualLeads = 3;

    // A covariance of more leads needs more blocks, so the leads are pooled: one for so many treated blocks, up to the most.
    private const int BlocksPerLead = 6;
    private const int MostPooledLeads = 5;

    // No package's numbers are to be matched for a subgroup, so it gets a normal interval only where that leaves a 5% test under 6.5%.
    private const double NormalSubgroupDegrees = 30;

    private readonly InfluenceModel model;

    /// <summary>The cells of the event study.</summary>
    private readonly CohortCell[] studied;

    /// <param name="estimate">The estimate.</param>
    /// <param name="settings">What to compute.</param>
    /// <param name="work">Progress and cancellation.</param>
    public StaggeredEffects(Estimate estimate, AnalyticInference settings, Work work)
    {
        model = InfluenceModel.For(estimate, work);
        Cells = model.Cells();
        Treated = Array.FindAll(Cells, cell => cell.EventTime >= 0);
        Simple = model.Average(Treated);
        ByPeriod = Averages(Treated, cell => cell.Period);
        ByCohort = Averages(Treated, cell => cell.Adoption);
        ByEventTime = EventEstimates(Cells);
        studied = settings.BalancedHorizon is { } horizon ? [.. Balanced(horizon)] : Cells;
        EventStudy = settings.BalancedHorizon is null ? ByEventTime : EventEstimates(studied);

        if (model is ImputationInfluence imputation)
        {
            (EventEstimate[] leads, PreTest) = LeadRegression.Run(imputation, settings.Leads ?? UsualLeads);
            EventStudy = [.. leads, .. EventStudy];
        }
        else
        {
            CohortCell[] before = Array.FindAll(Cells, cell =>
                cell.EventTime < -estimate.Grid.Anticipation && model.IsTested(cell)
            );
            PreTest = before.Length > 0 ? TestOf(before) : null;
        }
    }

    public Estimate Estimate => model.Estimate;

    public InfluenceModel Model => model;

    /// <summary>Every cohort and period that has a gap.</summary>
    public CohortCell[] Cells { get; }

    /// <summary>Those from adoption on.</summary>
    public CohortCell[] Treated { get; }

    /// <summary>The mean over all treated cells.</summary>
    public LinearEstimate Simple { get; }

    public SortedDictionary<int, LinearEstimate> ByPeriod { get; }

    public SortedDictionary<int, LinearEstimate> ByCohort { get; }

    /// <summary>The gaps before and after adoption, in the balanced window if one was asked for.</summary>
    public EventEstimate[] EventStudy { get; }

    public PreTest? PreTest { get; }

    private EventEstimate[] ByEventTime { get; }

    /// <summary>
    /// The event study with every lead. did's are then the mean residuals of its fit, as in Gardner (2022), and not
    /// those of the pre-trend regression, which needs earlier periods as its reference.
    /// </summary>
    public EventEstimate[] WithAllLeads()
    {
        if (model is not ImputationInfluence imputation)
            return EventStudy;
        HashSet<int> cohorts = [.. studied.Select(cell => cell.Adoption)];
        bool IsStudied(Cell cell) => studied == Cells || cohorts.Contains(Estimate.Layout.Clock.Adoptions[cell.Unit]);
        IEnumerable<EventEstimate> leads =
            from lead in Estimate.Leads.Times.Index()
            let cells = Estimate.Leads.CellsOf(lead.Index).Where(IsStudied).ToArray()
            where cells.Length > 0
            select new EventEstimate(lead.Item, imputation.MeanResidual(cells), cells.Length);
        return [.. leads, .. EventStudy.Where(point => point.Time >= -Estimate.Grid.Anticipation)];
    }

    /// <summary>The mean of the cohorts' effects, each by the weight of its units.</summary>
    public LinearEstimate MeanOfCohorts()
    {
        CohortCell Whole(IGrouping<int, CohortCell> cohort)
        {
            int[] units = [.. cohort.SelectMany(cell => cell.Units).Distinct()];
            double[] weights = Array.ConvertAll(units, Estimate.Grid.Weight);

            // A cohort that has a size of its own has it in every period.
            if (Estimate.Grid.Shares is not null)
                Vec.Scale(weights, cohort.First().Weights.Sum() / weights.Sum());
            return cohort.First() with
            {
                Units = units,
                Weights = weights,
                Gap = ByCohort[cohort.Key],
                Size = cohort.Sum(cell => cell.Weights.Sum() * cell.Size) / cohort.Sum(cell => cell.Weights.Sum()),
            };
        }
        return model.Average(Treated.GroupBy(cell => cell.Adoption).Select(Whole));
    }

    /// <summary>One of the estimate's effects; null for a single unit's, whose own noise cannot be seen.</summary>
    public LinearEstimate? Of(EffectLayout.Entry entry) =>
        entry.Kind switch
        {
            EffectKind.Overall => Simple,
            EffectKind.MeanOfPeriods => LinearEstimate.Mean([.. ByPeriod.Values]),
            EffectKind.Period => ByPeriod[entry.Index],
            EffectKind.EventTime or EffectKind.Anticipation => Array
                .Find(ByEventTime, point => point.Time == entry.Index)
                ?.Gap,
            EffectKind.Cumulative => LinearEstimate.Combine([.. ByPeriod.Values.Take(entry.Response)], _ => 1),
            EffectKind.Cohort => ByCohort[entry.Index],
            EffectKind.Subgroup => OfSubgroup(entry.Label),
            _ => null,
        };

    /// <summary>Each horizon's share of the event study's treated cells.</summary>
    public double[] HorizonWeights()
    {
        var byHorizon = studied
            .Where(cell => cell.EventTime >= 0)
            .GroupBy(cell => cell.EventTime)
            .OrderBy(alike => alike.Key);
        double[] sizes = [.. byHorizon.Select(alike => alike.Sum(cell => cell.Weights.Sum()))];
        Vec.Scale(sizes, 1 / sizes.Sum());
        return sizes;
    }

    /// <summary>The event study, with its covariance.</summary>
    public EffectPath Path()
    {
        Matrix covariance = LinearEstimate.Covariance(Array.ConvertAll(EventStudy, point => point.Gap));
        double[] times = Array.ConvertAll(EventStudy, point => (double)point.Time);
        return new EffectPath(times, Array.ConvertAll(EventStudy, point => point.Gap.Value), covariance.ToArray())
        {
            SharesOneReference = model.SharesOneReference,
            Formulas = new PathFormulas(Array.ConvertAll(EventStudy, point => point.Gap), PreTest),
        };
    }

    private PreTest TestOf(CohortCell[] before)
    {
        LinearEstimate[] all =
        [
            .. Cells.Where(cell => cell.EventTime < 0 && model.IsTested(cell)).Select(cell => cell.Gap),
        ];

        // The design shows neither the sizes of counts, nor the small parts within which doses are compared.
        double blocks = model.HasNormalIntervals ? double.PositiveInfinity : 1 + model.AllowanceFor(before).Degrees;
        return new PreTest(Pooled(before), PublishedTest.ByChiSquared(all), Estimate.Grid, blocks);
    }

    /// <summary>The event study's leads, with neighbouring ones averaged.</summary>
    private Lead[] Pooled(CohortCell[] before)
    {
        Grid grid = Estimate.Grid;
        double blocks = grid.EffectiveCount(grid.TreatedBlocks());
        int[] times = [.. before.Select(cell => cell.EventTime).Distinct().Order()];
        int count = Math.Min(times.Length, Math.Clamp((int)(blocks / BlocksPerLead), 1, MostPooledLeads));
        Lead LeadOf(IEnumerable<CohortCell> cells) => new(model.Average(cells), model.OfTrend([.. cells]));
        return [.. before.GroupBy(cell => Array.IndexOf(times, cell.EventTime) * count / times.Length).Select(LeadOf)];
    }

    private LinearEstimate OfSubgroup(string label)
    {
        string[] labels = Estimate.Grid.Subgroups!.Labels;
        CohortCell[] cells = model.Cells(unit => labels[unit] == label);
        return model.AverageOf(cells.Where(cell => cell.EventTime >= 0), NormalSubgroupDegrees);
    }

    private SortedDictionary<int, LinearEstimate> Averages(CohortCell[] cells, Func<CohortCell, int> key) =>
        new(cells.GroupBy(key).ToDictionary(alike => alike.Key, model.Average));

    private EventEstimate[] EventEstimates(IEnumerable<CohortCell> cells)
    {
        EventEstimate PointOf(IGrouping<int, CohortCell> alike) =>
            new(alike.Key, model.Average(alike), alike.Sum(cell => cell.Units.Length))
            {
                IsReference = alike.All(cell => cell.IsReference),
            };
        return [.. cells.GroupBy(cell => cell.EventTime).Select(PointOf).OrderBy(point => point.Time)];
    }

    /// <summary>The cohorts that are seen so long after adoption, up to that time.</summary>
    private IEnumerable<CohortCell> Balanced(int horizon)
    {
        HashSet<int> cohorts = [.. Treated.Where(cell => cell.EventTime >= horizon).Select(cell => cell.Adoption)];
        InputException.Unless(
            cohorts.Count > 0,
            $"No cohort is seen {Wording.Count(horizon, "period")} after adoption; "
                + $"the longest is {Treated.Max(cell => cell.EventTime)}.",
            "balanced-horizon"
        );
        return Cells.Where(cell => cohorts.Contains(cell.Adoption) && cell.EventTime <= horizon);
    }
}
