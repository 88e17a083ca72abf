using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Estimators.Places;

/// <summary>
/// Some members of a cohort against their controls, between a base period and another. The controls' changes are regressed
/// on a constant, or in a triple difference on one for each place and one for the eligible. A member is predicted to
/// change as that regression says.
/// </summary>
/// <remarks>
/// Each covariate has a slope in each of the two periods. In a triple difference the slopes also differ for the eligible
/// and for the cohort's places (Ortiz-Villavicencio and Sant'Anna 2025). In a survey this is least squares on the people
/// with an effect for each unit, so the differences among a cell's people also tell of the slopes.
/// </remarks>
internal sealed class PlaceComparison
{
    private readonly WithinPlaces design;
    private readonly UntreatedPanel panel;
    private readonly Eligibility? triple;
    private readonly int memberCount;

    /// <summary>The covariates' terms, in the order in which they are kept if not all can be.</summary>
    private readonly CovariateTerm[] terms;
    private readonly StratifiedFit fit;

    public PlaceComparison(WithinPlaces design, int[] members, int[] controls, int basePeriod, int period)
    {
        this.design = design;
        panel = design.Panel;
        triple = panel.Grid.Eligibility;
        memberCount = members.Length;
        Units = [.. members, .. controls];
        BasePeriod = basePeriod;
        Period = period;
        terms = period == basePeriod ? [] : [.. CovariateTerms()];

        List<double[]> rows = [.. terms.Select(term => Array.ConvertAll(Units, unit => Change(term, unit)))];
        if (triple is not null)
            rows.Insert(0, Array.ConvertAll(Units, unit => triple.IsEligible[unit] ? 1.0 : 0));

        // A member enters as unchanged and without weight, so its residual is its predicted change, reversed.
        double ChangeOf(int k) => IsMember(k) ? 0 : panel.Y[Units[k], period] - panel.Y[Units[k], basePeriod];
        fit = new StratifiedFit(
            design.Strata.Pick(Units),
            Matrix.OfRows(rows, Units.Length),
            Vec.Of(Units.Length, ChangeOf),
            Vec.Of(Units.Length, k => IsMember(k) ? 0 : WeightOfChange(Units[k])),
            panel.Grid.People is { } people && terms.Length > 0 ? WithinCells(people, controls) : null
        );
    }

    private enum Group
    {
        Everyone,
        Eligible,
        CohortPlaces,
    }

    /// <summary>The members, and then the controls.</summary>
    public int[] Units { get; }

    public int BasePeriod { get; }

    public int Period { get; }

    /// <summary>A triple difference needs a control place that has both groups.</summary>
    public bool IsIdentified => triple is null || fit.Keeps(0);

    private int FirstCovariate => triple is null ? 0 : 1;

    /// <summary>Writes the members' untreated outcomes; NaN for one whose place has no ineligible unit in both periods.</summary>
    public void Predict(Matrix predictions)
    {
        for (int k = 0; k < memberCount; k++)
            predictions[Units[k], Period] = panel.Y[Units[k], BasePeriod] - fit.Residuals[k];
    }

    /// <summary>The covariates in which some member is unlike any mix of the controls.</summary>
    public IEnumerable<int> UnmatchedCovariates() =>
        Vec.Where(terms.Length, k => terms[k].Group == Group.Everyone && fit.IsMissed(FirstCovariate + k))
            .Select(k => terms[k].Covariate);

    /// <summary>How a weighted mean of the members' gaps errs.</summary>
    /// <param name="shareOf">A member's share in that mean.</param>
    /// <param name="surpriseOf">A member's gap, less the mean.</param>
    public Errors ErrorsOf(Func<int, double> shareOf, Func<int, double> surpriseOf)
    {
        double[] shares = Vec.Of(Units.Length, k =>
            IsMember(k) && !double.IsNaN(fit.Residuals[k]) ? shareOf(Units[k]) : 0
        );
        double[] direction = fit.Direction(shares);
        double[] onControls = Vec.Plus(fit.ThroughConstants(shares), fit.ThroughSlopes(direction));

        // A place's constant takes up part of its units' noise. Errors by place do not miss that part, and errors by unit do.
        bool dividesPlaces = triple is not null && panel.Grid is { Clusters: null, People: null };
        double Residual(int k)
        {
            if (IsMember(k))
                return shares[k] > 0 ? surpriseOf(Units[k]) : 0;

            double residual = fit.Inflation * fit.Residuals[k];
            double leverage = fit.Share(k);
            return dividesPlaces && leverage < 1 ? residual / Math.Sqrt(1 - leverage) : residual;
        }
        return new Errors(Vec.Minus(shares, onControls), Vec.Of(Units.Length, Residual), direction);
    }

