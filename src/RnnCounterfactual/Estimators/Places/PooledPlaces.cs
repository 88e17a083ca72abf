using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators.Places;

/// <summary>What the published estimators that pool places have in common: their weights, and when they mislead.</summary>
internal static class PooledPlaces
{
    public const string Advice = "Leave out the setting 'method' to compare within places.";

    // Shares that differ by less than this are equal but for rounding.
    private const double Rounding = 1e-9;

    /// <summary>Weights under which each cohort has its size in every period, among the cells that have a gap.</summary>
    public static Matrix CohortShares(Grid grid, Matrix predictions, Func<int[], double> sizeOf)
    {
        var shares = new Matrix(grid.UnitCount, grid.PeriodCount);
        foreach (int[] cohort in grid.TreatedUnits().GroupBy(grid.Adoption).Select(units => units.ToArray()))
        {
            double size = sizeOf(cohort);
            for (int t = 0; t < grid.PeriodCount; t++)
            {
                int[] counted = Array.FindAll(cohort, unit =>
                    double.IsFinite(grid.Outcomes[unit, t] - predictions[unit, t])
                );
                double total = counted.Sum(unit => grid.Weight(unit, t));
                foreach (int unit in cohort)
                    shares[unit, t] = grid.Weight(unit, t) * (total > 0 ? size / total : 1);
            }
        }
        return shares;
    }

    /// <summary>A triple difference as published, in which a cohort counts by all of its units.</summary>
    public static Counterfactual OfTriple(Grid grid, Eligibility triple, Counterfactual fit)
    {
        double WithIneligible(int[] cohort) =>
            Vec.Where(grid.UnitCount, unit => triple.Adoption(unit) == triple.Adoption(cohort[0])).Sum(grid.Weight);
        string warning =
            "The share of eligible units differs among the places. As in R's triplediff, the places are pooled and a cohort counts by "
            + $"all its units, the ineligible too. So places' own shocks do not cancel, and the ATT is not the mean over the treated. {Advice}";
        return fit.Noting(HasEqualShares(grid, triple) ? null : warning) with
        {
            Shares = CohortShares(grid, fit.Predictions, WithIneligible),
        };
    }

    private static bool HasEqualShares(Grid grid, Eligibility triple)
    {
        int[] places = triple.PlaceNumbers();
        double[] shares =
        [
            .. from cell in grid.Cells()
            where grid.IsObserved(cell.Unit, cell.Period)
            group cell.Unit by (Place: places[cell.Unit], cell.Period) into units
            let eligible = units.Where(unit => triple.IsEligible[unit])
            select eligible.Sum(unit => grid.Weight(unit, units.Key.Period))
                / units.Sum(unit => grid.Weight(unit, units.Key.Period)),
        ];
        return shares.Max() - shares.Min() < Rounding;
    }
}
