namespace RnnCounterfactual.Cli;

/// <summary>Reconciles counterfactuals that were made elsewhere, matching them by label.</summary>
internal static class ReconcileCommand
{
    private static readonly string[] UsualKeys = ["method", "unit", "time"];

    public static Verb Verb => new("reconcile", "Make counterfactuals from any source add up. The table has one row for each series and cell.", "data/counterfactuals.csv --sum total=goods+services", "FILE",
        () =>
        [
            .. HierarchyFlags.All, new("value", "COL", "The column of counterfactuals. Default: counterfactual."),
            new("by", "A,B", "The columns that name a cell. Default: those of method, unit and time that are there.", Repeats: true),
            new("transform", "log", "The values are natural logs, and the sums hold for their exponentials."), Flag.Out, .. PanelFlags.File,
        ], Run);

    private static void Run(Call call)
    {
        var results = new Results(call);
        InputException.Unless(call.Has("sum") || call.Has("hierarchy"), "Say what adds up: --sum TOTAL=PART+PART, or --hierarchy FILE.");
        string groupColumn = call["group"] ?? "group", valueColumn = call["value"] ?? "counterfactual";
        Sheet sheet = PanelFlags.Rows(call, groupColumn, valueColumn);
        string[] groups = sheet.Labels(groupColumn), keys = call.Has("by") ? call.List("by") : [.. UsualKeys.Where(k => sheet.Find(k) >= 0)];
        double[] values = sheet.Numbers(valueColumn);
        string[][] labels = Array.ConvertAll(keys, sheet.Labels);
        Reconciler reconciler = HierarchyFlags.Reconciler(call, groups);
        Hierarchy hierarchy = reconciler.Hierarchy;
        string[] series = [.. hierarchy.Series];
        var position = series.Index().ToDictionary(s => s.Item, s => s.Index);
        foreach (string absent in series.Except(groups))
        {
            InputException.Unless(hierarchy.Definitions.Any(d => series[d.Total] == absent), Text.Unknown("series", absent, groups.Distinct()));
            InputException.Unless(reconciler.Weights == ReconciliationWeights.BottomUp, $"The file has no counterfactual for the total '{absent}'. Add it, or use --reconcile bottom-up to sum its parts.");
        }

        Func<double[], double[]?> solve = reconciler.Solver(null);
        int[][] cells = [.. Vec.Where(groups.Length, r => position.ContainsKey(groups[r])).GroupBy(r => string.Join('\0', labels.Select(l => l[r]))).Select(g => g.ToArray())];
        var solved = call.Work.Map(cells.Length, c =>
        {
            string cell = keys.Length == 0 ? "the table" : string.Join(", ", keys.Select((k, j) => $"{k} '{labels[j][cells[c][0]]}'"));
            double[] own = Vec.Of(series.Length, _ => double.NaN);
            if (cells[c].GroupBy(r => groups[r]).FirstOrDefault(g => g.Count() > 1) is { } twice)
                throw sheet.Fault(twice.Last(), sheet.Column(groupColumn), $"'{twice.Key}' appears twice for {cell}. Name all the columns that tell cells apart with --by.");
            Array.ForEach(cells[c], r => own[position[groups[r]]] = values[r]);
            int lacking = Array.FindIndex(series, s => double.IsNaN(own[position[s]]) && !(reconciler.Weights == ReconciliationWeights.BottomUp && hierarchy.Definitions.Any(d => d.Total == position[s])));
            return (Own: own, Reconciled: lacking >= 0 ? null : solve(own) ?? throw Reconciler.Failure(cell), Lacks: lacking >= 0 ? $"{cell} lacks '{series[lacking]}'" : null);
        }, "cells");
        string[] skipped = [.. solved.Select(s => s.Lacks).OfType<string>()], unused = [.. groups.Distinct().Except(series)];
        InputException.Unless(skipped.Length < cells.Length, $"No cell has every series: {skipped.FirstOrDefault()}.");

        results.Add(new Table("reconciled", [.. keys, "group", "counterfactual", "reconciled"],
            cells.Zip(solved).SelectMany(c => series.Select((name, s) => (object?[])[.. labels.Select(l => l[c.First[0]]), name, c.Second.Own[s], c.Second.Reconciled?[s]]))));
        Table moves = Table.Of("movement", "group,mean_move,rms_move", Vec.Range(series.Length), s =>
        {
            double[] move = [.. solved.Select(c => (c.Reconciled?[s] ?? double.NaN) - c.Own[s])];
            return [series[s], Stats.Mean(move), Stats.Rms(move)];
        });
        results.Finish($"Reconciled {Text.Count(cells.Length - skipped.Length, "cell")} of {series.Length} series.\n\n{moves.ToText()}",
        [
            .. sheet.Warnings,
            .. skipped.Length > 0 ? [$"Left {Text.Count(skipped.Length, "cell")} unreconciled: {Text.List(skipped, 3)}."] : (string[])[],
            .. unused.Length > 0 ? [$"Left out {Text.Count(unused.Length, "group")} that no sum names: {Text.List(unused)}."] : (string[])[],
        ], null, ("movement", moves));
    }
}
