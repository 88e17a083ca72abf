namespace RnnCounterfactual;

/// <summary>An estimate with whatever was done to it, as a report shows it.</summary>
/// <param name="Estimate">The estimate.</param>
/// <param name="Inference">Its intervals, if any.</param>
public sealed record Analysis(Estimate Estimate, InferenceResult? Inference = null)
{
    /// <summary>The series of a hierarchy that it belongs to.</summary>
    public string? Group { get; init; }

    /// <summary>In a hierarchy, the series' own estimate before reconciliation.</summary>
    public Estimate? Unreconciled { get; init; }

    /// <summary>Bands for its effects by time since adoption.</summary>
    public PathBounds? Bounds { get; init; }

    /// <summary>
    /// Further tables to show, such as those of <see cref="RnnCounterfactual.Checks"/> or of a reconciliation.
    /// </summary>
    public IReadOnlyList<Table> Checks { get; init; } = [];

    /// <summary>
    /// The table of <see cref="RnnCounterfactual.Checks.PreTrendTest"/>, for the plot of the effects.
    /// </summary>
    public Table? HeldOut { get; init; }

    /// <summary>How far trends may depart from parallel.</summary>
    public SensitivityResult? Sensitivity { get; init; }

    /// <summary>The effect without each donor, for the checklist.</summary>
    internal Table? WithoutEachDonor { get; init; }

    /// <summary>Other methods' estimates, for the checklist.</summary>
    internal IReadOnlyList<Estimate> SecondOpinions { get; init; } = [];

    /// <summary>What the plan asked for, and could not do for this method.</summary>
    internal IReadOnlyList<string> Omissions { get; init; } = [];

    /// <summary>Further results of the method, which its fit cannot hold since they rest on treated outcomes.</summary>
    internal IReadOnlyList<Table> Summaries { get; init; } = [];

    internal string Label => Group is null ? Estimate.Method.Name : $"{Estimate.Method.Name}, {Group}";

    internal IReadOnlyList<Effect> Effects => Inference?.Effects ?? Estimate.Effects;

    internal IEnumerable<string> Warnings =>
        [
            .. Estimate.Warnings,
            .. Inference?.Warnings ?? [],
            .. Bounds?.Warnings ?? [],
            .. Sensitivity?.Warnings ?? [],
            .. Omissions,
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

    /// <summary>The finding in plain sentences.</summary>
    public string Finding() => InOwnUnits() + InPercent() + OfCorrection() + OfPlacebos();

    private string OfCorrection() =>
        Estimate.BiasCorrection is var (shift, controls)
            ? $" The bias correction moved the estimate by {Wording.Short(shift)}{(Estimate.Panel.IsLog ? " in logs" : "")}, "
                + $"and rests on {Wording.Count((long)Math.Round(controls), "effective control")}."
            : "";

    private string OfPlacebos() =>
        Inference?.Placebos == PlaceboFits.CrossFit
            ? " The placebos are drawn from the controls' cross-fitted errors."
            : "";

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
            yield return $"The pre-trend test rejects (p = {Wording.PValue(pValue)}): "
                + "the treated units already "
                + "left their counterfactual in held-out periods before adoption. "
                + "The estimate is probably biased, and its interval does not allow for that.";
        }
    }

    /// <summary>Under a log transform, the finding is in percent already.</summary>
    private string InPercent()
    {
        if (Estimate.Panel.IsLog || PercentEffect.Of(Estimate, Inference?.Interval) is not { } percent)
            return "";
        static string Worded(double value) => Wording.Percent(value / 100);
        string limits = percent.Interval is { } interval
            ? $" ({Worded(interval.Lower)} to {Worded(interval.Upper)})"
            : "";
        return $" The effect is {Worded(percent.Value)} of the counterfactual{limits}.";
    }

    /// <summary>A place goes by its name, and a code needs a noun.</summary>
    private static string Named(string unit) => unit.Length > 2 && !unit.Any(char.IsDigit) ? unit : $"unit {unit}";

    private string InOwnUnits()
    {
        Panel panel = Estimate.Panel;
        int[] treated = Estimate.Layout.Entries[0].Units;
        string Size(double effect) => panel.IsLog ? Wording.Percent(Math.Exp(effect) - 1) : Wording.Short(effect);
        string who =
            treated.Length == 1
                ? Named(panel.Units[treated[0]])
                : $"the {Wording.Count(treated.Length, "treated unit")}";
        string outcome = Group is null ? panel.OutcomeName : $"{panel.OutcomeName}, {Group}";
        string direction = Estimate.Att < 0 ? "lower" : "higher";
        string effect =
            $"Under treatment, the outcome ({outcome}) in {who} was on average "
            + $"{Size(Estimate.Att).TrimStart('-')} {direction} than {Estimate.Method.Name} "
            + "predicts without it.";
        if (Inference is not { Interval: var interval })
            return $"{effect} No interval was computed.";

        string level = Wording.Percent(1 - Inference.Alpha);
        string p = interval.PValue < 1e-12 ? "p < 1e-12" : $"p = {Wording.PValue(interval.PValue)}";
        if (!interval.IsBounded)
            return $"{effect} There is no bounded {level} interval ({p}).";
        string verdict = interval.Contains(0)
            ? "so the data cannot rule out that there was no effect."
            : "and so excludes zero.";
        return $"{effect} The {level} interval for the effect runs from {Size(interval.Lower)} to "
            + $"{Size(interval.Upper)} ({p}), {verdict}";
    }
}
