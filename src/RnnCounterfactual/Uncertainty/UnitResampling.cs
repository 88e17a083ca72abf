using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// What the unit bootstrap and the jackknife share: refits on other sets of units, and t intervals from their spread.
/// </summary>
internal static class UnitResampling
{
    // With fewer units on a side, their spread is itself too noisy.
    private const int EnoughUnits = 10;

    public static void CheckDesign(string name, int treated, int controls) =>
        InputException.Unless(
            treated >= 2 && controls != 1,
            $"The inference '{name}' resamples units, so it needs several treated units and several controls; "
                + $"there are {treated} and {controls}. Use 'randomization'."
        );

    /// <summary>The treated units, and the controls if there are any.</summary>
    public static int[][] Strata(Estimate estimate) =>
        estimate.ControlCount > 0 ? [estimate.Layout.Slots, estimate.Grid.Controls()] : [estimate.Layout.Slots];

    /// <summary>Each sample's effects less the real ones, with NaN for an effect that the sample lacks.</summary>
    public static Matrix Deviations(Estimate estimate, int[][] samples, Work work, string stage)
    {
        // A cumulative effect is the same one only if it sums as many periods.
        static object Key(EffectLayout.Entry entry) =>
            new
            {
                entry.Kind,
                entry.Label,
                entry.Response,
            };
        var positions = estimate.Layout.Entries.Index().ToDictionary(entry => Key(entry.Item), entry => entry.Index);

        double[] DeviationsOf(int draw)
        {
            Grid sample = estimate.Grid.PickUnits(samples[draw]);
            Matrix predictions = estimate.Refit.PredictPlacebo(sample, work.Inner);
            var layout = new EffectLayout(sample, predictions);
            double[] deviations = Vec.Filled(estimate.Effects.Count, double.NaN);
            if (layout.Entries.Count == 0)
                return deviations;

            double[] effects = layout.Summarise(sample.Outcomes, predictions, layout.Slots);
            foreach (var (entry, effect) in layout.Entries.Zip(effects))
            {
                if (positions.TryGetValue(Key(entry), out int k))
                    deviations[k] = effect - estimate.Effects[k].Value;
            }
            return deviations;
        }
        return Matrix.OfRows(work.Map(samples.Length, DeviationsOf, stage));
    }

    /// <summary>
    /// An effect that rests on one treated unit gets no interval, since resampling cannot see that unit's own noise.
    /// </summary>
    public static InferenceResult Result(string name, Estimate estimate, double alpha, Matrix errors)
    {
        int smallerSide = Strata(estimate).Min(stratum => stratum.Length);
        var intervals = new Interval?[estimate.Effects.Count];
        intervals[0] = Interval.Unbounded;
        foreach (var (k, entry) in estimate.Layout.Entries.Index())
        {
            if (entry.OnlySlot is null)
            {
                int treated = entry.Kind is EffectKind.Period or EffectKind.EventTime
                    ? entry.Cells
                    : estimate.Layout.Slots.Length;
                int degrees = Math.Min(smallerSide, treated) - 1;
                intervals[k] = Interval.FromError(
                    estimate.Effects[k].Value,
                    Stats.Sd(errors.Column(k)),
                    alpha,
                    degrees
                );
            }
            for (int draw = 0; draw < errors.Rows && intervals[k] is null; draw++)
                errors[draw, k] = double.NaN;
        }

        List<string> warnings = [];
        if (!intervals[0]!.IsBounded)
            warnings.Add("The interval is unbounded: only one treated unit has an observed effect.");
        else if (smallerSide < EnoughUnits)
            warnings.Add(
                $"With {Wording.Count(smallerSide, "unit")} on one side, the {name} is rough. "
                    + "'randomization' is calibrated for any number."
            );
        return new InferenceResult(name, alpha, estimate, intervals, errors, warnings);
    }
}
