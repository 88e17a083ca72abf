using System.Runtime.CompilerServices;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Results;

namespace RnnCounterfactual;

/// <summary>An estimate with whatever was done to it. <see cref="Result"/> has what it found.</summary>
/// <param name="Estimate">The estimate.</param>
/// <param name="Inference">Its intervals, if any.</param>
public sealed record Analysis(Estimate Estimate, InferenceResult? Inference = null)
{
    // A field would be copied by "with", and outlive the values that it came from.
    private static readonly ConditionalWeakTable<Analysis, AnalysisResult> Found = [];

    /// <summary>The effects, totals, event study, sample and checks.</summary>
    public AnalysisResult Result => Found.GetValue(this, analysis => new AnalysisResult(analysis));

    /// <summary>The first and last time since adoption in the event study; by default it has all.</summary>
    public (int From, int To)? Horizons { get; init; }

    /// <summary>What the treatment cost in all, for the return on that spend.</summary>
    public double? Spend { get; init; }

    /// <summary>The series of a hierarchy that it belongs to.</summary>
    public string? Group { get; init; }

    /// <summary>Its tests among the several outcomes of a run; null if there is one, or no inference.</summary>
    public OutcomeFamily? Family { get; internal init; }

    /// <summary>Whether each subgroup was compared with its own controls.</summary>
    public bool HasOwnControls => Apart is not null;

    /// <summary>In a hierarchy, the series' own estimate before reconciliation.</summary>
    public Estimate? Unreconciled { get; init; }

    /// <summary>Bands for its effects by time since adoption.</summary>
    public PathBounds? Bounds { get; init; }

    /// <summary>
    /// Further tables to show, such as those of <see cref="RnnCounterfactual.Checks"/> or of a reconciliation.
    /// </summary>
    public IReadOnlyList<Table> Checks { get; init; } = [];

    /// <summary>
    /// The table of <see cref="RnnCounterfactual.Checks.PreTrendTest"/>.
    /// </summary>
    public Table? HeldOut { get; init; }

    /// <summary>How far trends may depart from parallel.</summary>
    public SensitivityResult? Sensitivity { get; init; }

    /// <summary>The effect without each donor, for the checklist.</summary>
    internal Table? WithoutEachDonor { get; init; }

    /// <summary>The other analyses of the same run.</summary>
    internal IReadOnlyList<Analysis> Beside { get; init; } = [];

    /// <summary>The estimates of methods that nobody asked for, for the checklist.</summary>
    internal IReadOnlyList<Estimate> SecondOpinions { get; init; } = [];

    /// <summary>Warnings of the analysis as a whole, such as a check that does not apply to its method.</summary>
    internal IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Further results of the method, which its fit cannot hold since they rest on treated outcomes.</summary>
    internal IReadOnlyList<Table> Summaries { get; init; } = [];

    /// <summary>Its outcome, where a run has several.</summary>
    internal string? OneOutcome { get; init; }

    /// <summary>The subgroups, where each was estimated apart.</summary>
    internal OwnControls? Apart { get; init; }

    internal string? SubgroupName => Apart?.Name ?? Estimate.Grid.Subgroups?.Name;

    /// <summary>What tells it from the same method's other analyses in a run.</summary>
    internal string? Series => Group ?? OneOutcome;

    internal string Label => Series is null ? Estimate.Method.Name : $"{Estimate.Method.Name}, {Series}";

    internal IReadOnlyList<Effect> Effects => Apart is null ? Pooled : [.. Pooled, .. Apart.Effects];

    private IReadOnlyList<Effect> Pooled => Inference?.Effects ?? Estimate.Effects;

    /// <summary>That of the held-out periods, or else of the analytic test.</summary>
    internal double? PreTrendPValue =>
        ((HeldOut ?? Find("pre-trend"))?.Numbers("p_value")[^1] ?? Inference?.PreTest?.PValue) is >= 0 and var p
            ? p
            : null;

    internal IEnumerable<string> Warnings =>
        [
            .. Estimate.Warnings,
            .. Inference?.Warnings ?? [],
            .. Bounds?.Warnings ?? [],
            .. Sensitivity?.Warnings ?? [],
            .. Notes,
            .. Apart?.Warnings ?? [],
            .. PreTrendWarnings(),
        ];

    internal IEnumerable<Table> Tables =>
        [
            .. Estimate.Tables,
            .. Inference?.Tables ?? [],
            .. Bounds is null ? [] : (Table[])[Bounds.Bands, Bounds.Tests],
            .. Sensitivity is null ? [] : (Table[])[Sensitivity.Intervals],
            .. Summaries,
            .. Checks,
        ];

    /// <summary>One of its tables, if it has rows; otherwise null.</summary>
    public Table? Find(string name) => Tables.FirstOrDefault(table => table.Name == name && table.Rows.Count > 0);

    /// <summary>The effects in the periods of anticipation; null if there are none.</summary>
    public Table? Anticipation() => EffectsOf(EffectKind.Anticipation, "anticipation", "event_time");

    /// <summary>The effects by period of adoption; null if all units adopt together.</summary>
    public Table? Cohorts() => EffectsOf(EffectKind.Cohort, "cohorts", "cohort");

    /// <summary>The effects by subgroup; null if the panel has none.</summary>
    public Table? Subgroups() => EffectsOf(EffectKind.Subgroup, "subgroups", "subgroup");

    /// <summary>The ATT with its standard error, confidence interval and p-value, and a sentence on what it means.</summary>
    public string Finding()
    {
        var headline = new Headline(Result);
        return $"{headline.Att}. {headline.Sentence()}";
    }

    /// <inheritdoc cref="AnalysisResult.ToString"/>
    public override string ToString() => Result.ToString();

    private Table? EffectsOf(EffectKind kind, string name, string labelColumn)
    {
        Effect[] effects = [.. Effects.Where(effect => effect.Kind == kind)];
        object?[] Row(Effect effect) =>
            [effect.Label, effect.Value, effect.Interval?.Lower, effect.Interval?.Upper, effect.Interval?.PValue];
        return effects.Length == 0 ? null : Table.Of(name, $"{labelColumn},effect,lower,upper,p_value", effects, Row);
    }

    private IEnumerable<string> PreTrendWarnings()
    {
        if (HeldOut?.Numbers("p_value")[^1] is { } pValue && pValue <= Inference?.Alpha)
        {
            yield return $"The pre-trend test rejects ({EstimateText.PEquals(pValue)}): "
                + "the treated units already "
                + "left their counterfactual in held-out periods before adoption. "
                + "The estimate is probably biased, and its confidence interval does not allow for that.";
        }
    }
}
