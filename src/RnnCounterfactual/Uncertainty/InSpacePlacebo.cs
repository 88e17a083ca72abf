using RnnCounterfactual.Common;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>
/// The in-space placebo test for one treated unit (Abadie, Diamond and Hainmueller 2010): the rank of its ratio of
/// post- to pre-treatment MSPE among the controls' ratios. The interval holds the constant effects that this test
/// accepts.
/// </summary>
public sealed record InSpacePlacebo : Inference
{
    /// <inheritdoc/>
    public override string Name => "in-space";

    /// <summary>
    /// Keeps only placebos whose pre-treatment MSPE is at most this multiple of the treated unit's. By default all are
    /// kept.
    /// </summary>
    [Setting("Keep only placebos whose pre-treatment MSPE is at most this multiple of the treated unit's.", 0)]
    public double? FitFilter { get; init; }

    internal override void CheckDesign(Method method, int treated, int controls)
    {
        base.CheckDesign(method, treated, controls);
        RequireOneTreated(treated);
    }

    private protected override InferenceResult Infer(Estimate estimate, double alpha, Work work)
    {
        var ratios = new PlaceboRatios(estimate, PlaceboDraws.OfEachControl(estimate, work), FitFilter);
        InputException.Unless(
            double.IsFinite(ratios.Treated.Ratio),
            $"{estimate.Method.Name} fits the pre-treatment periods exactly here, so the MSPE ratio does not "
                + "exist. Use 'placebo'."
        );
        int needed = TestInversion.Needed(ratios.Placebos.Length, alpha);
        int controls = estimate.ControlCount;
        double[] fromLargest = [.. ratios.Placebos.Select(placebo => placebo.Ratio).OrderDescending()];
        double criticalRatio = needed == 0 ? double.PositiveInfinity : fromLargest[needed - 1];

        // Under a constant effect c, the post-treatment MSPE is the variance of the gaps plus (att - c)^2.
        double gapVariance = ratios.Treated.After - estimate.Att * estimate.Att;
        double half = Math.Sqrt(criticalRatio * ratios.Treated.Before - gapVariance);
        List<string> warnings = [];
        if (ratios.Placebos.Length < controls)
            warnings.Add(
                $"The test uses {ratios.Placebos.Length} of the {Wording.Count(controls, "control")}; the "
                    + "others fit too poorly before treatment, or not at all."
            );
        if (needed == 0)
            warnings.Add(TestInversion.TooFew(ratios.Placebos.Length, alpha, "placebo"));
        else if (!double.IsFinite(half))
            warnings.Add(
                double.IsNaN(half)
                    ? "There is no interval: this test rejects every constant effect, zero among them, because "
                        + "the effect changes over time."
                    : "The interval is unbounded: some placebos fit their pre-treatment periods exactly."
            );
        var intervals = new Interval?[estimate.Effects.Count];
        intervals[0] = new Interval(estimate.Att - half, estimate.Att + half, ratios.PValue(ratios.Treated.Ratio));
        return new InferenceResult(Name, alpha, estimate, intervals, null, warnings) { Tables = ratios.Tables() };
    }
}
