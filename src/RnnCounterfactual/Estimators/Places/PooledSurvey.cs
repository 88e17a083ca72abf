using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators.Places;

/// <summary>
/// Callaway and Sant'Anna on repeated cross-sections as published: the people of a cohort's places are pooled, and so are
/// the controls'. The doubly robust form also fits the treated people.
/// </summary>
internal sealed class PooledSurvey
{
    // A bias of this many standard errors lowers the coverage of a 95% interval by under one point.
    private const double HarmlessBias = 0.25;

    private readonly CallawaySantanna method;
    private readonly Grid grid;
    private readonly Survey people;
    private readonly UntreatedPanel panel;
    private readonly RowClusters clusters;
    private readonly Matrix totals;

    /// <summary>Place and period effects of the untreated means.</summary>
    private readonly Matrix levels;
    private readonly Matrix predictions;

    private PooledSurvey(CallawaySantanna method, Grid grid)
    {
        this.method = method;
        this.grid = grid;
        people = grid.People!;
        panel = new UntreatedPanel(grid);
        clusters = people.ClustersIn(grid);
        totals = people.Totals();
        levels = new TwoWayEffects(panel.Mask()).Fit(panel.Y);
        predictions = Matrix.Filled(grid.UnitCount, grid.PeriodCount, double.NaN);
    }

    public static Counterfactual Fit(CallawaySantanna method, Grid grid, Work work) =>
        new PooledSurvey(method, grid).Fit(work);

    private Counterfactual Fit(Work work)
    {
        (Cohort Cohort, int Period)[] cells =
        [
            .. panel.Cohorts.SelectMany(cohort => Vec.Of(grid.PeriodCount, t => (cohort, t))),
        ];
        Compared[] found =
        [
            .. work.Map(cells.Length, k => Compare(cells[k].Cohort, cells[k].Period), "comparisons").OfType<Compared>(),
        ];
        double SizeOf(int[] places) => places.Sum(place => totals.Row(place).Sum());
        return new Counterfactual(predictions)
        {
            Influences = found.ToDictionary(own => (own.Adoption, own.Period), own => own.Influence),
            Shares = PooledPlaces.CohortShares(grid, predictions, SizeOf),
            Warnings = [.. Warnings(found)],
        };
    }

    private Compared? Compare(Cohort cohort, int period)
    {
        int basePeriod = method.BaseOf(grid, cohort, period);
        if (basePeriod < 0)
            return null;
        int[] controls = Vec.Where(grid.UnitCount, place =>
            method.IsControl(panel, place, cohort, Math.Max(period, basePeriod))
        );
        int[][] groups =
        [
            Rows(cohort.Units, period),
            Rows(cohort.Units, basePeriod),
            Rows(controls, period),
            Rows(controls, basePeriod),
        ];
        if (groups.Any(group => group.Length == 0))
            return null;

        SurveyComparison? comparison = period == basePeriod ? null : new(people, groups, method.Form);
        Spread(cohort.Units, period, basePeriod, comparison?.Effect ?? 0);
        return new Compared(cohort.Adoption, period, comparison?.Influence(clusters) ?? new double[clusters.Count])
        {
            LacksOverlap = comparison?.LacksOverlap ?? false,
            Unmatched = comparison?.UnmatchedCovariates ?? [],
            FromMix = MixShift(cohort.Units, period, basePeriod) - MixShift(controls, period, basePeriod),
        };
    }

    private int[] Rows(int[] places, int period) =>
        [.. places.Where(place => grid.IsObserved(place, period)).SelectMany(place => people.Rows[place][period])];

    /// <summary>How far some places' pooled mean moves for no reason but the change in their shares.</summary>
    private double MixShift(int[] places, int period, int basePeriod)
    {
        double MeanLevel(int wave)
        {
            int[] seen = Array.FindAll(places, place => grid.IsObserved(place, wave));
            double total = seen.Sum(place => totals[place, wave]);
            return seen.Sum(place => totals[place, wave] * levels[place, basePeriod]) / total;
        }
        return MeanLevel(period) - MeanLevel(basePeriod);
    }

    /// <summary>The places share their cohort's effect, and differ from it as their own changes do.</summary>
    private void Spread(int[] cohort, int period, int basePeriod, double effect)
    {
        double Change(int place) => grid.Outcomes[place, period] - grid.Outcomes[place, basePeriod];
        int[] inBoth = Array.FindAll(cohort, place => !double.IsNaN(Change(place)));
        double totalWeight = inBoth.Sum(place => grid.Weight(place, period));
        double meanChange = inBoth.Sum(place => grid.Weight(place, period) * Change(place)) / totalWeight;
        foreach (int place in cohort)
        {
            double deviation = double.IsNaN(Change(place)) ? 0 : Change(place) - meanChange;
            predictions[place, period] = grid.Outcomes[place, period] - effect - deviation;
        }
    }

    private IEnumerable<string> Warnings(Compared[] found)
    {
        foreach (string warning in CallawaySantanna.Separation(found.Count(own => own.LacksOverlap)))
            yield return warning;

        Compared[] treated = Array.FindAll(found, own => own.Period >= own.Adoption);
        int[] unmatched = [.. treated.SelectMany(own => own.Unmatched).Order()];
        if (unmatched.Length > 0)
            yield return $"In some waves, the cohort or its controls lack values or categories of {Wording.And(unmatched.Select(k => $"'{grid.Covariates[k].Column}'").Distinct())} "
                + $"that others have, so their regression is singular and the estimate is unreliable. Merge rare categories. {PooledPlaces.Advice}";

        double fromMix = Stats.Mean(treated.Select(own => own.FromMix));
        double[] meanInfluence = new double[clusters.Count];
        Array.ForEach(treated, own => Vec.AddScaled(meanInfluence, 1.0 / treated.Length, own.Influence));
        if (Math.Abs(fromMix) > HarmlessBias * Vec.Norm(meanInfluence))
            yield return $"The mix of places shifts between the waves. As in R's did, the places are pooled, so the shift alone adds about {Wording.Short(fromMix)} "
                + $"to the effect. {PooledPlaces.Advice}";
    }

    /// <summary>One period of a cohort, with each cluster's part in its error.</summary>
    private sealed record Compared(int Adoption, int Period, double[] Influence)
    {
        public bool LacksOverlap { get; init; }

        public int[] Unmatched { get; init; } = [];

        /// <summary>The part of the gap that comes from a change in the mix of places.</summary>
        public double FromMix { get; init; }
    }
}
