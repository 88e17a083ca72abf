using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// Callaway and Sant'Anna (2021): each cohort's change since a base period, against the change of units that are
/// untreated in both periods. A comparison uses the units that are observed in both.
/// </summary>
public sealed record CallawaySantanna : Estimator
{
    /// <inheritdoc/>
    public override string Name => "callaway-santanna";

    /// <summary>Compares with never-treated units alone, without the not-yet-treated.</summary>
    [Setting(Did.NeverTreatedHelp)]
    public bool NeverTreated { get; init; }

    /// <summary>How covariates enter. Without any, the three forms are the same.</summary>
    [Setting("How covariates enter: through a regression, a propensity score, or both.")]
    public CovariateForm Form { get; init; }

    /// <summary>What a period before adoption is compared with.</summary>
    [Setting("Compare a period before adoption with the one before it, or with the last untreated one.")]
    public BasePeriod Base { get; init; }

    /// <summary>
    /// Whether the regression also holds each covariate's change between the two periods (Caetano and Callaway 2024).
    /// As published, a covariate is read in the earlier period alone, where the treatment cannot have moved it.
    /// </summary>
    [Setting("Adjust also for the covariates' changes, which the treatment must not cause.")]
    public bool CovariateChanges { get; init; }

    internal override bool UsesCovariates => true;

    internal override bool NeedsCompleteCovariates => true;

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireLasting(Name);
        Did.RequireControls(panel, NeverTreated);
        InputException.Unless(
            !CovariateChanges || Form != CovariateForm.Ipw,
            "The covariates' changes enter the regression, and the form 'ipw' has none.",
            "form"
        );
    }

    /// <summary>The comparison behind one period of a cohort; null if there is no base period or no control.</summary>
    internal CohortComparison? Compare(UntreatedPanel panel, Cohort cohort, int period)
    {
        bool usesLastUntreated = period >= cohort.Adoption || Base == BasePeriod.Universal;
        int basePeriod = (usesLastUntreated ? cohort.Adoption : period) - 1;
        if (basePeriod < 0)
            return null;

        double[] before = panel.InPeriod(basePeriod);
        double[] after = panel.InPeriod(period);
        bool HasBase(int unit) => !double.IsNaN(before[unit]);
        bool IsControl(int unit) =>
            (NeverTreated ? panel.IsNeverTreated(unit) : panel.Adoptions[unit] > Math.Max(period, basePeriod))
            && panel.Adoptions[unit] != cohort.Adoption
            && HasBase(unit)
            && !double.IsNaN(after[unit]);
        int[] members = Array.FindAll(cohort.Units, HasBase);
        int[] controls = Vec.Where(panel.UnitCount, IsControl);
        return members.Length > 0 && controls.Length > 0
            ? new CohortComparison(panel, this, members, controls, basePeriod, period)
            : null;
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        var predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        bool[] LacksOverlap(Cohort cohort) => work.Map(panel.PeriodCount, period =>
            {
                if (Compare(panel, cohort, period) is not { } comparison)
                    return false;
                foreach (var (unit, prediction) in comparison.Members.Zip(comparison.Predictions()))
                    predictions[unit, period] = prediction;
                return comparison.LacksOverlap;
            });
        int separated = panel.Cohorts.Sum(cohort => LacksOverlap(cohort).Count(lacks => lacks));
        return new Counterfactual(predictions) { Warnings = [.. Warnings(panel, separated)] };
    }

    private IEnumerable<string> Warnings(UntreatedPanel panel, int separated)
    {
        int[] withoutBase = Array.FindAll(panel.TreatedUnits, unit =>
            panel.Adoptions[unit] > 0 && double.IsNaN(panel.Y[unit, panel.Adoptions[unit] - 1])
        );
        if (withoutBase.Length > 0)
            yield return $"{Name} compares with the last period before treatment, which is missing for "
                + $"{Wording.List(panel.Grid.Units.Pick(panel.InLabelOrder(withoutBase)), 10)}. "
                + "did uses every earlier period.";

        if (separated > 0)
            yield return $"In {Wording.Count(separated, "comparison")} the covariates all but separate the "
                + "cohort from its "
                + "controls, so the propensity weights are unreliable. Use fewer covariates, or the form 'regression'.";

        if (panel.Grid.Weights is { } weights && weights.Moves())
            yield return $"The weights '{weights.Name}' change over time, and each comparison takes those of its own period. "
                + "R's did takes those of the base period.";

        Variable[] covariates = panel.Grid.Covariates;
        string[] moving =
        [
            .. covariates.Where(covariate => covariate.Moves()).Select(covariate => $"'{covariate.Name}'"),
        ];
        if (moving.Length > 0 && !CovariateChanges)
            yield return $"As published, {Name} reads {Wording.List(moving, 10)} in the earlier period of each "
                + "comparison, "
                + "and does not adjust for later changes. The setting 'covariate-changes' does.";
        if (covariates.Length == 0 && (CovariateChanges || Form != CovariateForm.DoublyRobust))
            yield return "Without covariates, the settings 'form' and 'covariate-changes' have no effect.";
    }
}
