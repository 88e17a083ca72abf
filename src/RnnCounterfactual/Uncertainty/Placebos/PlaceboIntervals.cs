using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>The intervals that follow from one series' placebos.</summary>
internal sealed class PlaceboIntervals
{
    public const string Student = "student";

    // With two, the spread has one degree of freedom, and the interval says nothing.
    private const int FewestForStudent = 3;

    private readonly PlaceboDraws draws;
    private readonly PlaceboPlan plan;
    private readonly int series;
    private readonly double alpha;

    /// <summary>The degrees of freedom of the pool's spread.</summary>
    private readonly double degrees;
    private readonly Estimate estimate;
    private readonly Func<int, List<PlaceboLine>> linesOf;
    private readonly Interval[] intervals;

    /// <summary>Which effects have Student's interval.</summary>
    private readonly bool[] isStudent;

    public PlaceboIntervals(PlaceboDraws draws, int series, double alpha)
    {
        this.draws = draws;
        this.series = series;
        this.alpha = alpha;
        plan = draws.Plan;
        estimate = draws.Estimates[series];
        degrees = Math.Max(FewestForStudent, plan.PoolSize - 1);
        linesOf = draws.Lines(series);
        intervals = Vec.Of(estimate.Effects.Count, ByRanks);

        // Too few draws are the user's choice, and are not made up for.
        bool lacksDraws = !plan.IsExhaustive && TestInversion.Needed(plan.Assignments.Length, alpha) == 0;
        bool WantsStudent(int k) =>
            plan.Test.Rule switch
            {
                PlaceboRule.Student => true,
                PlaceboRule.Automatic => !lacksDraws && !(intervals[0].IsBounded && intervals[k].IsBounded),
                _ => false,
            };
        isStudent = Vec.Of(intervals.Length, k => WantsStudent(k) && Independent(k) >= FewestForStudent);
        foreach (int k in Vec.Where(intervals.Length, k => isStudent[k]))
            intervals[k] = ByStudent(k);
    }

    public InferenceResult Result(IReadOnlyList<Table> tables)
    {
        string procedure = isStudent[0] ? Student : plan.Test.Name;
        Matrix errors = draws.Errors(series);
        return new InferenceResult(procedure, alpha, estimate, intervals, errors, Warnings())
        {
            SelectionBias = draws.AllowsForSelection(series) ? Stats.Mean(errors.Column(0)) : null,
            Tables = tables,
            IndependentDraws = plan.PoolSize,
            Scaling = draws.ScalingOf(series),
            Placebos = plan.CrossFit is null ? PlaceboFits.Refit : PlaceboFits.CrossFit,
            DrawnUnits = draws.Units(),
            LeadErrors = new(() => draws.LeadErrors(series)),
        };
    }

    private bool IsPooled(int effect) => estimate.Layout.Entries[effect].Blocks > 1;

    /// <summary>
    /// How many free blocks the spread of an effect's placebos rests on. The null's estimate uses one up.
    /// </summary>
    private int Independent(int effect)
    {
        int blocks = plan.AmongControls ? plan.PoolSize : plan.PoolSize - 1;
        return Math.Min(linesOf(effect).Count(line => !line.IsReal), blocks);
    }

    private Interval ByRanks(int effect)
    {
        List<PlaceboLine> lines = linesOf(effect);
        List<PlaceboLine> own = plan.AmongControls && IsPooled(effect) ? WithUncertainSpread(lines) : lines;
        return TestInversion.Invert(estimate.Effects[effect].Value, own, alpha);
    }

    /// <summary>
    /// However many placebos there are, they recombine the same few controls, whose spread the treated units need not
    /// share exactly. So each placebo moves from its normal quantile to that of Student's t.
    /// </summary>
    private List<PlaceboLine> WithUncertainSpread(List<PlaceboLine> placebos)
    {
        double spread = Stats.Rms(placebos.Select(line => line.Value));

        // The first term of the Cornish-Fisher expansion, which is within 1% at the 95% level from 9 degrees on.
        PlaceboLine Widened(PlaceboLine line) =>
            new(line.Value * (1 + (Math.Pow(line.Value / spread, 2) + 1) / (4 * degrees)));
        return spread > 0 ? placebos.ConvertAll(Widened) : placebos;
    }

    private Interval ByStudent(int effect)
    {
        double error = Stats.Rms(linesOf(effect).Where(line => !line.IsReal).Select(line => line.Value));
        if (!plan.AmongControls && IsPooled(effect))
            error *= Math.Sqrt((plan.PoolSize - 1.0) / (plan.PoolSize - 2));
        return Interval.FromError(estimate.Effects[effect].Value, error, alpha, Independent(effect) - 1);
    }

    private IEnumerable<string> Warnings()
    {
        int refused = plan.Assignments.Length - draws.Count;
        if (refused == 0 && draws.Refusal is not null)
            yield return "Some of the cross-fitted controls could not be predicted, and were left out: "
                + $"{draws.Refusal}";
        if (refused > 0)
            yield return $"{refused} of {Wording.Count(plan.Assignments.Length, "placebo")} could not be fitted "
                + "and were left "
                + $"out: {draws.Refusal}";

        string level = Wording.Percent(1 - alpha);
        const string Assumption = "That rests on a further assumption: that the scaled errors are about normal.";
        int students = isStudent.Count(own => own);
        if (isStudent[0])
        {
            string why =
                plan.Test.Rule == PlaceboRule.Student
                    ? ""
                    : $"There are too few placebos for a {level} confidence interval by ranks. ";
            yield return $"{why}The confidence intervals are Student's, with "
                + $"{Wording.Count(Independent(0) - 1, "degree")} of freedom. "
                + $"{Assumption} The inference 'exact' does without it.";
        }
        else if (students > 0)
        {
            yield return $"Too few placebos stand in for {Wording.Count(students, "effect")} of single "
                + "units or periods, "
                + $"so those intervals are Student's. {Assumption}";
        }

        int open = intervals.Count(interval => !interval.IsBounded);
        string remedy =
            Independent(0) >= FewestForStudent
                ? $" The inference '{Student}' gives limits, under a further assumption."
                : "";
        if (!intervals[0].IsBounded && TestInversion.Needed(linesOf(0).Count, alpha) == 0)
            yield return TestInversion.TooFew(linesOf(0).Count, alpha, plan.Bottleneck) + remedy;
        else if (!intervals[0].IsBounded)
            yield return $"The {level} confidence interval is unbounded: too many placebo assignments overlap the real one. "
                + $"A larger alpha or more controls would bound it.{remedy}";
        else if (open > 0)
            yield return $"{Wording.Count(open, "interval")} for single units or periods have no limits at the {level} "
                + "level: too few placebos are observed there, or independent of the treated units.";

        if (plan.Test.ScalePlacebos && draws.ScalingOf(series) != Scaling.History)
        {
            const string Short = "One period before adoption cannot show how noisy a unit is";
            yield return draws.ScalingOf(series) == Scaling.Spread
                ? $"{Short}, so the placebos are scaled by the spread among the treated units, as in Welch's test. "
                    + "Effects that differ between units widen the interval, and a single unit's own interval assumes that it is as noisy as the controls."
                : $"{Short}, so the interval assumes that the treated are no noisier than the controls.";
        }
    }
}
