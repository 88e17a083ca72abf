using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// An outcome that mostly has one value, as a rare event's has. A stretch without events shows no noise, but does not
/// show that there is none.
/// </summary>
internal static class RareEvents
{
    /// <summary>The size of one event: the least departure from the usual value. Zero unless most untreated cells have that value.</summary>
    public static double SizeOfOne(Grid grid)
    {
        double[] untreated = Stats.Observed(grid.Erased().Data);
        double usual = Stats.Median(untreated);
        if (2 * untreated.Count(outcome => outcome == usual) <= untreated.Length)
            return 0;

        return Stats
            .Observed(grid.Outcomes.Data)
            .Where(outcome => outcome != usual)
            .Select(outcome => Math.Abs(outcome - usual))
            .DefaultIfEmpty()
            .Min();
    }
}
