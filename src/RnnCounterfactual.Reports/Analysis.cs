namespace RnnCounterfactual;

/// <summary>An estimate with whatever was done to it, as a report shows it.</summary>
/// <param name="Estimate">The estimate.</param>
/// <param name="Inference">Its intervals, if any.</param>
public sealed record Analysis(Estimate Estimate, InferenceResult? Inference = null)
{
    /// <summary>The series of a hierarchy that it belongs to.</summary>
    public string? Group { get; init; }

    /// <summary>Bands for its effects by time since adoption.</summary>
    public PathBounds? Bounds { get; init; }

    /// <summary>Further tables to show, such as those of <see cref="RnnCounterfactual.Checks"/> or of a reconciliation.</summary>
    public IReadOnlyList<Table> Checks { get; init; } = [];

    internal string Label => Group is null ? Estimate.Method.Name : $"{Estimate.Method.Name}, {Group}";

    internal IReadOnlyList<Effect> Effects => Inference?.Effects ?? Estimate.Effects;

    internal IEnumerable<string> Warnings => [.. Estimate.Warnings, .. Inference?.Warnings ?? [], .. Bounds?.Warnings ?? []];

    internal IEnumerable<Table> Tables => [.. Estimate.Tables, .. Inference?.Tables ?? [], .. Bounds is null ? [] : (Table[])[Bounds.Bands, Bounds.Tests], .. Checks];

    /// <summary>The finding in plain sentences. A percentage appears only under a log transform, where it has a meaning.</summary>
    public string Finding()
    {
        Panel panel = Estimate.Panel;
        int[] slots = Estimate.Layout.Slots;
        string Size(double effect) => panel.IsLog ? Text.Percent(Math.Exp(effect) - 1) : Text.Short(effect);
        string who = slots.Length == 1 ? $"unit {panel.Units[slots[0]]}" : $"the {Text.Count(slots.Length, "treated unit")}";
        string sentence = $"Under treatment, the outcome ({panel.OutcomeName}{(Group is null ? "" : $", {Group}")}) in {who} was on average {Size(Estimate.Att).TrimStart('-')} " +
            $"{(Estimate.Att < 0 ? "lower" : "higher")} than {Estimate.Method.Name} predicts without it.";
        if (Inference is not { Interval: var interval })
            return sentence + " No interval was computed.";
        string level = Text.Percent(1 - Inference.Alpha), p = $"p = {Text.Short(Math.Round(interval.PValue, interval.PValue < 0.001 ? 12 : 3))}";
        return sentence + (!interval.IsBounded ? $" There is no bounded {level} interval ({p})."
            : $" The {level} interval for the effect runs from {Size(interval.Lower)} to {Size(interval.Upper)} ({p}), " +
              (interval.Contains(0) ? "so the data cannot rule out that there was no effect." : "and so excludes zero."));
    }

    /// <summary>The overall effects side by side.</summary>
    internal static Table Summary(IReadOnlyList<Analysis> analyses)
    {
        Table table = Table.Of("estimates", "method,group,att,lower,upper,p_value,mean_of_periods,detectable,inference", analyses, a =>
        [
            a.Estimate.Method.Name, a.Group, a.Estimate.Att, a.Inference?.Interval.Lower, a.Inference?.Interval.Upper, a.Inference?.Interval.PValue, a.Effects[1].Value,
            a.Inference?.MinimumDetectableEffect, a.Inference?.Procedure,
        ]);
        return table.Select(string.Join(',', table.Columns.Where((_, c) => table.Rows.Any(r => r[c] is not (null or double.NaN)))));
    }

    /// <summary>Every warning once, with the methods that it concerns unless it concerns all.</summary>
    internal static string[] AllWarnings(IReadOnlyList<Analysis> analyses) => [.. analyses.SelectMany(a => a.Warnings.Distinct().Select(w => (Warning: w, a.Label)))
        .GroupBy(w => w.Warning, w => w.Label).Select(g => g.Count() == analyses.Count ? g.Key : $"{Text.List(g, 4)}: {g.Key}")];
}
