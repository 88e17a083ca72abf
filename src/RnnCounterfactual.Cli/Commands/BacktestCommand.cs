using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Ranks methods by placebo experiments on the user's controls.</summary>
internal static class BacktestCommand
{
    private const string Methods = "encoder-decoder,lstm,did,mc-nnm,scm,scm-l1,scm-l1-horizontal,gsc,ascm,sdid";

    public static Verb Verb =>
        new(
            "backtest",
            "Rank methods by how well they predict controls that pretend to be treated.",
            PanelFlags.GunsExample + " --transform log --method did,scm,sdid",
            "FILE",
            Flags,
            Run
        );

    private static IEnumerable<Flag> Flags()
    {
        // auto has a setting of the same name as one of the backtest's, and they share the flag.
        IEnumerable<Flag> forMethods = SettingFlags.Unused(MethodFlags.All("ten methods"), [new Backtest()]);
        return
        [
            .. PanelFlags.All,
            .. DesignFlags.All,
            Flag.Out,
            Flag.NoReport,
            .. SettingFlags.Of(new Backtest()),
            .. ShardFlags.All,
            .. forMethods,
        ];
    }

    private static void Run(Call call)
    {
        var results = new ResultFiles(call, PanelFlags.UnitFile(call));
        Backtest backtest = SettingFlags.Apply(new Backtest { Seed = call.Seed }, call);
        // A dose or an exposure leaves one method, and a survey's means take any.
        string usual = DesignFlags.UsualMethod(call) is { } only and not CallawaySantanna ? only.Name : Methods;
        var flags = new MethodFlags(call, MethodFlags.Named(call, usual), backtest);
        PanelSource source = flags.Open(needsTreatment: backtest.Design == BacktestDesign.Mirror);
        Panel panel = PanelFlags.Build(call, source);
        Method[] methods = flags.Methods(source);

        var shards = new ShardFlags(call, results);
        Func<BacktestResult> ranking = shards.Store.AddBacktest(backtest, panel, methods);
        if (!shards.Complete())
            return;

        BacktestResult result = ranking();
        IEnumerable<string> leaks = methods
            .OfType<PublishedProtocol>()
            .Select(method => $"{method.Name} reads the outcomes that it predicts, so its error is not comparable.");
        results.Warnings.AddRange([.. panel.Warnings, .. result.Warnings, .. leaks, .. shards.Store.Limitations]);
        results.Add(result.Ranking, result.Runs);
        results.Summary["best"] = result.Best.Name;
        results.Summary["ranking"] = result.Ranking;
        results.Report = () =>
            new Report($"Which method predicts {panel.OutcomeName} best?")
                .Finding(result.Finding)
                .Warnings(results.Warnings)
                .Add(Plots.Backtest(result))
                .Add(
                    result.Ranking,
                    "The excess over the best method is paired by experiment. "
                        + "Within two of its standard errors, the two cannot be told apart."
                );
        results.Finish(result.Finding, "", result.Ranking);
    }
}
