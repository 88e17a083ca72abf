using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// Separates two treatments that start together, when the first is temporary and the second lasts (Fujiki and Hsiao
/// 2015).
/// </summary>
public static class OverlappingTreatments
{
    /// <summary>
    /// Fits the method backwards in time on the periods after the temporary treatment, which gives the outcomes under
    /// the lasting one alone. The table splits each cell's effect while both were at work.
    /// </summary>
    /// <param name="estimate">The estimate of the combined effect.</param>
    /// <param name="lastTemporary">
    /// The position on the time axis of the last period that the temporary treatment affects.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table SeparateTreatments(
        this Estimate estimate,
        double lastTemporary,
        CancellationToken cancellation = default
    )
    {
        Grid grid = estimate.Grid;
        int[] treated = estimate.Layout.TreatedUnits;
        int periods = grid.PeriodCount;
        int adoption = treated.Max(grid.Adoption);
        int temporaryEnd = grid.Periods.Count(period => period.Position <= lastTemporary);
        InputException.Unless(
            estimate.Method is Estimator && treated.All(unit => grid.Adoption(unit) == adoption),
            "Separating two treatments needs a leak-free method and one adoption date."
        );
        InputException.Unless(
            temporaryEnd > adoption && temporaryEnd < periods,
            $"The temporary treatment must end between {grid.Periods[adoption]} and the period before "
                + $"{grid.Periods[^1]}."
        );

        // Backwards in time, the lasting treatment is the normal state, and the temporary one is adopted.
        int Mirrored(int period) => periods - 1 - period;
        Grid reversed = grid.PickPeriods(Vec.Of(periods - adoption, Mirrored));
        bool[] schedule = Grid.Schedule(reversed.PeriodCount, periods - temporaryEnd);
        Period[] rising = Array.ConvertAll(reversed.Periods, period => period with { Position = -period.Position });
        reversed = reversed.Assign(treated, _ => schedule) with { Periods = rising };
        Matrix underLasting = estimate.Method.PredictPlacebo(reversed, new Work(null, cancellation));

        object?[] Row(Cell cell)
        {
            var (unit, period) = cell;
            double combined = estimate.Gap(unit, period);
            double temporary = grid.Outcomes[unit, period] - underLasting[unit, Mirrored(period)];
            return [grid.Units[unit], grid.Periods[period].Label, combined, temporary, combined - temporary];
        }
        var underBoth = estimate
            .TreatedUnitCells()
            .Where(cell => cell.Period >= adoption && cell.Period < temporaryEnd);
        return Table.Of("separation", "unit,time,combined_effect,temporary_effect,lasting_effect", underBoth, Row);
    }
}
