using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>The ways to deal units into slots, where the slots of one cohort are interchangeable.</summary>
/// <param name="cohorts">The slots of each cohort.</param>
/// <param name="unitCount">The number of units to deal from.</param>
internal sealed class Deals(int[][] cohorts, int unitCount)
{
    /// <summary>The multinomial coefficient.</summary>
    public double Count()
    {
        double ways = 1;
        int free = unitCount;
        foreach (int[] cohort in cohorts)
        {
            for (int filled = 1; filled <= cohort.Length; filled++, free--)
                ways = ways * free / filled;
        }
        return Math.Round(ways);
    }

    /// <summary>
    /// Every deal, as the unit in each slot. Within a cohort, the units take the slots in a random order.
    /// </summary>
    public IEnumerable<int[]> All(Rng rng) => From(0, Vec.Range(unitCount), rng);

    private static IEnumerable<int[]> Subsets(int[] units, int size)
    {
        if (size == 0)
        {
            yield return [];
            yield break;
        }
        for (int first = 0; first + size <= units.Length; first++)
        {
            foreach (int[] rest in Subsets(units[(first + 1)..], size - 1))
                yield return [units[first], .. rest];
        }
    }

    private IEnumerable<int[]> From(int cohort, int[] free, Rng rng)
    {
        if (cohort == cohorts.Length)
        {
            yield return new int[cohorts.Sum(slots => slots.Length)];
            yield break;
        }
        foreach (int[] chosen in Subsets(free, cohorts[cohort].Length))
        {
            foreach (int[] deal in From(cohort + 1, [.. free.Except(chosen)], rng))
            {
                foreach (var (slot, unit) in cohorts[cohort].Zip(rng.Shuffle(chosen)))
                    deal[slot] = unit;
                yield return deal;
            }
        }
    }
}
