namespace RnnCounterfactual.Cli;

/// <summary>The files and the text of <c>rnncf estimate</c>.</summary>
internal static class EstimateOutput
{
    public static void Write(Results results, List<(Analysis Analysis, Estimate? Unreconciled)> runs, string[] extraWarnings)
    {
        Analysis[] analyses = [.. runs.Select(r => r.Analysis)];
        results.Add(Table.Stack([.. runs.Select(r => r.Unreconciled is { } own ? Reconciled(r.Analysis, own) : r.Analysis.Estimate.CounterfactualTable())]));
        results.Add(Table.Stack([.. analyses.Select(a => Grouped(a, InferenceResult.TableOf(a.Effects)).Prepend("method", a.Estimate.Method.Name))]));
        // File names come from methods and tables, never from the user's labels.
        foreach (var details in analyses.SelectMany(a => a.Tables.Select(t => (Method: a.Estimate.Method.Name, Table: a.Checks.Contains(t) ? t : Grouped(a, t)))).GroupBy(d => (d.Method, d.Table.Name), d => d.Table))
            results.Add(Table.Stack([.. details]), details.Key.Method + "-");

        string checks = string.Concat(analyses.SelectMany(a => a.Checks.Where(t => t.Name != "reconciliation-placebos").Concat(a.Bounds is null ? [] : [a.Bounds.Tests])
            .Select(t => $"\n{t.Name} ({a.Estimate.Method.Name}{(t.Rows.Count > 12 ? ", the first 12 rows" : "")})\n{t.Take(12).ToText()}")));
        results.Finish($"{Text.Plain(analyses[0].Finding())}\n\n{Analysis.Summary(analyses).ToText()}{checks}", [.. Analysis.AllWarnings(analyses), .. extraWarnings],
            () => EstimateReport.Build(analyses, extraWarnings), ("estimates", runs.Select(r => Summary(r.Analysis, r.Unreconciled))));
    }

    private static Table Grouped(Analysis analysis, Table table) => analysis.Group is null ? table : table.Prepend("group", analysis.Group);

    /// <summary>The counterfactual is the series' own, and the effect is against the reconciled one, as att is.</summary>
    private static Table Reconciled(Analysis analysis, Estimate own)
    {
        Table before = own.CounterfactualTable(), after = analysis.Estimate.CounterfactualTable();
        return new Table(before.Name, [.. before.Columns, "group", "reconciled", "effect_unreconciled"],
            before.Rows.Zip(after.Rows, (b, a) => (object?[])[.. b.SkipLast(1), a[^1], analysis.Group, a[^2], b[^1]]));
    }

    private static List<(string, object?)> Summary(Analysis analysis, Estimate? unreconciled)
    {
        var (estimate, test) = analysis;
        List<(string, object?)> fields =
        [
            ("method", estimate.Method.Name), ("att", estimate.Att), ("lower", test?.Interval.Lower), ("upper", test?.Interval.Upper), ("p_value", test?.Interval.PValue),
            ("inference", test?.Procedure ?? "none"), ("mean_of_periods", estimate.Effects[1].Value), ("standard_error", test?.StandardError),
            ("minimum_detectable_effect", test?.MinimumDetectableEffect), ("percent_effect", estimate.Panel.IsLog ? 100 * (Math.Exp(estimate.Att) - 1) : null),
            ("treated_units", estimate.Layout.Slots.Length), ("control_units", estimate.Panel.Units.Count - estimate.Layout.Slots.Length), ("treated_cells", estimate.Effects[0].Cells),
            ("settings", SettingText.Values(estimate.Method is RecurrentModel model ? model.Settings : estimate.Method)),
        ];
        if (unreconciled is not null)
            fields.InsertRange(1, [("group", analysis.Group), ("att_unreconciled", unreconciled.Att)]);
        return fields;
    }
}
