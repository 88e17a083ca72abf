using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>The intervals that follow from one series' placebos. In each row, all three numbers come from one rule.</summary>
internal sealed class PlaceboIntervals
{
    // With two, the spread has one degree of freedom, and the interval says nothing.
    private const int FewestForASpread = 3;

    // An effect and an error below this share of the outcomes' size are both rounding.
    private const double Rounding = 1e-12;

    private readonly PlaceboDraws draws;
    private readonly PlaceboPlan plan;
    private readonly int series;
    private readonly double alpha;
    private readonly Estimate estimate;
    private readonly double negligible;
    private readonly Func<int, double> leastError;
    private readonly Func<int, List<PlaceboLine>> linesOf;
    private readonly Row[] rows;

    public PlaceboIntervals(PlaceboDraws draws, int series, double alpha)
    {
        this.draws = draws;
        this.series = series;
        this.alpha = alpha;
        plan = draws.Plan;
        estimate = draws.Estimates[series];
        negligible = Rounding * Stats.Rms(estimate.Grid.Outcomes.Data);
        leastError = RareEvents.LeastErrors(estimate);
        linesOf = draws.Lines(series);
        rows = Vec.Of(estimate.Effects.Count, effect => plan.Test.RanksPlacebos ? ByRanks(effect) : BySpread(effect));
    }

    private bool IsCalibrated => plan.Test is { Rule: PlaceboRule.Automatic, ScalePlacebos: true };

    public InferenceResult Result(IReadOnlyList<Table> tables)
    {
        Matrix errors = draws.Errors(series);
        Interval?[] intervals = Array.ConvertAll(rows, row => row.Interval);
        double?[] standardErrors = Array.ConvertAll(rows, row => row.StandardError);
        return new InferenceResult(plan.Test.Name, alpha, estimate, intervals, errors, Warnings(), standardErrors)
        {
            SelectionBias = draws.AllowsForSelection(series) ? Stats.Mean(errors.Column(0)) : null,
            Tables = tables,
            IndependentDraws = plan.PoolSize,
            IsCalibrated = IsCalibrated,
            Scaling = draws.ScalingOf(series),
            Placebos = plan.CrossFit is null ? PlaceboFits.Refit : PlaceboFits.CrossFit,
            DrawnUnits = draws.Units(),
            LeadErrors = new(() => draws.LeadErrors(series)),
        };
    }

    private bool IsPooled(int effect) => estimate.Layout.Entries[effect].Blocks > 1;

    private double[] Placebos(int effect) =>
        [.. linesOf(effect).Where(line => !line.IsReal).Select(line => line.Value)];

    /// <summary>How many free blocks some placebos rest on. Where treated blocks serve too, their effect uses one up.</summary>
    private int Independent(double[] placebos) =>
        Math.Min(placebos.Length, plan.AmongControls ? plan.PoolSize : plan.PoolSize - 1);

    /// <summary>The estimate, plus and minus a critical value times the standard error.</summary>
    private Row BySpread(int effect)
    {
        double[] placebos = Placebos(effect);
        int independent = Independent(placebos);
        if (independent < FewestForASpread)
            return new Row(Interval.Unbounded, null);

        double error = IsCalibrated ? Calibrated.StandardError(placebos, independent) : Vec.Rms(placebos);
        if (!plan.AmongControls && IsPooled(effect))
            error *= Math.Sqrt((plan.PoolSize - 1.0) / (plan.PoolSize - 2));

        if (IsCalibrated)
            error = Math.Max(error, leastError(effect));

        double value = estimate.Effects[effect].Value;
        if (Math.Abs(value) <= negligible)
            error = Math.Max(error, negligible);
        return new Row(
            IsCalibrated
                ? Calibrated.IntervalOf(value, error, alpha)
                : Interval.FromError(value, error, alpha, independent - 1),
            IsSynthdids(effect) ? Stats.Sd(placebos) : error
        );
    }

