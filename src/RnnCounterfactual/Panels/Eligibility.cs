using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>A triple difference: places adopt a policy, and only their eligible units are treated.</summary>
/// <param name="Name">What eligibility is called.</param>
/// <param name="IsEligible">By unit.</param>
/// <param name="Adopted">By unit and period, whether its place has the policy.</param>
/// <param name="Places">Each unit's place; null if they were not named.</param>
internal sealed record Eligibility(string Name, bool[] IsEligible, bool[][] Adopted, Clusters? Places)
{
    public bool HasNeverAdopters => Array.Exists(Adopted, schedule => !schedule.Contains(true));

    /// <summary>The first period in which a unit's place has the policy; -1 if there is none.</summary>
    public int Adoption(int unit) => Array.IndexOf(Adopted[unit], true);

    /// <summary>Each unit's place, as a number. Where none are named, those that adopt together are one.</summary>
    public int[] PlaceNumbers() => Places?.Numbers() ?? Vec.Of(IsEligible.Length, unit => Adoption(unit) + 1);

    public Eligibility PickUnits(int[] units) =>
        new(Name, IsEligible.Pick(units), Adopted.Pick(units), Places?.Pick(units));

    public Eligibility PickPeriods(IReadOnlyList<int> periods) =>
        this with
        {
            Adopted = Array.ConvertAll(Adopted, row => row.Pick(periods)),
        };

    /// <summary>The grid in which only the eligible are treated. Its clusters, if any, are the places.</summary>
    public static Grid Apply(Grid grid, string name, bool[] isEligible)
    {
        InputException.Unless(
            isEligible.Contains(true) && isEligible.Contains(false),
            $"A triple difference needs eligible and ineligible units, and '{name}' is the same for all."
        );

        // A column of treatment may mark the eligible alone. The others then adopt with their place.
        bool[][] adopted = [.. grid.Treated];
        foreach (int[] place in grid.Clusters?.Members ?? [])
        {
            int[] treated = Array.FindAll(place, unit => !grid.IsControl(unit));
            if (treated.Length == 0)
                continue;

            // A unit without a row at the date seems to adopt later or earlier, so the place's date is the first that is seen.
            int FirstSeen(int unit) =>
                Vec.Where(grid.PeriodCount, t => grid.Treated[unit][t] && grid.IsObserved(unit, t))
                    .FirstOrDefault(grid.PeriodCount);
            int first = treated.OrderBy(FirstSeen).ThenByDescending(grid.Adoption).First();
            int date =
                treated.DistinctBy(grid.Adoption).Count() == 1
                    ? grid.Adoption(first)
                    : Math.Min(FirstSeen(first), grid.PeriodCount - 1);
            bool[] schedule =
                date == grid.Adoption(first) ? grid.Treated[first] : Grid.Schedule(grid.PeriodCount, date);
            foreach (int unit in place)
            {
                bool Lags(int t) => t < grid.Adoption(unit) && t >= date && grid.IsObserved(unit, t);
                InputException.Unless(
                    (!isEligible[unit] && grid.IsControl(unit)) || !Enumerable.Range(0, grid.PeriodCount).Any(Lags),
                    $"The units '{grid.Units[first]}' and '{grid.Units[unit]}' of the place '{grid.BlockOf(unit)}' adopt at different dates. "
                        + "In a triple difference the clusters are the places, and each adopts as a whole."
                );
                adopted[unit] = schedule;
            }
        }

        bool[] never = new bool[grid.PeriodCount];
        return grid with
        {
            Eligibility = new Eligibility(name, isEligible, adopted, grid.Clusters),
            Treated = Vec.Of(grid.UnitCount, unit => isEligible[unit] ? adopted[unit] : never),
        };
    }

    /// <summary>Refuses a cohort that lacks either group. One without an untreated period is never compared, and need not.</summary>
    public void RequireBothGroups(Period[] periods)
    {
        foreach (var cohort in Vec.Range(IsEligible.Length).GroupBy(Adoption, unit => IsEligible[unit]))
        {
            if (cohort.Key != 0 && cohort.Distinct().ToArray() is [var all])
                throw new InputException(
                    $"The places that {(cohort.Key < 0 ? "never adopt" : $"adopt in {periods[cohort.Key]}")} have no {(all ? "ineligible" : "eligible")} unit, "
                        + "and a triple difference needs both. Give every unit its place's date, or name the places with the setting 'cluster'; or exclude those places."
                );
        }
    }
}
