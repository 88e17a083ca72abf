using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Runs the main job on data that are built into the tool.</summary>
internal static class DemoCommand
{
    private const string Methods = "encoder-decoder,sdid,scm,did";

    private static readonly Flag<string?> Data = Flag.Text(
        "data",
        "cigar|guns",
        "California's tobacco programme (the default), or right-to-carry laws."
    );

    private static readonly Dictionary<string, Sample> Samples = new()
    {
        ["cigar"] = new(
            "sales",
            "treated",
            InLogs: false,
            "Cigarette packs sold per head in 46 US states, 1963-1992 (Baltagi and Levin 1992). "
                + "California, state 5, began its tobacco programme in 1989."
        ),
        ["guns"] = new(
            "violent",
            "law",
            InLogs: true,
            "Violent crimes per 100,000 people in the US states, 1977-1999 (Ayres and Donohue 2003). "
                + "States adopted right-to-carry laws in different years."
        ),
    };

    public static Verb Verb =>
        new(
            "demo",
            "Run the main job on built-in real data.",
            "--data guns --method did",
            null,
            () => [Data, MethodFlags.Names with { Help = $"Default: {Methods}." }, Flag.Seed, Flag.Out, Flag.NoReport],
            Run
        );

    private static void Run(Call call)
    {
        string name = call.Get(Data) ?? "cigar";
        Sample sample = Samples.GetValueOrDefault(name)
            ?? throw new InputException(Wording.Unknown("sample", name, Samples.Keys));
        using Stream stream = typeof(DemoCommand).Assembly.GetManifestResourceStream($"{name}.csv")!;
        call.BuiltIn = new byte[stream.Length];
        stream.ReadExactly(call.BuiltIn);

        call.Assume(PanelFlags.Unit, "state");
        call.Assume(PanelFlags.Time, "year");
        call.Assume(PanelFlags.Outcome, sample.Outcome);
        call.Assume(PanelFlags.Treated, sample.Treated);
        if (sample.InLogs)
            call.Assume(PanelFlags.Log, "log");
        call.Screen.Print(sample.Description, "");
        EstimateCommand.Run(call, MethodFlags.Named(call, Methods));
    }

    private sealed record Sample(string Outcome, string Treated, bool InLogs, string Description);
}
