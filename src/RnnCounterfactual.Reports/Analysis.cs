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

    internal string Label => Group is null ? Estimate.Method.Name : $"{Estimate.Method.Name}, {Group}";

    internal IReadOnlyList<Effect> Effects => Inference?.Effects ?? Estimate.Effects;

    internal IEnumerable<string> Warnings =>
        [.. Estimate.Warnings, .. Inference?.Warnings ?? [], .. Bounds?.Warnings ?? []];

    internal IEnumerable<Table> Tables =>
        [
            .. Estimate.Tables,
            .. Inference?.Tables ?? [],
            .. Bounds is null ? [] : (Table[])[Bounds.Bands, Bounds.Tests],
            .. Checks,
        ];

    /// <summary>
    /// The finding in plain sentences. A percentage appears only under a log transform, where it has a meaning.
    /// </summary>
    public string Finding()
    {
        Panel panel = Estimate.Panel;
        int[] slots = Estimate.Layout.Slots;
        string Size(double effect) => panel.IsLog ? Wording.Percent(Math.Exp(effect) - 1) : Wording.Short(effect);
        string who =
            slots.Length == 1 ? $"unit {panel.Units[slots[0]]}" : $"the {Wording.Count(slots.Length, "treated unit")}";
        string outcome = Group is null ? panel.OutcomeName : $"{panel.OutcomeName}, {Group}";
        string direction = Estimate.Att < 0 ? "lower" : "higher";
        string effect =
            $"Under treatment, the outcome ({outcome}) in {who} was on average "
            + $"{Size(Estimate.Att).TrimStart('-')} {direction} than {Estimate.Method.Name} "
            + "predicts without it.";
        if (Inference is not { Interval: var interval })
            return $"{effect} No interval was computed.";

        string level = Wording.Percent(1 - Inference.Alpha);
        int decimals = interval.PValue < 0.001 ? 12 : 3;
        string p = $"p = {Wording.Short(Math.Round(interval.PValue, decimals))}";
        if (!interval.IsBounded)
            return $"{effect} There is no bounded {level} interval ({p}).";
        string verdict = interval.Contains(0)
            ? "so the data cannot rule out that there was no effect."
            : "and so excludes zero.";
        return $"{effect} The {level} interval for the effect runs from {Size(interval.Lower)} to "
            + $"{Size(interval.Upper)} ({p}), {verdict}";
    }
}
