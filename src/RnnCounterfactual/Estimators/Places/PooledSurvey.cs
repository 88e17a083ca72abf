using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators;

/// <summary>Callaway and Sant'Anna on repeated cross-sections. The doubly robust form also fits the treated people.</summary>
internal static class SurveyFit
{
    public static Counterfactual Of(CallawaySantanna method, Grid grid, Work work)
    {
        Survey people = grid.People!;
        var panel = new UntreatedPanel(grid);
        RowClusters clusters = people.ClustersIn(grid);
        var predictions = Matrix.Filled(grid.UnitCount, grid.PeriodCount, double.NaN);
        int[] Rows(int[] places, int period) =>
            [.. places.Where(place => grid.IsObserved(place, period)).SelectMany(place => people.Rows[place][period])];

        (double[] Influence, bool LacksOverlap)? Compare(Cohort cohort, int period)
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
            Spread(grid, cohort.Units, period, basePeriod, comparison?.Effect ?? 0, predictions);
            return (comparison?.Influence(clusters) ?? new double[clusters.Count], comparison?.LacksOverlap ?? false);
        }

        (Cohort Cohort, int Period)[] cells =
        [
            .. panel.Cohorts.SelectMany(cohort => Vec.Of(grid.PeriodCount, t => (cohort, t))),
        ];
        var found = work.Map(cells.Length, k => Compare(cells[k].Cohort, cells[k].Period), "comparisons");
        Matrix totals = people.Totals();
        return new Counterfactual(predictions)
        {
            Influences = cells
                .Zip(found)
                .ToDictionary(own => (own.First.Cohort.Adoption, own.First.Period), own => own.Second?.Influence),
            CohortSize = places => places.Sum(place => totals.Row(place).Sum()),
            Warnings =
            [
                "Nobody is followed over time, so the mix of people in each place must be stable. A change in who is sampled counts as effect.",
                .. CallawaySantanna.Separation(found.Count(own => own?.LacksOverlap == true)),
            ],
        };
    }

    /// <summary>The places share their cohort's effect, and differ from it as their own changes do.</summary>
    private static void Spread(Grid grid, int[] cohort, int period, int basePeriod, double effect, Matrix predictions)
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
}
