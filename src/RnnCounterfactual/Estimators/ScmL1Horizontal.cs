using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// For each period, a lasso of the untreated units' outcomes on their outcomes before treatment, applied to the treated
/// units (Athey and others 2021). Before adoption the counterfactual is the outcome itself, since that is among the
/// predictors.
/// </summary>
public sealed record ScmL1Horizontal : LassoEstimator
{
    // The most cells that all regressions together may read: about ten seconds of work.
    private const double CellBudget = 1e8;

    /// <inheritdoc/>
    public override string Name => "scm-l1-horizontal";

    /// <summary>
    /// Uses only the periods before the earliest adoption, as MCPanel does, and not each cohort's whole history.
    /// </summary>
    [Setting("Use only the periods before the earliest adoption as predictors, for every cohort.")]
    public bool CommonHistory { get; init; }

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name);
        InputException.Unless(
            panel.Controls.Length >= Lasso.FewestObservations,
            $"{Name} regresses across units, so it needs at least 3 controls; there are {panel.Controls.Length}."
        );
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        Cohort[] groups = GroupsWithOneHistory(panel);
        Regression[] regressions =
        [
            .. from cohort in groups
            from period in Vec.Range(panel.PeriodCount).Skip(cohort.Adoption)
            select new Regression(cohort, period),
        ];
        Matrix predictions = panel.Y.Copy();
        Lasso[] fits = work.Map(regressions.Length, k => Predict(panel, regressions[k], predictions), "regressions");

        int cohorts = panel.Cohorts.Length;
        string grouped =
            $"To bound the work, the {cohorts} adoption cohorts were put in "
            + $"{Wording.Count(groups.Length, "group")}, each using the periods before its first adoption.";
        Period[] periods = panel.Grid.Periods;
        IEnumerable<object?[]> Rows(Func<Lasso, IEnumerable<object?[]>> ownRows) =>
            from k in Vec.Range(fits.Length)
            from row in ownRows(fits[k])
            select (object?[])
                [periods[regressions[k].Group.Adoption].Label, periods[regressions[k].Period].Label, .. row];
        return new Counterfactual(predictions)
        {
            Warnings = CommonHistory || groups.Length == cohorts ? [] : [grouped],
            Tables =
            [
                new Table(
                    "coefficients",
                    ["cohort", "time", "predictor", "coefficient"],
                    Rows(lasso => Coefficients(lasso.Fit, periods))
                ),
                new Table(
                    "cross-validation",
                    ["cohort", "time", "penalty", "mse", "chosen"],
                    Rows(lasso => lasso.Search?.Curve() ?? [])
                ),
            ],
        };
    }

    private static IEnumerable<object?[]> Coefficients(LinearFit fit, Period[] periods)
    {
        foreach (int t in Vec.Where(fit.Slopes.Length, t => fit.Slopes[t] != 0))
            yield return [periods[t].Label, fit.Slopes[t]];
        if (fit.Intercept != 0)
            yield return ["(intercept)", fit.Intercept];
    }

    /// <summary>
    /// A history for each cohort multiplies the regressions. Where that is too many, neighbouring cohorts share the
    /// earlier one's.
    /// </summary>
    private Cohort[] GroupsWithOneHistory(UntreatedPanel panel)
    {
        Cohort[] cohorts = panel.Cohorts;
        double cellsPerGroup = (double)(panel.PeriodCount - cohorts[0].Adoption) * panel.Y.Data.Length;
        int count = CommonHistory ? 1 : (int)Math.Clamp(CellBudget / cellsPerGroup, 1, cohorts.Length);
        static Cohort Merged(IEnumerable<Cohort> neighbours) =>
            new(neighbours.First().Adoption, [.. neighbours.SelectMany(cohort => cohort.Units)]);
        return [.. Vec.Range(cohorts.Length).GroupBy(k => k * count / cohorts.Length, k => cohorts[k]).Select(Merged)];
    }

    /// <summary>
    /// Fits one period on the units that are untreated then, and predicts those of the group that are treated.
    /// </summary>
    private Lasso Predict(UntreatedPanel panel, Regression regression, Matrix predictions)
    {
        var (group, period) = regression;
        int[] untreated = Vec.Where(panel.UnitCount, unit => panel.Adoptions[unit] > period);
        Matrix histories = panel.Y.PickRows(untreated).Slice(0, group.Adoption).Transpose();
        Lasso lasso = Regress(histories, Array.ConvertAll(untreated, unit => panel.Y[unit, period]));
        foreach (int unit in group.Units.Where(unit => panel.Adoptions[unit] <= period))
            predictions[unit, period] = lasso.Fit.Predict(panel.Y[unit][..group.Adoption]);
        return lasso;
    }

    private sealed record Regression(Cohort Group, int Period);
}
