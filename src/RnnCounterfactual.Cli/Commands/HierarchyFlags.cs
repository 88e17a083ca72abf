namespace RnnCounterfactual.Cli;

/// <summary>The flags that describe a hierarchy and how to reconcile it.</summary>
internal static class HierarchyFlags
{
    public static IEnumerable<Flag> All =>
    [
        new("group", "COL", "The column that names each row's series."),
        new("sum", "TOTAL=PART+PART", "A total and its parts. A total that the file lacks is built from them.", Repeats: true),
        new("hierarchy", "FILE", "A table of sums, with the columns parent and child."),
        new("hierarchy-columns", "PARENT,CHILD", "The names of those columns, if they differ."),
        new("reconcile", SettingText.Placeholder(typeof(ReconciliationWeights)), "How the incoherence is shared out. Default: equal."),
        new("weight", "SERIES=X", "Your own weight for a series; a heavier one moves less.", Repeats: true),
        new("non-negative", null, "Keep reconciled values at zero or above."),
    ];

    /// <summary>The reconciler; with no sum given, one that leaves these series as they are.</summary>
    public static Reconciler Reconciler(Call call, IEnumerable<string> series)
    {
        if (!call.Has("hierarchy"))
            call.Refuse("needs --hierarchy.", "hierarchy-columns");
        List<(string, IReadOnlyList<string>)> sums = [.. call.All("sum").Select(Hierarchy.ParseSum), .. call["hierarchy"] is { } file ? FromFile(file, call.List("hierarchy-columns")) : []];
        if (sums.Count == 0)
            call.Refuse("needs --sum or --hierarchy.", "reconcile", "weight", "non-negative", "recompute-totals");
        return new Reconciler(sums.Count > 0 ? Hierarchy.FromSums(sums) : Hierarchy.Unrelated(series.InLabelOrder(s => s)))
        {
            Transform = PanelFlags.IsLog(call) ? Transform.Log : Transform.None,
            Weights = call.Value<ReconciliationWeights>("reconcile") ?? ReconciliationWeights.Equal,
            SeriesWeights = call.Has("weight") ? PanelFlags.Pairs(call, "weight").ToDictionary(w => w.Key, w => SettingText.Parse<double>(w.Value, "weight")) : null,
            NonNegative = call.Has("non-negative"),
            RecomputeTotals = call.Has("recompute-totals"),
        };
    }

    private static IEnumerable<(string, IReadOnlyList<string>)> FromFile(string file, string[] columns)
    {
        columns = columns.Length == 0 ? ["parent", "child"] : columns;
        InputException.Unless(columns.Length == 2, "--hierarchy-columns needs two names: the parent's column, then the child's.");
        Sheet sheet = SheetReader.Read(file, new FileFormat(), columns);
        return sheet.Texts(columns[0]).Zip(sheet.Labels(columns[1])).Where(link => link.First != "").GroupBy(link => link.First, link => link.Second).Select(g => (g.Key, (IReadOnlyList<string>)[.. g]));
    }
}
