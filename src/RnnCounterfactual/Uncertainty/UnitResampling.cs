using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.EventStudies;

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
            $"The inference '{name}' resamples units or clusters, so it needs several treated units and "
                + "several controls, in separate clusters; "
                + $"there are {treated} and {controls}. Use 'placebo'."
        );

    /// <summary>
    /// The treated blocks, and the control blocks if there are any. A block is a cluster, or else a unit.
    /// </summary>
    public static int[][][] Strata(Grid grid) =>
        grid.ControlBlocks() is { Length: > 0 } controls ? [grid.TreatedBlocks(), controls] : [grid.TreatedBlocks()];

    /// <summary>Each sample's effects and then its leads, less the real ones, with NaN for one that the sample lacks.</summary>
    public static Matrix Deviations(Estimate estimate, Method method, int[][] samples, Work work, string stage)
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

        double[] realLeads = estimate.Leads.Summarise(estimate.Leads.Real(estimate.Gap)).Means;

        double[] DeviationsOf(int draw)
        {
            Grid sample = estimate.Grid.PickUnits(samples[draw]);
            Matrix predictions = method.PredictPlacebo(sample, work.Inner);
            var layout = new EffectLayout(sample, predictions);
            double[] deviations = Vec.Filled(estimate.Effects.Count + realLeads.Length, double.NaN);
            if (layout.Entries.Count == 0)
                return deviations;

            double[] effects = layout.Summarise(sample, predictions, layout.RealAssignment);
            foreach (var (entry, effect) in layout.Entries.Zip(effects))
            {
                if (positions.TryGetValue(Key(entry), out int k))
                    deviations[k] = effect - estimate.Effects[k].Value;
            }

            var leads = new LeadLayout(sample, predictions);
            double[] means = leads.Summarise(leads.Real((i, t) => sample.Outcomes[i, t] - predictions[i, t])).Means;
            foreach (var (time, mean) in leads.Times.Zip(means))
            {
                if (Array.BinarySearch(estimate.Leads.Times, time) is >= 0 and var lead)
                    deviations[estimate.Effects.Count + lead] = mean - realLeads[lead];
            }
            return deviations;
        }
        return Matrix.OfRows(work.Map(samples.Length, DeviationsOf, stage));
    }

    /// <summary>
    /// An effect that rests on one treated unit gets no interval, since resampling cannot see that unit's own noise.
    /// </summary>
    public static InferenceResult Result(string name, Estimate estimate, double alpha, Matrix deviations)
    {
        Matrix errors = deviations.Slice(0, estimate.Effects.Count);
        Matrix ofLeads = deviations.Slice(estimate.Effects.Count, deviations.Columns);
        int smallerSide = Strata(estimate.Grid).Min(stratum => stratum.Length);
        var intervals = new Interval?[estimate.Effects.Count];
        intervals[0] = Interval.Unbounded;
        foreach (var (k, entry) in estimate.Layout.Entries.Index())
        {
            if (entry.Blocks > 1)
            {
                int degrees = Math.Min(smallerSide, entry.Blocks) - 1;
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
                $"With {Wording.Count(smallerSide, estimate.Grid.Clusters is null ? "unit" : "cluster")} on "
                    + $"one side, the {name} is rough. "
                    + "'placebo' is calibrated for few."
            );
        return new InferenceResult(name, alpha, estimate, intervals, errors, warnings)
        {
            IndependentDraws = 1 + WelchDegrees(estimate.Grid),
            LeadErrors = new(() => LeadErrors.OfResamples(estimate, ofLeads)),
        };
    }

    /// <summary>
    /// The degrees of freedom of a difference between the two sides' means, if they are equally noisy.
    /// </summary>
    private static int WelchDegrees(Grid grid)
    {
        double[] sizes = Array.ConvertAll(Strata(grid), stratum => (double)stratum.Length);
        return (int)(Math.Pow(sizes.Sum(n => 1 / n), 2) / sizes.Sum(n => 1 / (n * n * (n - 1))));
    }
}
