using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// A count, in any unit, that mostly has one value. A stretch without events shows no noise, but does not show that
/// there is none.
/// </summary>
internal static class RareEvents
{
    // A file may hold a multiple of a third to six digits.
    private const double Rounding = 1e-4;

    // So one event more or less is never significant at 5%, even where no control had any.
    private const double LeastErrorInEvents = 0.6;

    /// <summary>
    /// Each effect's least standard error; zero for other outcomes. Controls without events cannot show how noisy the treated
    /// units are, so those count as at least as noisy as before adoption, with independent cells.
    /// </summary>
    public static Func<int, double> LeastErrors(Estimate estimate)
    {
        double oneEvent = SizeOfOne(estimate.Grid);
        if (oneEvent == 0)
            return _ => 0;

        Dictionary<int, double> misfits = estimate.Layout.TreatedUnits.ToDictionary(
            unit => unit,
            unit => Stats.MeanSquare(estimate.GapsBefore(unit))
        );
        return effect =>
        {
            EffectLayout.Entry entry = estimate.Layout.Entries[effect];
            int cells = estimate.Effects[effect].Cells;
            double misfit = entry.Units.Select(unit => misfits[unit]).Where(double.IsFinite).DefaultIfEmpty().Average();
            double errorOfSum = double.Hypot(LeastErrorInEvents * oneEvent, Math.Sqrt(cells * misfit));
            return entry.Response * errorOfSum / cells;
        };
    }

    /// <summary>The size of one event; zero unless most untreated cells have one value, and all cells lie whole events from it.</summary>
    public static double SizeOfOne(Grid grid)
    {
        double[] untreated = Stats.Observed(grid.Erased().Data);
        double usual = Stats.Median(untreated);
        if (2 * untreated.Count(outcome => outcome == usual) <= untreated.Length)
            return 0;

        double[] departures =
        [
            .. Stats
                .Observed(grid.Outcomes.Data)
                .Where(outcome => outcome != usual)
                .Select(outcome => Math.Abs(outcome - usual)),
        ];
        double least = departures.DefaultIfEmpty().Min();
        bool IsWhole(double departure) => Math.Abs(Math.IEEERemainder(departure, least)) <= Rounding * least;
        return Array.TrueForAll(departures, IsWhole) ? least : 0;
    }
}