    /// <summary>Passes each person's part in those errors to a sum.</summary>
    /// <param name="errors">The errors by unit.</param>
    /// <param name="people">The survey, with the treated people's outcomes.</param>
    /// <param name="add">Takes a person and their part.</param>
    public void Apportion(Errors errors, Survey people, Action<int, double> add)
    {
        for (int k = 0; k < Units.Length; k++)
        {
            if (IsMember(k) && errors.Coefficients[k] == 0)
                continue;
            foreach (var (period, sign) in (ReadOnlySpan<(int, int)>)[(Period, 1), (BasePeriod, -1)])
            {
                // The unit's residual change falls on its two cells, and more on the lighter one.
                double weight = panel.Weight(Units[k], period);
                double ofCell = sign * errors.Residuals[k] * WeightOfChange(Units[k]) / weight;
                var cell = Deviations(people, Units[k], period);
                double[] residuals = Vec.Minus(cell.Outcomes, cell.Terms.Combine(fit.Slopes));
                double[] pulls = IsMember(k) ? new double[residuals.Length] : cell.Terms.Combine(errors.Direction);
                foreach (var (j, person) in people.Rows[Units[k]][period].Index())
                {
                    double throughMean = sign * errors.Coefficients[k] * (residuals[j] + ofCell);
                    add(person, cell.Shares[j] * (throughMean - weight * pulls[j] * residuals[j]));
                }
            }
        }
    }

    private bool IsMember(int position) => position < memberCount;

    /// <summary>The weight that least squares on both periods gives a unit's change.</summary>
    private double WeightOfChange(int unit) =>
        1 / (1 / panel.Weight(unit, BasePeriod) + 1 / panel.Weight(unit, Period));

    private IEnumerable<CovariateTerm> CovariateTerms() =>
        from whose in triple is null ? [Group.Everyone] : Enum.GetValues<Group>()
        from isTrend in design.AdjustsForChanges ? (bool[])[false, true] : [true]
        from covariate in Vec.Range(design.Covariates.Length)
        select new CovariateTerm(covariate, isTrend, whose);

    private bool Applies(CovariateTerm term, int unit) =>
        term.Group switch
        {
            Group.Eligible => triple!.IsEligible[unit],
            Group.CohortPlaces => triple!.Adoption(unit) == triple.Adoption(Units[0]),
            _ => true,
        };

    /// <summary>A unit's trend follows its covariates in the earlier period, and a survey's those of the people asked.</summary>
    private double Change(CovariateTerm term, int unit)
    {
        Matrix values = design.Covariates[term.Covariate];
        int ofTrend = panel.Grid.People is null ? Math.Min(Period, BasePeriod) : Period;
        return !Applies(term, unit) ? 0
            : term.IsTrend ? values[unit, ofTrend]
            : values[unit, Period] - values[unit, BasePeriod];
    }

    private FurtherRows WithinCells(Survey people, int[] controls)
    {
        int count = FirstCovariate + terms.Length;
        var moments = new Matrix(count, count);
        double[] products = new double[count];
        int degrees = 0;
        foreach (var (unit, period) in controls.SelectMany(unit => (Cell[])[new(unit, BasePeriod), new(unit, Period)]))
        {
            var cell = Deviations(people, unit, period);
            Matrix weighted = cell.Terms.ScaleColumns(cell.Shares);
            moments.Add(weighted.TimesTransposed(cell.Terms), panel.Weight(unit, period));
            Vec.AddScaled(products, panel.Weight(unit, period), weighted.Times(cell.Outcomes));
            degrees += cell.Shares.Length - 1;
        }
        return new FurtherRows(moments, products, degrees);
    }

    /// <summary>The shares of a cell's people, with their outcomes and terms less the cell's means.</summary>
    private (double[] Shares, double[] Outcomes, Matrix Terms) Deviations(Survey people, int unit, int period)
    {
        int[] persons = people.Rows[unit][period];
        double[] shares = people.Weights.Pick(persons);
        Vec.Scale(shares, 1 / shares.Sum());
        double[] Centred(double[] byPerson)
        {
            double[] values = byPerson.Pick(persons);
            Vec.Shift(values, -Vec.Dot(shares, values));
            return values;
        }

        var deviations = new Matrix(FirstCovariate + terms.Length, persons.Length);
        foreach (var (k, term) in terms.Index())
        {
            if (Applies(term, unit) && (!term.IsTrend || period == Period))
                Centred(design.OfPeople[term.Covariate]).CopyTo(deviations[FirstCovariate + k]);
        }
        return (shares, Centred(people.Outcomes), deviations);
    }

    /// <summary>The error of a mean gap, which is the sum of each unit's coefficient times the noise in its change.</summary>
    /// <param name="Coefficients">In the order of <see cref="Units"/>.</param>
    /// <param name="Residuals">What stands for that noise.</param>
    /// <param name="Direction">How the predictions move with the slopes' normal equations.</param>
    public sealed record Errors(double[] Coefficients, double[] Residuals, double[] Direction);

    /// <summary>A covariate's slope in both periods or, for a trend, what it gains in the later one.</summary>
    private sealed record CovariateTerm(int Covariate, bool IsTrend, Group Group);
}
