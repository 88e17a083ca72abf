using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>The main job: a panel file in, counterfactuals with intervals out.</summary>
internal static class EstimateCommand
{
    private const string DefaultMethod = "encoder-decoder";

    public static Verb Verb =>
        new(
            "estimate",
            "Predict the treated units' untreated outcomes, and put confidence intervals on the effects.",
            PanelFlags.GunsExample + " --transform log --method did,sdid",
            "FILE",
            () =>
                [
                    .. PanelFlags.All,
                    PanelFlags.Controls,
                    PanelFlags.By,
                    Flag.Out,
                    Flag.NoReport,
                    .. InferenceFlags.All,
                    .. HierarchyFlags.All,
                    HierarchyFlags.RecomputeTotals,
                    .. MethodFlags.All($"{DefaultMethod}, or structural for one series"),
                    .. ShardFlags.All,
                    ShardFlags.Resume,
                ],
            call =>
                Run(call, MethodFlags.Named(call, PanelFlags.IsSeries(call) ? new Structural().Name : DefaultMethod))
        );

    public static void Run(Call call, Method[] chosen, params string[] warnings) =>
        Run(call, chosen, warnings, analyses => EstimateOutput.Printed(analyses, call.Screen.Caller));

    /// <summary>The same, with other lines and tables to print.</summary>
    public static void Run(
        Call call,
        Method[] chosen,
        string[] warnings,
        Func<IReadOnlyList<Analysis>, IEnumerable<object>> printed
    )
    {
        HierarchyFlags.RefuseColumnAsWeight(call);
        var results = new ResultFiles(
            call,
            PanelFlags.UnitFile(call),
            call.Get(HierarchyFlags.SumsFile),
            call.Get(ModelCommands.Model)
        );
        results.Expect("effects.csv", "counterfactual.csv");
        var flags = new MethodFlags(call, chosen);
        AnalysisPlan plan = InferenceFlags.Plan(call, chosen);
        PanelSource source = flags.Open();
        bool reports = !call.Has(Flag.NoReport);
        plan = plan with { Methods = flags.Methods(source), HoldOutHistory = reports, CheapChecks = reports };
        var shards = new ShardFlags(call, results);
        plan = shards.Keeping(plan);
        IReadOnlyList<Analysis> analyses = call.Get(HierarchyFlags.Group) is { } group
            ? RunGroups(call, plan, source.BuildGroups(group))
            : RunOne(call, plan, source);

        shards.ReportPlacebos();
        if (shards.IsShard)
            return;

        results.Add(AnalysisTables.All(analyses));
        results.Warnings.AddRange([.. AnalysisTables.Warnings(analyses), .. warnings]);
        results.Summary["estimates"] = analyses.Select(EstimateOutput.Summary);
        results.Report = () => Report.Of(analyses, warnings);
        if (reports)
            results.Add(EstimateOutput.Checklist(analyses[0], call.Screen.Caller));
        results.Summary["finding"] = analyses[0].Finding();
        results.Summary["methods"] = analyses[0].Result.Methods;
        results.Summary["texts"] = analyses.Select(own => EstimateOutput.Texts(own.Result, call.Screen.Caller));
        results.Finish(printed(analyses));
    }

    private static IReadOnlyList<Analysis> RunOne(Call call, AnalysisPlan plan, PanelSource source)
    {
        call.Refuse("needs --group.", [.. HierarchyFlags.All, HierarchyFlags.RecomputeTotals]);
        if (call.Get(InferenceFlags.TemporaryUntil) is { } end)
            plan = plan with { TemporaryUntil = source.LastPosition(end, "--temporary-until") };
        Panel panel = PanelFlags.Build(call, source);
        PanelFlags.FreeFile(panel);
        foreach (
            string note in plan.Methods.Select(method => method.CostNote(panel, call.Cancellation)).OfType<string>()
        )
            call.Screen.Note(note);
        return plan.Run(panel, call.Progress, call.Cancellation);
    }

    private static IReadOnlyList<Analysis> RunGroups(
        Call call,
        AnalysisPlan plan,
        IReadOnlyDictionary<string, Panel> series
    )
    {
        call.Refuse(
            "does not apply with --group. Run it on one series, with --where.",
            InferenceFlags.Checks,
            InferenceFlags.TemporaryUntil
        );
        InputException.Unless(
            call.Get(PanelFlags.Transform) != PanelFlags.Scale.Logged,
            "Series add up in levels, so they cannot come as logs. Give the levels, with the setting 'transform' = log."
        );
        return plan.RunGroups(series, HierarchyFlags.Reconciler(call, series.Keys), call.Progress, call.Cancellation);
    }
}
