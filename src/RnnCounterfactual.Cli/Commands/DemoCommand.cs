using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Shows the main jobs on data that are built into the tool.</summary>
internal static class DemoCommand
{
    private const string Network = "encoder-decoder";
    private const string Cigarettes = "Cigarette packs sold per head in 45 US states and DC";

    private static readonly Flag<string?> Data = Flag.Text(
        "data",
        "turnout|cigar|guns|seatbelts|plan",
        "Election-day registration (the default), California's tobacco programme, right-to-carry laws of many dates, one series, or planning a test."
    );

    public static Verb Verb =>
        new(
            "demo",
            "Run the main jobs on built-in real data.",
            "--data guns --method did",
            null,
            () =>
                [
                    Data,
                    MethodFlags.Names with
                    {
                        Help = $"Default: {Network}, and three linear methods.",
                    },
                    Flag.Seed,
                    Flag.Out,
                    Flag.NoReport,
                ],
            Run
        );

    private static void Run(Call call)
    {
        switch (call.Get(Data) ?? "turnout")
        {
            case "turnout":
                Open(call, "turnout", unit: "abb", outcome: "turnout");
                call.Assume(PanelFlags.Treated, "policy_edr");
                call.Screen.Print(
                    "Turnout in presidential elections in 47 US states, in percent, 1920-2012 (Xu 2017).",
                    "Nine states let voters register on election day. What would turnout have been without that?",
                    ""
                );
                Estimate(
                    call,
                    $"{Network},gsc,sdid,did",
                    "Also try: rnncf demo --data cigar, guns, seatbelts or plan.",
                    backtests: true
                );
                break;
            case "cigar":
                Open(call, "cigar", unit: "name", outcome: "sales");
                call.Assume(PanelFlags.Treated, "treated");
                call.Screen.Print(
                    $"{Cigarettes}, 1963-1992 (Baltagi and Levin 1992).",
                    "California began a tobacco programme in 1989. What would it have sold without it?",
                    ""
                );
                Estimate(
                    call,
                    $"{Network},sdid,scm,did",
                    "Also try: rnncf demo --data guns, for many dates of adoption."
                );
                break;
            case "guns":
                Open(call, "guns", unit: "state", outcome: "violent");
                call.Assume(PanelFlags.Treated, "law");
                call.Assume(PanelFlags.Transform, "log");
                call.Screen.Print(
                    "Violent crimes per 100,000 people in the US states, 1977-1999 (Ayres and Donohue 2003).",
                    "States adopted right-to-carry laws in different years. The axis counts years since then.",
                    ""
                );
                Estimate(call, $"{Network},sdid,scm,did", "For your own data, begin with: rnncf inspect FILE");
                break;
            case "seatbelts":
                Open(call, "seatbelts", unit: null, outcome: "drivers", time: "month");
                call.Assume(PanelFlags.From, "1983-02");
                call.Assume(PanelFlags.Controls, "rear,kms");
                call.Screen.Print(
                    "Car drivers killed or seriously injured in Great Britain, by month, 1969-1984 (Harvey and Durbin 1986).",
                    "Front seat belts became compulsory in February 1983. Rear passengers and the distance driven are the controls.",
                    ""
                );
                Estimate(call, "structural", "For a series of your own, begin with: rnncf inspect FILE");
                break;
            case "plan":
                Open(call, "cigar", unit: "name", outcome: "sales");
                call.Assume(PanelFlags.End, "1988");
                call.Assume(PanelFlags.Transform, "log");
                call.Assume(DesignCommand.TreatedCounts, "3");
                call.Assume(DesignCommand.Durations, "4");
                call.Screen.Print(
                    $"{Cigarettes}, 1963-1988 (Baltagi and Levin 1992).",
                    "Which three states should pilot a programme for four years, and how small an effect would show?",
                    ""
                );
                DesignCommand.Run(call, "sdid");
                break;
            case var other:
                throw new InputException(
                    Wording.Unknown("sample", other, ["turnout", "cigar", "guns", "seatbelts", "plan"])
                );
        }
    }

    private static void Open(Call call, string file, string? unit, string outcome, string time = "year")
    {
        using Stream stream = typeof(DemoCommand).Assembly.GetManifestResourceStream($"{file}.csv")!;
        call.BuiltIn = new byte[stream.Length];
        stream.ReadExactly(call.BuiltIn);
        if (unit is not null)
            call.Assume(PanelFlags.Unit, unit);
        call.Assume(PanelFlags.Time, time);
        call.Assume(PanelFlags.Outcome, outcome);
    }

    private static void Estimate(Call call, string usualMethods, string closing, bool backtests = false)
    {
        Method[] methods = MethodFlags.Named(call, usualMethods);
        IEnumerable<object> Printed(IReadOnlyList<Analysis> analyses) =>
            [
                .. TextPlot.Of(analyses[0].Estimate),
                "",
                .. EstimateOutput.Headline(analyses, call.Screen.Caller),
                .. backtests && analyses.Count > 1 ? Backtested(analyses, call) : [],
                "",
                .. analyses[0].Result.Checks.Select(line => $"{line.VerdictInWords, -9} {line.Check}. {line.Evidence}"),
                "",
                closing,
            ];
        EstimateCommand.Run(call, methods, [], Printed);
    }

    /// <summary>The networks run as pre-trained, which ranks them alike here in a sixth of the time.</summary>
    private static IEnumerable<object> Backtested(IReadOnlyList<Analysis> analyses, Call call)
    {
        static Method Quick(Method method) =>
            method is RecurrentEstimator network ? network with { Epochs = 0 } : method;
        Method[] methods = [.. analyses.Select(own => Quick(own.Estimate.Method))];
        BacktestResult result = new Backtest { Seed = call.Seed }.Run(
            analyses[0].Estimate.Panel,
            methods,
            call.Progress,
            call.Cancellation
        );
        return
        [
            "",
            "Which to believe? A backtest gives the same dates to states that never adopted, where the truth is known.",
            result.Finding,
            "",
            result.Ranking.Select("rank,method,rmse,rmse_se"),
        ];
    }
}
