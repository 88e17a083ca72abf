using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Analytic;
using RnnCounterfactual.Uncertainty.Violations;

namespace RnnCounterfactual;

/// <summary>
/// Rambachan and Roth's (2023) intervals for an effect when trends need not be parallel, but depart from that by no
/// more than the periods before treatment suggest.
/// </summary>
public sealed record SensitivityAnalysis
{
    /// <summary>
    /// The weight of each horizon after treatment in the effect, from the first. By default an estimate's own, and for
    /// a path their mean.
    /// </summary>
    [Setting(
        "For the sensitivity analysis: the weight of each horizon after treatment, such as 1 for the first alone."
    )]
    public IReadOnlyList<double> Target { get; init; } = [];

    /// <summary>Limits on a step of the bias after treatment, as multiples of the largest one before.</summary>
    [Setting("The multiples of the largest earlier violation to allow for.")]
    public IReadOnlyList<double> Magnitudes { get; init; } = [];

    /// <summary>Limits on the change in the bias' slope from one period to the next, in the outcome's units.</summary>
    [Setting("The changes in the slope of the violation to allow for.")]
    public IReadOnlyList<double> Smoothness { get; init; } = [];

    /// <summary>How many periods before the reference to use; by default all.</summary>
    [Setting("How many periods before the reference the sensitivity analysis uses.", 1, 1e6)]
    public int? EarlierPeriods { get; init; }

    /// <summary>Analyses an event study whose estimates all compare with one period.</summary>
    /// <param name="path">The estimates. The reference is a row of zeros, or the one period before treatment that has no row, or else lies just before treatment.</param>
    /// <param name="alpha">One less the level.</param>
    /// <param name="seed">Seeds the simulated critical values.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SensitivityResult Run(
        EffectPath path,
        double alpha = 0.05,
        int seed = 1,
        CancellationToken cancellation = default
    )
    {
        Stats.CheckAlpha(alpha);
        Setting.Check(this);
        InputException.Unless(
            Magnitudes.Concat(Smoothness).All(bound => bound >= 0 && double.IsFinite(bound)),
            "The magnitudes and the smoothness must be numbers of zero or more."
        );
        var referenced = new ReferencedPath(path, Target, EarlierPeriods ?? int.MaxValue);
        InputException.Unless(
            referenced.StandardError > 0,
            "The effect has no variance, so there is no interval to widen."
        );
        return new SensitivityResult(this, referenced, alpha, seed, cancellation);
    }

    /// <summary>
    /// Analyses an estimate by <see cref="CallawaySantanna"/>, under the universal base and with analytic errors.
    /// </summary>
    public SensitivityResult RunOn(
        Estimate estimate,
        double alpha = 0.05,
        int seed = 1,
        CancellationToken cancellation = default
    ) => RunBeside(estimate, headline: null, new AnalyticInference(), alpha, seed, cancellation);

    /// <summary>The same under a headline's options, and never surer than its interval is.</summary>
    internal SensitivityResult RunBeside(
        Estimate estimate,
        InferenceResult? headline,
        AnalyticInference inference,
        double alpha,
        int seed,
        CancellationToken cancellation
    )
    {
        InputException.Unless(Objection(estimate.Method) is null, Objection(estimate.Method) ?? "");
        var work = new Work(null, cancellation);
        Method universal = (CallawaySantanna)estimate.Method with { Base = BasePeriod.Universal };
        inference.CheckDesign(universal, estimate.Grid);
        var effects = new StaggeredEffects(universal.Estimate(estimate.Panel, work), inference, work);

        EffectPath path = effects.Path();
        double[] sizes = effects.HorizonWeights();
        string[] notes = [];
        if (headline is { Influences: null })
        {
            double[] onPath = [.. new double[path.Horizons.Count - sizes.Length], .. sizes];
            double ratio =
                (headline.Interval.Upper - headline.Interval.Lower)
                / (2 * Stats.Critical(alpha) * Math.Sqrt(Vec.Dot(onPath, path.Variance.Times(onPath))));
            double factor = double.IsFinite(ratio) ? Math.Max(1, ratio) : 1;
            path = new EffectPath(
                path.Horizons,
                path.Estimates,
                path.Variance.Map(cell => factor * factor * cell).ToArray()
            );
            string widened =
                factor > 1 ? $" Its errors are multiplied by {Wording.Short(factor)}, to be as wide as that." : "";
            notes =
            [
                $"The sensitivity analysis rests on the analytic covariance, and the headline's interval on the inference '{headline.Procedure}'.{widened}",
            ];
        }
        SensitivityResult result = (Target.Count > 0 ? this : this with { Target = sizes }).Run(
            path,
            alpha,
            seed,
            cancellation
        );
        return result.Noting(notes);
    }

    /// <summary>Why a method's estimates cannot be analysed, or null if they can.</summary>
    internal static string? Objection(Method method) =>
        method is CallawaySantanna
            ? null
            : "The check 'sensitivity' needs estimates before and after adoption that all compare with one "
                + $"period, and those of {method.Name} "
                + "do not. Use callaway-santanna, or an event-study regression.";
}
