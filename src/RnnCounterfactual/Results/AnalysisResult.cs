using RnnCounterfactual.Results;

namespace RnnCounterfactual;

/// <summary>
/// What an analysis found, and what was done to find it. The terminal, the result files, the report and the paper's
/// table all read their numbers here.
/// </summary>
public sealed class AnalysisResult
{
    private readonly Lazy<Totals> totals;
    private readonly Lazy<EventStudy> eventStudy;
    private readonly Lazy<MeanPaths> paths;
    private readonly Lazy<IReadOnlyList<ChecklistLine>> checks;

    internal AnalysisResult(Analysis analysis)
    {
        CheckSpend(analysis.Spend);
        Analysis = analysis;
        Estimate estimate = analysis.Estimate;
        Percent = analysis.Inference is { LogRatio: { } ratio } test
            ? PercentEffect.OfLog(ratio.Value, ratio.IntervalAt(test.Alpha))
            : PercentEffect.Of(estimate, Interval);
        Sample = SampleSize.Of(estimate.Grid) with
        {
            TreatedUnits = estimate.Grid.CountOf(estimate.Layout.Entries[0].Units),
        };
        totals = new(() => new Totals(analysis));
        eventStudy = new(() => new EventStudy(analysis));
        paths = new(() => new MeanPaths(estimate));
        checks = new(() => Checklist.Of([analysis, .. analysis.Beside]));
    }

    /// <summary>The method's name.</summary>
    public string Method => Analysis.Estimate.Method.Name;

    /// <summary>The outcome as it was fitted, such as "log sales".</summary>
    public string Outcome => Analysis.Estimate.Panel.OutcomeLabel;

    /// <summary>The average effect on the treated, per unit and period; in log points under logs.</summary>
    public double Att => Analysis.Estimate.Att;

    /// <summary>Its standard error; NaN if the inference has none.</summary>
    public double StandardError => Analysis.Inference?.StandardError ?? double.NaN;

    /// <summary>Its confidence interval and p-value; null without an inference.</summary>
    public Interval? Interval => Analysis.Inference?.Interval;

    /// <summary>The effect in percent; null where that would mean nothing.</summary>
    public PercentEffect? Percent { get; }

    /// <summary>The total effect.</summary>
    public TotalEffect Total => RunningTotals[^1];

    /// <summary>The total up to each treated period.</summary>
    public IReadOnlyList<TotalEffect> RunningTotals => totals.Value.Running;

    /// <summary>The total against <see cref="Analysis.Spend"/>; null if none was given.</summary>
    public ReturnOnSpend? Return => Analysis.Spend is { } spend ? new(spend, Total) : null;

    /// <summary>The numbers of observations, units and clusters.</summary>
    public SampleSize Sample { get; }

    /// <summary>The leads and lags.</summary>
    public EventStudy EventStudy => eventStudy.Value;

    /// <summary>The p-value of the joint test before adoption; null if there is none.</summary>
    public double? PreTrendPValue => Analysis.PreTrendPValue;

    /// <summary>
    /// For one treated unit, where its ratio of post- to pre-treatment MSPE ranks among the placebos' and its own, from the
    /// largest (Abadie, Diamond and Hainmueller 2010). Null where the inference has no such placebos.
    /// </summary>
    public (int Rank, int Of)? PlaceboRank =>
        Analysis.Find("placebo-ranks") is { Rows.Count: > 1 and var units } ranks
            ? ((int)Math.Round(units * ranks.Where("treated", "1").Numbers("p_value")[0]), units)
            : null;

    /// <summary>Why a network did not train on the panel; null if it did, and for other methods.</summary>
    public string? WhyNotTrained => (Analysis.Unreconciled ?? Analysis.Estimate).Fit.WhyNotTrained;

    /// <summary>The checklist.</summary>
    public IReadOnlyList<ChecklistLine> Checks => checks.Value;

    /// <summary>What was left out, filled in or approximated, and what else to bear in mind.</summary>
    public IReadOnlyList<string> Warnings => [.. Analysis.Warnings.Concat(TotalWarnings()).Distinct()];

    /// <summary>A paragraph from which a reader could repeat the analysis.</summary>
    public string Methods => MethodsParagraph.Of(this);

    internal Analysis Analysis { get; }

    internal double Alpha => Analysis.Inference?.Alpha ?? 0.05;

    internal MeanPaths Paths => paths.Value;

    /// <summary>Each mean outcome with the counterfactual's pointwise confidence limits, which mirror the event study's.</summary>
    internal (MeanPaths.Point Point, double Lower, double Upper)[] BandedPaths()
    {
        Dictionary<int, Interval?> gaps = EventStudy.Points.ToDictionary(
            point => point.EventTime,
            point => point.Interval
        );
        return Array.ConvertAll(Paths.Points, point =>
            gaps.GetValueOrDefault(point.EventTime) is { } gap
                ? (point, point.Observed - gap.Upper, point.Observed - gap.Lower)
                : (point, double.NaN, double.NaN)
        );
    }

    /// <summary>The lines that the terminal shows: the estimates with their units, the sample, and each doubtful check.</summary>
    public IReadOnlyList<string> Lines() => [.. new Headline(this).Lines()];

    /// <summary>The same lines, as one text.</summary>
    public override string ToString() => string.Join('\n', Lines());

    /// <summary>Works out side by side what every result folder holds.</summary>
    internal void Prepare()
    {
        Func<object>[] parts = [() => Paths, () => Analysis.Estimate.Leads, () => RunningTotals, () => EventStudy];
        Work.None.Map(parts.Length, k => parts[k]());
    }

    internal static void CheckSpend(double? spend) =>
        InputException.Unless(
            spend is null or (> 0 and < double.PositiveInfinity),
            $"The spend must be above zero, and is {Wording.Short(spend ?? 0)}.",
            "spend"
        );

    private IEnumerable<string> TotalWarnings()
    {
        if (Analysis.Estimate.Panel.IsLog && totals.Value.IsOverstated)
            yield return "The total effect is probably overstated: the outcome is noisy, so the exponential of a predicted "
                + "log lies well below the mean. Its confidence interval allows for that. The ATT is not affected.";
        if (Analysis.Spend is null)
            yield break;
        foreach (string warning in SpendChecks.Warnings(Analysis.Estimate))
            yield return warning;
    }
}