    /// <summary>The standard error of a rank test is the one that its interval implies.</summary>
    private Row ByRanks(int effect)
    {
        List<PlaceboLine> lines = linesOf(effect);
        List<PlaceboLine> ranked = plan.AmongControls && IsPooled(effect) ? WithUncertainSpread(lines) : lines;
        Interval interval = TestInversion.Invert(estimate.Effects[effect].Value, ranked, alpha);
        double implied = (interval.Upper - interval.Lower) / (2 * Stats.Critical(alpha));
        double error = IsSynthdids(effect) ? Stats.Sd(Placebos(effect)) : implied;
        return new Row(interval, double.IsFinite(error) ? error : null);
    }

    /// <summary>Whether an effect's standard error is that of Arkhangelsky et al. (2021, algorithm 4).</summary>
    private bool IsSynthdids(int effect) => !plan.Test.ScalePlacebos && !IsPooled(effect);

    /// <summary>
    /// However many placebos there are, they recombine the same few controls, whose spread the treated units need not
    /// share exactly. So each placebo moves from its normal quantile to that of Student's t.
    /// </summary>
    private List<PlaceboLine> WithUncertainSpread(List<PlaceboLine> placebos)
    {
        double spread = Stats.Rms(placebos.Select(line => line.Value));
        double degrees = Math.Max(FewestForASpread, plan.PoolSize - 1);

        // The first term of the Cornish-Fisher expansion, which is within 1% at the 95% level from 9 degrees on.
        PlaceboLine Widened(PlaceboLine line) =>
            new(line.Value * (1 + (Math.Pow(line.Value / spread, 2) + 1) / (4 * degrees)));
        return spread > 0 ? placebos.ConvertAll(Widened) : placebos;
    }

    private IEnumerable<string> Warnings()
    {
        int refused = plan.Assignments.Length - draws.Count;
        if (refused == 0 && draws.Refusal is not null)
            yield return "Some of the cross-fitted controls could not be predicted, and were left out: "
                + $"{draws.Refusal}";
        if (refused > 0)
            yield return $"{refused} of {Wording.Count(plan.Assignments.Length, "placebo")} could not be fitted "
                + $"and were left out: {draws.Refusal}";

        if (Unbounded() is { } unbounded)
            yield return unbounded;
        if (!plan.Test.RanksPlacebos && !IsCalibrated && rows[0].Interval.IsBounded)
            yield return $"The confidence intervals are Student's, with {Wording.Count(Independent(Placebos(0)) - 1, "degree")} of freedom. "
                + "That rests on a further assumption: that the placebos' errors are about normal. The inference 'exact' does without it.";

        if (plan.Test.ScalePlacebos && draws.ScalingOf(series) != Scaling.History)
        {
            const string Short = "One period before adoption cannot show how noisy a unit is";
            yield return draws.ScalingOf(series) == Scaling.Spread
                ? $"{Short}, so the placebos are scaled by the spread among the treated units, as in Welch's test. "
                    + "Effects that differ between units widen the interval, and a single unit's own interval assumes that it is as noisy as the controls."
                : $"{Short}, so the interval assumes that the treated are no noisier than the controls.";
        }
    }

    /// <summary>Why some intervals have no limits; null if all have.</summary>
    private string? Unbounded()
    {
        string level = Wording.Percent(1 - alpha);
        int open = rows.Count(row => !row.Interval.IsBounded);
        if (rows[0].Interval.IsBounded)
            return open == 0
                ? null
                : $"{Wording.Count(open, "interval")} for single units or periods have no limits at the {level} "
                    + "level: too few placebos are observed there, or independent of the treated units.";

        int independent = Independent(Placebos(0));
        if (!plan.Test.RanksPlacebos)
            return $"The {level} confidence interval is unbounded: it needs {FewestForASpread} {plan.Bottleneck}s that can serve as placebos, and there are {independent}.";
        string remedy =
            independent >= FewestForASpread ? " The default inference gives limits, under a further assumption." : "";
        return TestInversion.Needed(linesOf(0).Count, alpha) == 0
            ? TestInversion.TooFew(linesOf(0).Count, alpha, plan.Bottleneck) + remedy
            : $"The {level} confidence interval is unbounded: too many placebo assignments overlap the real one. "
                + $"A larger alpha or more controls would bound it.{remedy}";
    }

    private readonly record struct Row(Interval Interval, double? StandardError);
}
