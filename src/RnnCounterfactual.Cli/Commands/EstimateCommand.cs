namespace RnnCounterfactual.Cli;

/// <summary>The main job: a panel file in, counterfactuals with intervals out.</summary>
internal static class EstimateCommand
{
    private const string DefaultMethod = "encoder-decoder";

    public static Verb Verb => new("estimate", "Predict the treated units' untreated outcomes, and put intervals on the effects.",
        PanelFlags.GunsExample + " --transform log --method did,sdid", "FILE",
        () => [.. PanelFlags.Panel, Flag.Out, Flag.NoReport, .. InferenceFlags.All, .. HierarchyFlags.All,
            new("recompute-totals", null, "Replace the file's totals by the sums of their parts."), .. MethodFlags.All(DefaultMethod)],
        call => Run(call, MethodFlags.Named(call, DefaultMethod)));

    public static void Run(Call call, Method[] chosen, params string[] warnings)
    {
        var results = new Results(call);
        var flags = new MethodFlags(call, chosen);
        var inference = new InferenceFlags(call, chosen);
        PanelBuilder source = PanelFlags.Open(call, flags.PredictorColumns);
        Method[] methods = flags.Methods(source);
        List<(Analysis Analysis, Estimate? Unreconciled)> runs = call["group"] is { } group ? Grouped(call, source.BuildGroups(group), methods, flags, inference) : Single(call, source, methods, flags, inference);
        EstimateOutput.Write(results, runs, warnings);
    }

    private static List<(Analysis, Estimate?)> Single(Call call, PanelBuilder source, Method[] methods, MethodFlags flags, InferenceFlags inference)
    {
        call.Refuse("needs --group.", HierarchyFlags.All.Select(f => f.Name).Append("recompute-totals"));
        Panel panel = PanelFlags.Transformed(call, source.Build());
        // Every refusal comes before the first fit.
        Panel[] prepared = Array.ConvertAll(methods, method =>
        {
            Panel usable = method.Prepare(flags.For(method, panel));
            var design = new UntreatedPanel(usable.Grid);
            method.CheckDesign(design);
            inference.For(method)?.CheckDesign(method, design.TreatedUnits.Length, design.Controls.Length);
            return usable;
        });
        return [.. methods.Zip(prepared, (method, usable) => (inference.Analyse(method.Run(usable, call.Work), source.Periods), (Estimate?)null))];
    }

    private static List<(Analysis, Estimate?)> Grouped(Call call, Dictionary<string, Panel> series, Method[] methods, MethodFlags flags, InferenceFlags inference)
    {
        call.Refuse("does not apply with --group. Run it on one series, with --where.", "check", "temporary-until");
        InputException.Unless(methods.All(m => inference.For(m) is null or RandomizationTest), "With --group, the inference is 'randomization' or 'none'.");
        Reconciler reconciler = HierarchyFlags.Reconciler(call, series.Keys);
        List<(Analysis, Estimate?)> runs = [];
        foreach (Method method in methods)
        {
            ReconciledEstimate fit = reconciler.Estimate(method, series.ToDictionary(s => s.Key, s => flags.For(method, s.Value)), call.Progress, call.Cancellation);
            var intervals = inference.For(method) is RandomizationTest test ? fit.Infer(test, call.Alpha, call.Progress, call.Cancellation) : null;
            var (before, after) = (fit.Unreconciled, fit.Reconciled);
            bool placebos = intervals is not null && after.Values.First().Panel.Units.Count - after.Values.First().Layout.Slots.Length >= 6;
            Table[] diagnostics = reconciler.Hierarchy.Constraints.Count == 0 ? [] : [fit.Movement(), fit.Incoherence(), .. placebos ? [fit.PlaceboGeometry(call.Progress, call.Cancellation)] : (Table[])[]];
            // The top of the hierarchy leads the report.
            string top = reconciler.Hierarchy.Series[reconciler.Hierarchy.Definitions is [.., var last] ? last.Total : 0];
            runs.AddRange(after.OrderBy(s => s.Key != top).Select(s =>
                (new Analysis(s.Value, intervals?[s.Key]) { Group = s.Key, Checks = s.Key == top ? diagnostics : [] }, (Estimate?)before[s.Key])));
        }
        return runs;
    }
}
