using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Estimators.Places;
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

    /// <summary>
    /// Whether survey rows and triple differences are compared within places, as the command line does when no method is
    /// named. Otherwise the places are pooled as in R's did and triplediff, and a change in their mix counts as effect.
    /// </summary>
    public bool WithinPlaces { get; init; }

    internal override string FurtherIdentity => WithinPlaces ? "within places" : "";

    internal override bool UsesCovariates => true;

    internal override bool NeedsCompleteCovariates => true;

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    internal override bool ComparesGroups => true;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    internal static IEnumerable<string> Separation(int comparisons)
    {
        if (comparisons > 0)
            yield return $"In {Wording.Count(comparisons, "comparison")} the covariates all but separate the cohort from its "
                + "controls, so the propensity weights are unreliable. Use fewer covariates, or the form 'regression'.";
    }

    internal override bool NeedsAnalyticErrors(Grid grid) => grid.People is not null || grid.Eligibility is not null;

    /// <summary>The published estimators have no subgroups, no triple difference of people, and need places that never adopt.</summary>
    internal bool ComparesWithinPlaces(Grid grid) =>
        NeedsAnalyticErrors(grid)
        && (
            WithinPlaces
            || grid.Subgroups is not null
            || (grid.Eligibility is { } triple && (grid.People is not null || !triple.HasNeverAdopters))
        );

    internal override string? Unfit(Panel panel) =>
        panel.Grid.People is not null && (CovariateChanges || Impute is not null)
            ? $"{Name} follows nobody over time here, so the settings 'covariate-changes' and 'impute' do not apply."
            : null;

    internal override Panel Recast(Panel panel) => FewPlaces.WithPeopleIndependent(panel);

    internal override Counterfactual Predict(Grid grid, Work work)
    {
        bool isWithin = ComparesWithinPlaces(grid);
        Counterfactual fit = grid.People is null ? base.Predict(grid, work) : OfPeople(grid, work);
        if (grid.Eligibility is { } triple && !isWithin)
            return PooledPlaces.OfTriple(grid, triple, fit);
        const string Unpooled =
            "The published estimator, which pools places, does not cover this design. The comparisons are within places.";
        return fit.Noting(isWithin && !WithinPlaces ? Unpooled : null);
    }

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireLasting(Name);
        Did.RequireControls(panel, NeverTreated);
        panel.Grid.Eligibility?.RequireBothGroups(panel.Grid.Periods);
        InputException.Unless(
            !NeverTreated || panel.Grid.Eligibility?.HasNeverAdopters != false,
            "never-treated needs a place that never adopts, and all do. Without it, later adopters are the controls."
        );
        if (Impute is null && !ComparesWithinPlaces(panel.Grid))
            RequireBase(panel);
        InputException.Unless(
            !CovariateChanges || Form != CovariateForm.Ipw,
            "The covariates' changes enter the regression, and the form 'ipw' has none.",
            "form"
        );
    }

    internal bool HasUniversalBase(Grid grid) => Base == BasePeriod.Universal || grid.Eligibility is not null;

    /// <summary>The period that a cohort's period is compared with; -1 if there is none.</summary>
    internal int BaseOf(Grid grid, Cohort cohort, int period) =>
        (period >= cohort.Adoption || HasUniversalBase(grid) ? cohort.Adoption : period) - 1;

    /// <summary>Whether a unit is a control of a cohort up to a period.</summary>
    internal bool IsControl(UntreatedPanel panel, int unit, Cohort cohort, int last) =>
        (NeverTreated ? panel.IsNeverTreated(unit) : panel.Adoptions[unit] > last)
        && panel.Adoptions[unit] != cohort.Adoption;

    /// <summary>
    /// The comparisons behind one period of a cohort, with their signs: one, or the three of a triple difference
    /// (Ortiz-Villavicencio and Sant'Anna 2025). There is none without a base period or controls.
    /// </summary>
    internal (double Sign, CohortComparison Comparison)[] Compare(UntreatedPanel panel, Cohort cohort, int period)
    {
        int basePeriod = BaseOf(panel.Grid, cohort, period);
        if (basePeriod < 0)
            return [];

        int last = Math.Max(period, basePeriod);
        double[] before = panel.InPeriod(basePeriod);
        double[] after = panel.InPeriod(period);
        int[] Seen(Func<int, bool> isControl) =>
            Vec.Where(panel.UnitCount, unit => !double.IsNaN(before[unit] + after[unit]) && isControl(unit));
        int[] members = Array.FindAll(cohort.Units, unit => !double.IsNaN(before[unit]));
        (double Sign, int[] Units)[] controls = panel.Grid.Eligibility is { } triple
            ?
            [
                (
                    1,
                    Seen(unit => !triple.IsEligible[unit] && triple.Adoption(unit) == triple.Adoption(cohort.Units[0]))
                ),
                (1, Seen(unit => triple.IsEligible[unit] && triple.Adoption(unit) < 0)),
                (-1, Seen(unit => !triple.IsEligible[unit] && triple.Adoption(unit) < 0)),
            ]
            :
            [
                (
                    1,
                    Vec.Where(panel.UnitCount, unit =>
                        !double.IsNaN(before[unit] + after[unit]) && IsControl(panel, unit, cohort, last)
                    )
                ),
            ];
        return members.Length > 0 && controls.All(group => group.Units.Length > 0)
            ? Array.ConvertAll(controls, group =>
                (group.Sign, new CohortComparison(panel, this, members, group.Units, basePeriod, period))
            )
            : [];
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        if (ComparesWithinPlaces(panel.Grid))
        {
            Counterfactual fit = new WithinPlaces(panel, this).Fit(work);
            return fit with { Warnings = [.. fit.Warnings, .. CovariateWarnings(panel.Grid)] };
        }

        var predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        bool LacksOverlap(Cohort cohort, int period)
        {
            var comparisons = Compare(panel, cohort, period);
            foreach (var (k, (sign, comparison)) in comparisons.Index())
            {
                foreach (var (unit, prediction) in comparison.Members.Zip(comparison.Predictions()))
                    predictions[unit, period] = sign * prediction + (k > 0 ? predictions[unit, period] : 0);
            }
            return comparisons.Any(own => own.Comparison.LacksOverlap);
        }
        int separated = panel.Cohorts.Sum(cohort =>
            work.Map(panel.PeriodCount, period => LacksOverlap(cohort, period)).Count(lacks => lacks)
        );
        return new Counterfactual(predictions)
        {
            Warnings = [.. Warnings(panel, separated), .. CovariateWarnings(panel.Grid)],
        };
    }

    private Counterfactual OfPeople(Grid grid, Work work)
    {
        var panel = new UntreatedPanel(grid);
        CheckDesign(panel);
        Counterfactual fit = ComparesWithinPlaces(grid)
            ? new WithinPlaces(panel, this).Fit(work)
            : PooledSurvey.Fit(this, grid, work);
        return fit.Noting(
            "Nobody is followed over time, so the mix of people in each place must be stable. A change in who is sampled counts as effect."
        );
    }

    private void RequireBase(UntreatedPanel panel)
    {
        Cohort[] cohorts = Array.FindAll(panel.Cohorts, cohort => cohort.Adoption > 0);
        bool HasBase(Cohort cohort) => cohort.Units.Any(unit => !double.IsNaN(panel.Y[unit, cohort.Adoption - 1]));
        if (cohorts.Length == 0 || cohorts.Any(HasBase))
            return;
        string bases = Wording.List(cohorts.Select(cohort => panel.Periods[cohort.Adoption - 1].Label));
        throw new InputException(
            $"{Name} compares with the last period before treatment, and no treated unit has '{panel.Grid.OutcomeName}' in that base period ({bases}). "
                + (NeedsAnalyticErrors(panel.Grid) ? PooledPlaces.Advice : "The method did uses every earlier period.")
        );
    }

    private IEnumerable<string> Warnings(UntreatedPanel panel, int separated)
    {
        int[] withoutBase = Array.FindAll(panel.TreatedUnits, unit =>
            panel.Adoptions[unit] > 0 && double.IsNaN(panel.Y[unit, panel.Adoptions[unit] - 1])
        );
        if (withoutBase.Length > 0)
            yield return $"{Name} compares with the last period before treatment, which is missing for "
                + $"{Wording.List(panel.Grid.Units.Pick(panel.InLabelOrder(withoutBase)), 10)}. "
                + (NeedsAnalyticErrors(panel.Grid) ? PooledPlaces.Advice : "did uses every earlier period.");

        foreach (string warning in Separation(separated))
            yield return warning;
        if (panel.Grid.Weights is { } weights && weights.Moves())
            yield return $"The weights '{weights.Name}' change over time, and each comparison takes those of its own period. "
                + "R's did takes those of the base period.";
    }

    private IEnumerable<string> CovariateWarnings(Grid grid)
    {
        Variable[] covariates = grid.Covariates;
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
