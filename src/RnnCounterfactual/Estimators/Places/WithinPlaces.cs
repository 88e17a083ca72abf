using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators.Places;

/// <summary>
/// Differences in differences for survey rows and triple differences that never pool places. Each unit is compared with
/// its own base period, and in a triple difference with the ineligible units of its own place. So a change in which
/// places are seen, or in their sizes, is no effect.
/// </summary>
internal sealed class WithinPlaces
{
    private readonly CallawaySantanna method;

    public WithinPlaces(UntreatedPanel panel, CallawaySantanna method)
    {
        this.method = method;
        Panel = panel;
        Grid grid = panel.Grid;
        Strata = grid.Eligibility?.PlaceNumbers() ?? new int[grid.UnitCount];
        if (grid.People is { } people)
        {
            OfPeople = Array.ConvertAll(people.Covariates, covariate => Stats.Standardised(covariate.Values));
            Covariates = Array.ConvertAll(OfPeople, people.Means);
        }
        else
        {
            Matrix Standardised(Variable own) =>
                new(grid.UnitCount, grid.PeriodCount, Stats.Standardised(own.Values.Data));
            Covariates = Array.ConvertAll(grid.Covariates, Standardised);
        }
    }

    public UntreatedPanel Panel { get; }

    /// <summary>By unit, whose shocks it shares: its place's in a triple difference, and otherwise everyone's.</summary>
    public int[] Strata { get; }

    /// <summary>The covariates by cell, standardised. In a survey they are the means of <see cref="OfPeople"/>.</summary>
    public Matrix[] Covariates { get; }

    /// <summary>A survey's covariates by person, standardised.</summary>
    public double[][] OfPeople { get; } = [];

    /// <summary>Whether a covariate's change between the two periods is adjusted for. A change in the mix of people is.</summary>
    public bool AdjustsForChanges => method.CovariateChanges || Panel.Grid.People is not null;

    public Counterfactual Fit(Work work)
    {
        var predictions = Matrix.Filled(Panel.UnitCount, Panel.PeriodCount, double.NaN);
        int[] Predict(Cohort cohort, int period)
        {
            PlaceComparison[] comparisons = Compare(cohort, period);
            foreach (PlaceComparison comparison in comparisons)
                comparison.Predict(predictions);
            return period < cohort.Adoption ? [] : [.. comparisons.SelectMany(own => own.UnmatchedCovariates())];
        }
        int[] unmatched =
        [
            .. Panel.Cohorts.SelectMany(cohort =>
                work.Map(Panel.PeriodCount, period => Predict(cohort, period), "comparisons").SelectMany(own => own)
            ),
        ];
        return new Counterfactual(predictions) { Warnings = [.. Warnings(unmatched)] };
    }

    /// <summary>The comparisons behind one period of a cohort: one for each base period that its members have.</summary>
    public PlaceComparison[] Compare(Cohort cohort, int period)
    {
        int usualBase = method.BaseOf(Panel.Grid, cohort, period);
        int BaseOf(int unit) => Panel.Y[unit][..(usualBase + 1)].LastIndexOfAnyExcept(double.NaN);
        bool IsPresent(int unit) => Panel.Grid.People?.Rows[unit][period] is not [];

        List<PlaceComparison> comparisons = [];
        foreach (IGrouping<int, int> members in cohort.Units.Where(IsPresent).GroupBy(BaseOf))
        {
            // A unit's gap is zero in its own base, which must not pass for a lead that the others share.
            int basePeriod = members.Key;
            if (basePeriod < 0 || (basePeriod == period && basePeriod != usualBase))
                continue;
            var (before, after) = (Panel.InPeriod(basePeriod), Panel.InPeriod(period));
            int[] controls = Vec.Where(Panel.UnitCount, unit =>
                !double.IsNaN(before[unit] + after[unit]) && IsControl(unit, cohort, Math.Max(period, basePeriod))
            );
            if (controls.Length > 0)
                comparisons.Add(new PlaceComparison(this, [.. members], controls, basePeriod, period));
        }
        return [.. comparisons.Where(comparison => comparison.IsIdentified)];
    }

    private bool IsControl(int unit, Cohort cohort, int last)
    {
        if (Panel.Grid.Eligibility is not { } triple)
            return method.IsControl(Panel, unit, cohort, last);
        int adoption = triple.Adoption(unit);
        if (adoption == triple.Adoption(cohort.Units[0]))
            return !triple.IsEligible[unit];
        return adoption < 0 || (!method.NeverTreated && adoption > last);
    }

    private IEnumerable<string> Warnings(int[] unmatched)
    {
        Grid grid = Panel.Grid;
        int[] early = Array.FindAll(Panel.TreatedUnits, unit => double.IsNaN(Panel.Y[unit, Panel.Adoptions[unit] - 1]));
        if (early.Length > 0)
            yield return $"The last period before treatment is missing for {Wording.List(grid.Units.Pick(Panel.InLabelOrder(early)), 10)}. "
                + "Each is compared with its last earlier one.";
        if (unmatched.Length > 0)
        {
            IEnumerable<string> names = unmatched.Order().Select(k => $"'{grid.Covariates[k].Column}'").Distinct();
            yield return $"In some comparisons the controls lack values or categories of {Wording.And(names)} that the treated have, "
                + "so the adjustment is incomplete. Merge rare categories, or use fewer covariates.";
        }
        if (method.Form != CovariateForm.DoublyRobust && grid.Covariates.Length > 0)
            yield return "Within places, covariates enter by regression, so the setting 'form' has no effect.";
    }
}
