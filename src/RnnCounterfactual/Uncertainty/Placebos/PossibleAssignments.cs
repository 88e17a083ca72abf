using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>One placebo assignment.</summary>
/// <param name="StandIns">Who imitates whom, by rows of the real panel.</param>
/// <param name="IsReal">Whether it treats the same cells as the real assignment.</param>
internal sealed record Assignment(StandIn[] StandIns, bool IsReal);

/// <summary>The ways to assign units to treated places, where those of one cohort are interchangeable.</summary>
/// <param name="cohorts">The places of each cohort.</param>
/// <param name="unitCount">The number of units to choose from.</param>
internal sealed class PossibleAssignments(int[][] cohorts, int unitCount)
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
    /// Every assignment, as the unit in each place. Within a cohort, the units take the places in a random order.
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
            yield return new int[cohorts.Sum(places => places.Length)];
            yield break;
        }
        foreach (int[] chosen in Subsets(free, cohorts[cohort].Length))
        {
            foreach (int[] assignment in From(cohort + 1, [.. free.Except(chosen)], rng))
            {
                foreach (var (place, unit) in cohorts[cohort].Zip(rng.Shuffle(chosen)))
                    assignment[place] = unit;
                yield return assignment;
            }
        }
    }
}
