using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// A procedure that puts intervals and p-values on an estimate. <see cref="RandomizationTest"/> is the default.
/// </summary>
public abstract record Inference
{
    private protected Inference() { }

    /// <summary>The procedure's name on the command line and in outputs.</summary>
    public abstract string Name { get; }

    /// <summary>Seeds the draws. One seed gives the same numbers on any number of threads.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The interval and p-value of the overall effect.</summary>
    public Interval Interval(Estimate estimate, double alpha = 0.05) => Run(estimate, alpha).Interval;

    /// <summary>
    /// Intervals and p-values for the overall effect and, where the procedure allows, for each period, time since
    /// adoption and unit.
    /// </summary>
    /// <exception cref="InputException">The procedure is not valid for this method or design.</exception>
    public InferenceResult Run(
        Estimate estimate,
        double alpha = 0.05,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    ) => Run(estimate, alpha, new Work(progress, cancellation));

    internal InferenceResult Run(Estimate estimate, double alpha, Work work)
    {
        Stats.CheckAlpha(alpha);
        Setting.Check(this);
        CheckDesign(estimate.Method, estimate.Grid);
        return Infer(estimate, alpha, work);
    }

    /// <summary>Whether the procedure keeps clusters whole.</summary>
    internal virtual bool TakesClusters => false;

    /// <summary>Whether the procedure rests on the treated unit's own past, and not on the controls as stand-ins.</summary>
    internal virtual bool SuitsOneSeries => false;

    /// <inheritdoc cref="Method.Revision"/>
    internal virtual int Revision => 0;

    /// <summary>Refuses a method or panel for which the procedure is not valid.</summary>
    internal virtual void CheckDesign(Method method, Grid grid)
    {
        InputException.Unless(
            !method.NeedsAnalyticErrors(grid),
            $"No placebo or resample imitates this design, so {method.Name} takes only the inference 'analytic' or 'none' here, and no check that refits it.",
            "inference"
        );
        InputException.Unless(
            TakesClusters || grid.Clusters is null,
            $"The inference '{Name}' takes units as independent, so it cannot keep the clusters whole. "
                + "Use 'placebo', 'bootstrap' or 'jackknife'."
        );
        InputException.Unless(
            !grid.IsSeries || SuitsOneSeries,
            $"The inference '{Name}' takes the controls for units like the treated one, and a series' controls are not. Use 'forecast'.",
            "inference"
        );
        CheckDesign(method, grid.TreatedBlocks().Length, grid.ControlBlocks().Length);
    }

    /// <summary>Refuses a method or design for which the procedure is not valid.</summary>
    internal virtual void CheckDesign(Method method, int treated, int controls) =>
        InputException.Unless(
            method is Estimator,
            $"{method.Name} reads treated outcomes, so no placebo or resampling test is valid for it. "
                + "Use the inference 'published' or 'none'."
        );

    private protected void RequireOneTreated(int treated) =>
        InputException.Unless(
            treated == 1,
            $"The inference '{Name}' is for one treated unit, and there are {treated}. "
                + "Use 'placebo', or exclude the other treated units."
        );

    private protected abstract InferenceResult Infer(Estimate estimate, double alpha, Work work);
}
