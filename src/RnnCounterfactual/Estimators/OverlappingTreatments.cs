namespace RnnCounterfactual;

/// <summary>Separates two treatments that start together, when the first is temporary and the second lasts (Fujiki and Hsiao 2015).</summary>
public static class OverlappingTreatments
{
    /// <summary>
    /// Fits the method backwards in time on the periods after the temporary treatment, which gives the outcomes under the lasting
    /// one alone. The table splits each cell's effect while both were at work.
    /// </summary>
    /// <param name="estimate">The estimate of the combined effect.</param>
    /// <param name="lastTemporary">The position on the time axis of the last period that the temporary treatment affects.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Table SeparateTreatments(this Estimate estimate, double lastTemporary, CancellationToken cancellation = default)
    {
        Grid grid = estimate.Panel.Grid;
        int[] slots = estimate.Layout.Slots;
        int first = slots.Max(grid.Adoption), end = grid.Periods.Count(p => p.Position <= lastTemporary), periods = grid.Periods.Length;
        InputException.Unless(estimate.Method is Estimator && slots.All(i => grid.Adoption(i) == first), "Separating two treatments needs a leak-free method and one adoption date.");
        InputException.Unless(end > first && end < periods, $"The temporary treatment must end between {grid.Periods[first]} and the period before {grid.Periods[^1]}.");
        Grid reversed = grid.PickPeriods(Vec.Of(periods - first, k => periods - 1 - k));
        reversed = reversed.Assign(slots, _ => Grid.Schedule(periods - first, periods - end)) with { Periods = Array.ConvertAll(reversed.Periods, p => p with { Position = -p.Position }) };
        Matrix lasting = estimate.Method.PredictPlacebo(reversed, new Work(null, cancellation));
        return Table.Of("separation", "unit,time,combined_effect,temporary_effect,lasting_effect", estimate.TreatedUnitCells().Where(c => c.Period >= first && c.Period < end), c =>
        {
            double temporary = grid.Outcomes[c.Unit, c.Period] - lasting[c.Unit, periods - 1 - c.Period], combined = estimate.Gap(c.Unit, c.Period);
            return [grid.Units[c.Unit], grid.Periods[c.Period].Label, combined, temporary, combined - temporary];
        });
    }
}
