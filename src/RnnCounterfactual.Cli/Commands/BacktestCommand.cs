namespace RnnCounterfactual.Cli;

/// <summary>Ranks methods by placebo experiments on the user's controls.</summary>
internal static class BacktestCommand
{
    private const string Methods = "encoder-decoder,lstm,did,mc-nnm,scm,scm-l1,scm-l1-horizontal,gsc,ascm,sdid";

    public static Verb Verb => new("backtest", "Rank methods by how well they predict controls that pretend to be treated.", PanelFlags.GunsExample + " --transform log --method did,scm,sdid", "FILE",
        () => [.. PanelFlags.Panel, Flag.Out, Flag.NoReport, .. Flag.ForSettings([("", new Backtest())]), .. JobStore.Flags, .. MethodFlags.All("ten methods").Where(f => f.Name != "runs")], Run);

    private static void Run(Call call)
    {
        var results = new Results(call);
        Backtest backtest = SettingText.With(new Backtest { Seed = call.Seed }, call.Given);
        var flags = new MethodFlags(call, MethodFlags.Named(call, Methods), "runs");
        PanelBuilder source = PanelFlags.Open(call, flags.PredictorColumns, needsTreatment: backtest.Design == BacktestDesign.Mirror);
        Panel panel = PanelFlags.Transformed(call, source.Build());
        Method[] methods = flags.Methods(source);
        Grid[][] experiments = Array.ConvertAll(methods, m => backtest.Experiments(backtest.Prepared(flags.For(m, panel)), methods));

        var store = new JobStore(call, results.Location);
        Func<Trial>[] trials = Vec.Of(backtest.Runs * methods.Length, k => store.Trial(experiments[k % methods.Length][k / methods.Length], methods[k % methods.Length]));
        if (!store.Complete())
            return;
        var result = new BacktestResult(methods, Array.ConvertAll(trials, t => t()));
        results.Add(result.Ranking);
        results.Add(result.Runs);
        Grid first = experiments[0][0];
        string finding = $"{result.Best.Name} predicts best, over {backtest.Runs} experiments in which {first.Treated.Count(row => row.Contains(true))} of the {Text.Count(first.Units.Length, "control")} pretend to be treated.";
        string[] warnings = [.. panel.Warnings, .. result.Warnings, .. methods.Where(m => m is not Estimator).Select(m => $"{m.Name} reads the outcomes that it predicts, so its error is not comparable.")];
        results.Finish($"{finding}\n\n{result.Ranking.ToText()}", warnings,
            () => new Report($"Which method predicts {panel.OutcomeName} best?").Finding(finding).Warnings(warnings).Add(Plots.Backtest(result))
                .Add(result.Ranking, "The excess over the best method is paired by experiment. Within two of its standard errors, the two cannot be told apart."),
            ("best", result.Best.Name), ("ranking", result.Ranking));
    }
}
