using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>The main job: a panel file in, counterfactuals with intervals out.</summary>
internal static class EstimateCommand
{
    private const string DefaultMethod = "encoder-decoder";
    private const int MostPrintedRows = 12;

    public static Verb Verb =>
        new(
            "estimate",
            "Predict the treated units' untreated outcomes, and put intervals on the effects.",
            PanelFlags.GunsExample + " --transform log --method did,sdid",
            "FILE",
            () =>
                [
                    .. PanelFlags.All,
                    PanelFlags.By,
                    Flag.Out,
                    Flag.NoReport,
                    .. InferenceFlags.All,
                    .. HierarchyFlags.All,
                    HierarchyFlags.RecomputeTotals,
                    .. MethodFlags.All(DefaultMethod),
                    .. ShardFlags.All,
                    ShardFlags.Resume,
                ],
            call => Run(call, MethodFlags.Named(call, DefaultMethod))
        );

    public static void Run(Call call, Method[] chosen, params string[] warnings) =>
        Run(call, chosen, warnings, Printed);

    /// <summary>The same, with other lines and tables to print.</summary>
    public static void Run(
        Call call,
        Method[] chosen,
        string[] warnings,
        Func<IReadOnlyList<Analysis>, IEnumerable<object>> printed
    )
    {
        HierarchyFlags.RefuseColumnAsWeight(call);
        var results = new Results(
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
        results.Summary["estimates"] = analyses.Select(Summary);
        results.Report = () => Report.Of(analyses, warnings);
        if (reports)
            results.Add(Checklist.ToTable(analyses));
        results.Summary["finding"] = analyses[0].Finding();
        results.Finish(printed(analyses));
    }

    private static IEnumerable<object> Printed(IReadOnlyList<Analysis> analyses) =>
        [
            analyses[0].Finding(),
            "",
            AnalysisTables.Summary(analyses),
            .. analyses.SelectMany(PrintedChecks),
            .. analyses.SelectMany(analysis => SensitivityFlags.Printed(analysis.Sensitivity)),
        ];

    private static IReadOnlyList<Analysis> RunOne(Call call, AnalysisPlan plan, PanelSource source)
    {
        call.Refuse("needs --group.", [.. HierarchyFlags.All, HierarchyFlags.RecomputeTotals]);
        if (call.Get(InferenceFlags.TemporaryUntil) is { } end)
            plan = plan with { TemporaryUntil = source.LastPosition(end, "--temporary-until") };
        Panel panel = PanelFlags.Build(call, source);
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
        return plan.RunGroups(series, HierarchyFlags.Reconciler(call, series.Keys), call.Progress, call.Cancellation);
    }

    private static IEnumerable<object> PrintedChecks(Analysis analysis)
    {
        List<Table> tables = [.. analysis.Checks.Where(table => table.Name != "reconciliation-placebos")];
        if (analysis.Anticipation() is { } anticipation)
            tables.Insert(0, anticipation);
        Table? overall = analysis.Find("summaries")?.Where("label", "overall");
        Table? shown = overall?.Select(string.Join(',', overall.Columns.Except(["label", "band_lower", "band_upper"])));
        Table? differences = analysis.Find("differences")?.Where("kind", "subgroup");
        Table?[] others =
        [
            shown,
            analysis.Find("pre-test")?.Select("leads,f_statistic,denominator_df,p_value,detectable_slope"),
            analysis.Subgroups(),
            differences,
            analysis.Bounds?.Tests,
        ];
        tables.AddRange(others.OfType<Table>().Where(table => table.Rows.Count > 0));
        foreach (Table table in tables)
        {
            string cut = table.Rows.Count > MostPrintedRows ? $", the first {MostPrintedRows} rows" : "";
            yield return "";
            yield return $"{table.Name} ({analysis.Estimate.Method.Name}{cut})";
            yield return table.Take(MostPrintedRows);
        }
    }

    private static JsonFields Summary(Analysis analysis)
    {
        var (estimate, test) = analysis;
        JsonFields fields = new() { ["method"] = estimate.Method.Name };
        if (analysis.Unreconciled is { } unreconciled)
        {
            fields["group"] = analysis.Group;
            fields["att_unreconciled"] = unreconciled.Att;
        }
        fields["att"] = estimate.Att;
        fields["lower"] = test?.Interval.Lower;
        fields["upper"] = test?.Interval.Upper;
        fields["p_value"] = test?.Interval.PValue;
        fields["inference"] = test?.Procedure ?? "none";
        fields["placebos"] = test?.Placebos is { } fits ? Wording.Kebab(fits.ToString()) : null;
        fields["mean_of_periods"] = estimate.Effects[1].Value;
        fields["standard_error"] = test?.StandardError;
        fields["minimum_detectable_effect"] = test?.MinimumDetectableEffect;
        PercentEffect? percent = PercentEffect.Of(estimate, test?.Interval);
        fields["percent_effect"] = percent?.Value;
        fields["percent_lower"] = percent?.Interval?.Lower;
        fields["percent_upper"] = percent?.Interval?.Upper;
        fields["pre_rmse"] = estimate.HistoryFit.Rmse;
        fields["pre_rmse_out_of_sample"] = estimate.HistoryFit.IsOutOfSample;
        fields["bias_correction"] = estimate.BiasCorrection?.Shift;
        fields["effective_controls"] = estimate.BiasCorrection?.EffectiveControls;
        fields["treated_units"] = estimate.Effects.Count(effect => effect.Kind == EffectKind.Unit);
        fields["control_units"] = estimate.Panel.Units.Count - estimate.TreatedUnits.Count;
        fields["treated_cells"] = estimate.Effects[0].Cells;

        if (analysis.Find("pre-test") is { } preTest)
            fields["pre_test_p_value"] = preTest.Numbers("p_value")[0];
        SensitivityFlags.Summarise(analysis.Sensitivity, fields);

        Method method = estimate.Method is RecurrentModel model ? model.Settings : estimate.Method;
        fields["settings"] = new JsonFields(
            Setting.Of(method).Select(setting => KeyValuePair.Create(setting.Name, setting.ValueIn(method)))
        );
        return fields;
    }
}
