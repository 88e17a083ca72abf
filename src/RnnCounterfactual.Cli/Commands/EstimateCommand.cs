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
                    .. PanelFlags.All.Select(flag => flag == PanelFlags.Outcome ? PanelFlags.Outcomes : flag),
                    .. DesignFlags.All,
                    PanelFlags.Controls,
                    PanelFlags.By,
                    InferenceFlags.OwnControls,
                    Flag.Out,
                    Flag.NoReport,
                    .. InferenceFlags.All,
                    .. HierarchyFlags.All,
                    HierarchyFlags.RecomputeTotals,
                    .. MethodFlags.All($"{DefaultMethod}, or structural for one series"),
                    .. ShardFlags.All,
                    ShardFlags.Resume,
                ],
            call => Run(call, Chosen(call))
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
        PanelSource[] sources = flags.OpenOutcomes();
        bool reports = !call.Has(Flag.NoReport);
        plan = plan with { Methods = flags.Methods(sources[0]), HoldOutHistory = reports, CheapChecks = reports };
        var shards = new ShardFlags(call, results);
        plan = shards.Keeping(plan);
        IReadOnlyList<Analysis> analyses = call.Get(HierarchyFlags.Group) is { } group
            ? RunGroups(call, plan, sources, group)
            : RunPanels(call, plan, sources);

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

    private static Method[] Chosen(Call call) =>
        call.Get(MethodFlags.Names).Length > 0 ? MethodFlags.Named(call, DefaultMethod)
        : PanelFlags.IsSeries(call) ? [new Structural()]
        : [DesignFlags.UsualMethod(call) ?? Catalogue.Find(DefaultMethod)];

    private static IReadOnlyList<Analysis> RunPanels(Call call, AnalysisPlan plan, PanelSource[] sources)
    {
        call.Refuse("needs --group.", [.. HierarchyFlags.All, HierarchyFlags.RecomputeTotals]);
        if (call.Get(InferenceFlags.TemporaryUntil) is { } end)
            plan = plan with { TemporaryUntil = sources[0].LastPosition(end, "--temporary-until") };
        Panel[] panels = Built(call, sources);
        Panel panel = panels[0];
        PanelFlags.FreeFile(panel);
        foreach (
            string note in plan.Methods.Select(method => method.CostNote(panel, call.Cancellation)).OfType<string>()
        )
            call.Screen.Note(note);
        return panels.Length > 1
            ? plan.RunOutcomes(panels, call.Progress, call.Cancellation)
            : plan.Run(panel, call.Progress, call.Cancellation);
    }

    /// <summary>Lets go of the sources, so that the file can be freed.</summary>
    private static Panel[] Built(Call call, PanelSource[] sources)
    {
        Panel[] panels = Array.ConvertAll(sources, source => PanelFlags.Build(call, source));
        Array.Clear(sources);
        return panels;
    }

    private static IReadOnlyList<Analysis> RunGroups(Call call, AnalysisPlan plan, PanelSource[] sources, string group)
    {
        InputException.Unless(sources.Length == 1, "--group takes one outcome.");
        IReadOnlyDictionary<string, Panel> series = sources[0].BuildGroups(group);
        call.Refuse(
            "does not apply with --group. Run it on one series, with --where.",
            InferenceFlags.Checks,
            InferenceFlags.OwnControls,
            InferenceFlags.TemporaryUntil
        );
        InputException.Unless(
            call.Get(PanelFlags.Transform) != PanelFlags.Scale.Logged,
            "Series add up in levels, so they cannot come as logs. Give the levels, with the setting 'transform' = log."
        );
        return plan.RunGroups(series, HierarchyFlags.Reconciler(call, series.Keys), call.Progress, call.Cancellation);
    }
}
