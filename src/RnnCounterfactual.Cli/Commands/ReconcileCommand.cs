using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Reconciles counterfactuals that were made elsewhere, matching them by label.</summary>
internal static class ReconcileCommand
{
    private static readonly Flag<string?> Value = Flag.Text(
        "value",
        "COL",
        "The column of counterfactuals. Default: counterfactual."
    );
    private static readonly Flag<string[]> By = Flag.List(
        "by",
        "A,B",
        "The columns that name a cell. Default: those of method, unit and time that are there."
    );
    private static readonly Flag Log = PanelFlags.Transform with
    {
        Help = "The values are natural logs, and the sums hold for their exponentials.",
    };

    public static Verb Verb =>
        new(
            "reconcile",
            "Make counterfactuals from any source add up. The table has one row for each series and cell.",
            "data/counterfactuals.csv --sum total=goods+services",
            "FILE",
            () => [.. HierarchyFlags.All, Value, By, Log, Flag.Out, .. FileFlags.All],
            Run
        );

    private static void Run(Call call)
    {
        var results = new ResultFiles(call, call.Get(HierarchyFlags.SumsFile));
        InputException.Unless(
            HierarchyFlags.HasSums(call),
            "Say what adds up: --sum TOTAL=PART+PART, or --hierarchy FILE."
        );
        string group = call.Get(HierarchyFlags.Group) ?? "group";
        string value = call.Get(Value) ?? "counterfactual";
        var file = new CounterfactualFile(
            FileFlags.Read(call, group, value),
            group,
            value,
            call.Has(By) ? call.Get(By) : null
        );
        Reconciler reconciler = HierarchyFlags.Reconciler(call, []);
        ReconciledFile reconciled = file.Reconcile(reconciler, call.Progress, call.Cancellation);

        results.Add(reconciled.Values);
        results.Warnings.AddRange(reconciled.Warnings);
        results.Summary["movement"] = reconciled.Movement;
        results.Finish(
            $"Reconciled {Wording.Count(reconciled.Cells, "cell")} of {reconciler.Hierarchy.Series.Count} series.",
            "",
            reconciled.Movement
        );
    }
}
