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
    /// <param name="path">The estimates. The reference is a row of zeros, or else lies just before treatment.</param>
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
    )
    {
        InputException.Unless(Objection(estimate.Method) is null, Objection(estimate.Method) ?? "");
        var work = new Work(null, cancellation);
        Method universal = (CallawaySantanna)estimate.Method with { Base = BasePeriod.Universal };
        var inference = new AnalyticInference();
        inference.CheckDesign(universal, estimate.Grid);
        var effects = new StaggeredEffects(universal.Run(estimate.Panel, work), inference, work);

        double[] sizes =
        [
            .. effects
                .Treated.GroupBy(cell => cell.EventTime)
                .OrderBy(alike => alike.Key)
                .Select(alike => alike.Sum(cell => cell.Weights.Sum())),
        ];
        Vec.Scale(sizes, 1 / sizes.Sum());
        return (Target.Count > 0 ? this : this with { Target = sizes }).Run(effects.Path(), alpha, seed, cancellation);
    }

    /// <summary>Why a method's estimates cannot be analysed, or null if they can.</summary>
    internal static string? Objection(Method method) =>
        method is CallawaySantanna
            ? null
            : "The check 'sensitivity' needs estimates before and after adoption that all compare with one "
                + $"period, and those of {method.Name} "
                + "do not. Use callaway-santanna, or an event-study regression.";
}
