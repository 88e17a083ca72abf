using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// The triply robust panel estimator (Athey, Imbens, Qu and Viviano 2025): unit and period effects and a low-rank part,
/// fitted with most weight on similar units and nearby periods. As in the authors' package, one fit serves each
/// adoption cohort.
/// </summary>
public sealed record Trop : Estimator
{
    // A placebo's effect is needed to far fewer digits than the estimate.
    private const double PlaceboTolerance = 1e-3;
    private const double FullTolerance = 1e-8;

    /// <inheritdoc/>
    public override string Name => "trop";

    /// <summary>
    /// How fast a unit's weight falls with its distance from the cohort, in standard deviations of the untreated
    /// outcomes. By default, by placebo experiments.
    /// </summary>
    [Setting("Fix how fast a unit's weight falls with its distance, in standard deviations of the outcome.", 0, 100)]
    public double? UnitDecay { get; init; }

    /// <summary>How fast a period's weight falls with its distance from the middle of the treated ones.</summary>
    [Setting("Fix how fast a period's weight falls with its distance from the middle of the treated periods.", 0, 100)]
    public double? TimeDecay { get; init; }

    /// <summary>
    /// The weight of the nuclear norm against the weighted sum of squares, for standardised outcomes.
    /// </summary>
    [Setting(
        "Fix the weight of the nuclear norm against the weighted sum of squares, for standardised outcomes.",
        1e-9
    )]
    public double? Penalty { get; init; }

    internal override bool FitsWithWeights => true;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    private double Tolerance { get; init; } = FullTolerance;

    internal override Method InFull() => this with { Tolerance = FullTolerance };

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        double spread = Stats.Sd(panel.Y.Data);
        double scale = spread > 0 ? spread : 1;
        var search = new TropSearch(this, panel, scale, work);
        TropTuning tuning = search.Chosen;

        Cohort[] cohorts = panel.Cohorts;
        Completion[] fits = work.Map(
            cohorts.Length,
            c => new TropBlock(panel, cohorts[c], scale).Fit(tuning, Tolerance, work.Inner),
            "cohorts"
        );
        Matrix predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        foreach (var (cohort, fit) in cohorts.Zip(fits))
        {
            Matrix fitted = fit.Predictions();
            foreach (int unit in cohort.Units)
                fitted[unit].CopyTo(predictions[unit]);
        }

        const string Unconverged =
            "The low-rank part did not converge. A larger penalty or a smaller decay converges faster.";
        return new Counterfactual(predictions)
        {
            Refit = this with
            {
                UnitDecay = tuning.UnitDecay,
                TimeDecay = tuning.TimeDecay,
                Penalty = tuning.Penalty,
                Tolerance = PlaceboTolerance,
            },
            Warnings = [.. search.Warnings, .. fits.All(fit => fit.Converged) ? [] : (string[])[Unconverged]],
            Tables = [search.ToTable()],
        };
    }
}
