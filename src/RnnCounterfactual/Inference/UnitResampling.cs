namespace RnnCounterfactual;

/// <summary>What the unit bootstrap and the jackknife share: refits on other sets of units, and t intervals from their spread.</summary>
internal static class UnitResampling
{
    public static void CheckDesign(string name, int treated, int controls) => InputException.Unless(treated >= 2 && controls != 1,
        $"The inference '{name}' resamples units, so it needs several treated units and several controls; there are {treated} and {controls}. Use 'randomization'.");

    /// <summary>The treated units, and the controls if there are any.</summary>
    public static int[][] Strata(Estimate estimate) =>
        [.. new[] { estimate.Layout.Slots, [.. Vec.Range(estimate.Panel.Units.Count).Except(estimate.Layout.Slots)] }.Where(s => s.Length > 0)];

    /// <summary>Each sample's effects less the real ones, with NaN for an effect that the sample lacks.</summary>
    public static Matrix Deviations(Estimate estimate, int[][] samples, Work work, string stage)
    {
        var position = estimate.Layout.Entries.Index().ToDictionary(e => (e.Item.Kind, e.Item.Label), e => e.Index);
        return Matrix.OfRows(work.Map(samples.Length, q =>
        {
            Grid sample = estimate.Panel.Grid.PickUnits(samples[q]);
            Matrix predictions = estimate.Refit.PredictPlacebo(sample, work.Inner);
            var layout = new EffectLayout(sample, predictions);
            double[] deviations = Vec.Of(estimate.Effects.Count, _ => double.NaN);
            foreach (var (entry, value) in layout.Entries.Zip(layout.Entries.Count == 0 ? [] : layout.Summarise(sample.Outcomes, predictions, layout.Slots)))
            {
                if (position.TryGetValue((entry.Kind, entry.Label), out int k) && entry.Response == estimate.Layout.Entries[k].Response)
                    deviations[k] = value - estimate.Effects[k].Value;
            }
            return deviations;
        }, stage));
    }

    /// <summary>An effect that rests on one treated unit gets no interval, since resampling cannot see that unit's own noise.</summary>
    public static InferenceResult Result(string name, Estimate estimate, double alpha, Matrix errors, Func<int, double> standardError)
    {
        int treated = estimate.Layout.Slots.Length, smaller = Strata(estimate).Min(s => s.Length);
        Interval?[] intervals = [.. estimate.Layout.Entries.Select((entry, k) => entry.OnlySlot >= 0 ? (k == 0 ? Interval.Unbounded : null)
            : Interval.FromError(estimate.Effects[k].Value, standardError(k), alpha, Math.Min(smaller, entry.Kind is EffectKind.Period or EffectKind.EventTime ? entry.Cells : treated) - 1))];
        foreach (int k in Vec.Where(intervals.Length, k => k > 0 && intervals[k] is null))
            Array.ForEach(Vec.Range(errors.Rows), q => errors[q, k] = double.NaN);
        return new InferenceResult(name, alpha, estimate, intervals, errors,
            !intervals[0]!.IsBounded ? ["The interval is unbounded: only one treated unit has an observed effect."]
            : smaller < 10 ? [$"With {Text.Count(smaller, "unit")} on one side, the {name} is rough. 'randomization' is calibrated for any number."] : []);
    }
}
