namespace RnnCounterfactual;

/// <summary>
/// For each period, a lasso of the untreated units' outcomes on their outcomes before treatment, applied to the treated units
/// (Athey and others 2021). Before adoption the counterfactual is the outcome itself, since that is among the predictors.
/// </summary>
public sealed record ScmL1Horizontal : LassoEstimator
{
    /// <inheritdoc/>
    public override string Name => "scm-l1-horizontal";

    /// <summary>Uses only the periods before the earliest adoption, as MCPanel does, and not each cohort's whole history.</summary>
    [Setting("Use only the periods before the earliest adoption as predictors, for every cohort.")]
    public bool CommonHistory { get; init; }

    internal override void CheckDesign(UntreatedPanel panel)
    {
        panel.RequireDonorDesign(Name);
        InputException.Unless(panel.Controls.Length >= 3, $"{Name} regresses across units, so it needs at least 3 controls; there are {panel.Controls.Length}.");
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        // A history for each cohort multiplies the regressions. Where that is too many, neighbouring cohorts share the earlier one's.
        var cohorts = panel.Cohorts;
        int span = panel.PeriodCount - cohorts[0].Adoption;
        int count = CommonHistory ? 1 : (int)Math.Clamp(1e8 / ((double)span * panel.Y.Data.Length), 1, cohorts.Length);
        var groups = cohorts.Select((c, k) => (c, k)).GroupBy(x => x.k * count / cohorts.Length, x => x.c)
            .Select(g => (History: g.First().Adoption, Units: g.SelectMany(c => c.Units).ToArray())).ToArray();
        var jobs = groups.SelectMany(g => Enumerable.Range(g.History, panel.PeriodCount - g.History).Select(t => (g.History, g.Units, Period: t))).ToArray();
        Matrix predictions = panel.Y.Copy();
        Lasso[] fits = work.Map(jobs.Length, k =>
        {
            var (history, units, t) = jobs[k];
            int[] untreated = Vec.Where(panel.UnitCount, i => panel.Adoptions[i] > t);
            Lasso lasso = Regress(panel.Y.PickRows(untreated).Slice(0, history).Transpose(), Array.ConvertAll(untreated, i => panel.Y[i, t]));
            foreach (int i in units.Where(i => panel.Adoptions[i] <= t))
                predictions[i, t] = lasso.Fit.Predict(panel.Y[i][..history]);
            return lasso;
        }, "regressions");

        string[] periods = [.. panel.Grid.Periods.Select(p => p.Label)];
        var runs = jobs.Zip(fits, (job, fit) => (Cohort: periods[job.History], Time: periods[job.Period], fit.Fit, fit.Search));
        return new Counterfactual(predictions)
        {
            Warnings = CommonHistory || count == cohorts.Length ? [] : [$"To bound the work, the {cohorts.Length} adoption cohorts were put in {Text.Count(count, "group")}, each using the periods before its first adoption."],
            Tables =
            [
                Table.Of("coefficients", "cohort,time,predictor,coefficient",
                    runs.SelectMany(r => periods.Zip(r.Fit.Slopes).Append((First: "(intercept)", Second: r.Fit.Intercept)).Where(c => c.Second != 0).Select(c => (r, c))),
                    x => [x.r.Cohort, x.r.Time, x.c.First, x.c.Second]),
                Table.Of("cross-validation", "cohort,time,penalty,mse,chosen", runs.SelectMany(r => r.Search?.Curve().Select(p => (r, p)) ?? []),
                    x => [x.r.Cohort, x.r.Time, x.p.Value, x.p.Error, x.p.Chosen]),
            ],
        };
    }
}
