using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Shows the main jobs on data that are built into the tool.</summary>
internal static class DemoCommand
{
    private const string Network = "encoder-decoder";
    private const string LinearMethods = "sdid,scm,did";
    private const string Cigarettes = "Cigarette packs sold per head in 45 US states and DC";

    private static readonly Flag<string?> Data = Flag.Text(
        "data",
        "cigar|guns|plan",
        "One state's tobacco programme (the default), right-to-carry laws of many dates, or planning a test."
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
                        Help = $"Default: {Network},{LinearMethods}.",
                    },
                    Flag.Seed,
                    Flag.Out,
                    Flag.NoReport,
                ],
            Run
        );

    private static void Run(Call call)
    {
        call.Assume(PanelFlags.Time, "year");
        switch (call.Get(Data) ?? "cigar")
        {
            case "cigar":
                Open(call, "cigar", unit: "name", outcome: "sales");
                call.Assume(PanelFlags.Treated, "treated");
                call.Screen.Print(
                    $"{Cigarettes}, 1963-1992 (Baltagi and Levin 1992).",
                    "California began a tobacco programme in 1989. What would it have sold without it?",
                    ""
                );
                Estimate(call, "Also try: rnncf demo --data guns, for many dates of adoption, or --data plan.");
                break;
            case "guns":
                Open(call, "guns", unit: "state", outcome: "violent");
                call.Assume(PanelFlags.Treated, "law");
                call.Assume(PanelFlags.Log, "log");
                call.Screen.Print(
                    "Violent crimes per 100,000 people in the US states, 1977-1999 (Ayres and Donohue 2003).",
                    "States adopted right-to-carry laws in different years. The axis counts years since then.",
                    ""
                );
                Estimate(call, "For your own data, begin with: rnncf inspect FILE");
                break;
            case "plan":
                Open(call, "cigar", unit: "name", outcome: "sales");
                call.Assume(PanelFlags.End, "1988");
                call.Assume(PanelFlags.Log, "log");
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
                throw new InputException(Wording.Unknown("sample", other, ["cigar", "guns", "plan"]));
        }
    }

    private static void Open(Call call, string file, string unit, string outcome)
    {
        using Stream stream = typeof(DemoCommand).Assembly.GetManifestResourceStream($"{file}.csv")!;
        call.BuiltIn = new byte[stream.Length];
        stream.ReadExactly(call.BuiltIn);
        call.Assume(PanelFlags.Unit, unit);
        call.Assume(PanelFlags.Outcome, outcome);
    }

    private static void Estimate(Call call, string closing)
    {
        string? trouble = call.Has(MethodFlags.Names) ? null : RecurrentModel.WhyUnavailable();
        Method[] methods = MethodFlags.Named(call, trouble is null ? $"{Network},{LinearMethods}" : LinearMethods);
        EstimateCommand.Run(call, methods, trouble is null ? [] : [trouble], analyses =>
            [.. Printed(analyses), "", closing]
        );
    }

    private static IEnumerable<object> Printed(IReadOnlyList<Analysis> analyses)
    {
        static object?[] Row(Analysis own)
        {
            var (lower, upper, pValue) = own.Inference!.Interval;
            return
            [
                own.Estimate.Method.Name,
                own.Estimate.Att,
                $"{Wording.Short(lower)} to {Wording.Short(upper)}",
                Math.Round(pValue, 3),
            ];
        }
        Table estimates = Table.Of("estimates", "method,effect,95% interval,p-value", analyses, Row);
        IEnumerable<string> checks = Checklist
            .Of(analyses)
            .Select(line => $"{line.VerdictInWords, -9} {line.Check}. {line.Evidence}");
        return [.. TextPlot.Of(analyses[0].Estimate), "", analyses[0].Finding(), "", estimates, "", .. checks];
    }
}
