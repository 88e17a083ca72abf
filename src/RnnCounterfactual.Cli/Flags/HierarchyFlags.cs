using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags that describe a hierarchy and how to reconcile it.</summary>
internal static class HierarchyFlags
{
    public static readonly Flag<string?> Group = Flag.Text("group", "COL", "The column that names each row's series.");
    public static readonly Flag<string?> SumsFile = Flag.Text(
        "hierarchy",
        "FILE",
        "A table of sums, with the columns parent and child."
    );
    public static readonly Flag<bool> RecomputeTotals = Flag.Switch(
        "recompute-totals",
        "Replace the file's totals by the sums of their parts."
    );

    private static readonly Flag<string[]> Sums = Flag.Repeated(
        "sum",
        "TOTAL=PART+PART",
        "A total and its parts. A total that the file lacks is built from them."
    );
    private static readonly Flag<string[]> SumsColumns = Flag.List(
        "hierarchy-columns",
        "PARENT,CHILD",
        "The names of those columns, if they differ."
    );
    private static readonly Flag<ReconciliationWeights?> Kind = Flag.Value<ReconciliationWeights>(
        "reconcile",
        "How the incoherence is shared out. Default: equal."
    );
    private static readonly Flag<Dictionary<string, string>> SeriesWeights = Flag.Pairs(
        "weight",
        "SERIES=X",
        "Your own weight for a series; a heavier one moves less."
    );
    private static readonly Flag<bool> NonNegative = Flag.Switch(
        "non-negative",
        "Keep reconciled values at zero or above."
    );

    public static Flag[] All => [Group, Sums, SumsFile, SumsColumns, Kind, SeriesWeights, NonNegative];

    /// <summary>The two flags differ by one letter.</summary>
    public static void RefuseColumnAsWeight(Call call)
    {
        string? column = call
            .Given.GetValueOrDefault(SeriesWeights.Name)
            ?.FirstOrDefault(text => !text.Contains('=', StringComparison.Ordinal));
        InputException.Unless(
            column is null,
            "--weight is for a series of a hierarchy, as SERIES=X. "
                + $"To weight units or cells by a column, use --weights {column}."
        );
    }

    public static bool HasSums(Call call) => call.Has(Sums) || call.Has(SumsFile);

    /// <summary>The reconciler; with no sum given, one that leaves these series as they are.</summary>
    public static Reconciler Reconciler(Call call, IEnumerable<string> series)
    {
        var sums = call.Get(Sums).Select(Hierarchy.ParseSum).Concat(SumsFromFile(call)).ToList();
        if (sums.Count == 0)
            call.Refuse("needs --sum or --hierarchy.", Kind, SeriesWeights, NonNegative, RecomputeTotals);
        Hierarchy hierarchy =
            sums.Count > 0 ? Hierarchy.FromSums(sums) : Hierarchy.Unrelated(series.InLabelOrder(name => name));
        var weights = call.Get(SeriesWeights)
            .ToDictionary(weight => weight.Key, weight => ValueText.Number(weight.Value, SeriesWeights.Name));
        return new Reconciler(hierarchy)
        {
            Transform = PanelFlags.IsLog(call) ? Transform.Log : Transform.None,
            Weights = call.Get(Kind) ?? ReconciliationWeights.Equal,
            SeriesWeights = weights.Count > 0 ? weights : null,
            NonNegative = call.Get(NonNegative),
            RecomputeTotals = call.Get(RecomputeTotals),
        };
    }

    private static IEnumerable<(string Total, IReadOnlyList<string> Parts)> SumsFromFile(Call call)
    {
        if (call.Get(SumsFile) is not { } path)
        {
            call.Refuse("needs --hierarchy.", SumsColumns);
            return [];
        }
        string[] columns = call.Has(SumsColumns) ? call.Get(SumsColumns) : ["parent", "child"];
        InputException.Unless(
            columns.Length == 2,
            "--hierarchy-columns needs two names: the parent's column, then the child's."
        );
        return DataFile.Read(path, new FileFormat(), columns).ToSums(columns[0], columns[1]);
    }
}
