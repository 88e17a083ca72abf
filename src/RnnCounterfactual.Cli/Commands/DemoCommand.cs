namespace RnnCounterfactual.Cli;

/// <summary>Runs the main job on data that are built into the tool.</summary>
internal static class DemoCommand
{
    private const string Methods = "encoder-decoder,sdid,scm,did";

    public static Verb Verb => new("demo", "Run the main job on built-in real data.", "--data guns --method did", null,
        () => [new("data", "cigar|guns", "California's tobacco programme (the default), or right-to-carry laws."), new("method", "M[,M...]", $"Default: {Methods}."), Flag.Seed, Flag.Out, Flag.NoReport], Run);

    public static byte[] Sample(string name)
    {
        using Stream stream = typeof(DemoCommand).Assembly.GetManifestResourceStream(name + ".csv") ?? throw new InputException(Text.Unknown("sample", name, ["cigar", "guns"]));
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static void Run(Call call)
    {
        string name = call["data"] ?? "cigar";
        call.UseBuiltIn(Sample(name), [("unit", "state"), ("time", "year"), .. name == "cigar" ? [("outcome", "sales"), ("treated", "treated")] : ((string, string)[])[("outcome", "violent"), ("treated", "law"), ("transform", "log")]]);
        call.Print(name == "cigar"
            ? "Cigarette packs sold per head in 46 US states, 1963-1992 (Baltagi and Levin 1992). California, state 5, began its tobacco programme in 1989.\n"
            : "Violent crimes per 100,000 people in the US states, 1977-1999 (Ayres and Donohue 2003). States adopted right-to-carry laws in different years.\n");
        EstimateCommand.Run(call, MethodFlags.Named(call, Methods));
    }
}
