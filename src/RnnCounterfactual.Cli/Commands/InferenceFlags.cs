namespace RnnCounterfactual.Cli;

/// <summary>The chosen inference and checks.</summary>
internal sealed class InferenceFlags
{
    private static readonly Inference[] Procedures =
        [new RandomizationTest(), new InSpacePlacebo(), new Conformal(), new Bootstrap(), new Jackknife(), new ParametricBootstrap(), new AnalyticHcw(), new PublishedRandomization()];

    private static readonly string[] CheckNames = ["bounds", "in-time", "pre-trend", "leave-one-out"];

    private readonly Call call;
    private readonly string[] checks;

    public InferenceFlags(Call call, IEnumerable<Method> methods)
    {
        (this.call, checks) = (call, call.List("check"));
        _ = call.Alpha;
        if (checks.Except(CheckNames).FirstOrDefault() is { } unknown)
            throw new InputException(Text.Unknown("check", unknown, CheckNames));
        Inference[] used = [.. methods.Select(For).OfType<Inference>()];
        call.Refuse($"is not a setting of the inference '{call["inference"] ?? used[0].Name}'.", ((string[])["draws", "scale-placebos", "fit-filter"]).Where(call.Has).Except(used.SelectMany(SettingAttribute.Of).Select(s => s.Name)));
        InputException.Unless(used.Length > 0 || !checks.Contains("bounds"), "--check bounds needs an inference with draws, and not 'none'.");
        if (!checks.Contains("in-time") && !checks.Contains("pre-trend"))
            call.Refuse("applies to --check in-time or pre-trend.", "check-periods");
    }

    public static IEnumerable<Flag> All =>
    [
        new("inference", "NAME", $"{string.Join(", ", Procedures.Select(p => p.Name))} or none. Default: randomization (published for paper-*)."),
        Flag.Alpha,
        .. Flag.ForSettings(Procedures.Select(p => (p.Name, (object)p))),
        new("check", "A,B", $"Further checks: {string.Join(", ", CheckNames)}.", Repeats: true),
        new("check-periods", "N", "How many periods the in-time and pre-trend checks hold out."),
        new("temporary-until", "PERIOD", "Split the effect of two treatments that start together; the temporary one ends with this period."),
    ];

    public Inference? For(Method method)
    {
        string name = call["inference"]?.ToLowerInvariant() ?? (method is Estimator ? "randomization" : "published");
        return name == "none" ? null : SettingText.With(Array.Find(Procedures, p => p.Name == name)
            ?? throw new InputException(Text.Unknown("inference", name, Procedures.Select(p => p.Name).Append("none"))), call.Given) with
        { Seed = call.Seed };
    }

    public Analysis Analyse(Estimate estimate, PeriodReader periods)
    {
        InferenceResult? inference = For(estimate.Method)?.Run(estimate, call.Alpha, call.Work);
        int? held = call.Value<int>("check-periods");
        List<Table> tables = [.. checks.Where(c => c != "bounds").Select(check => check switch
        {
            "in-time" => estimate.InTimePlacebo(held, call.Alpha, call.Progress, call.Cancellation),
            "pre-trend" => estimate.PreTrendTest(held, call.Alpha, call.Progress, call.Cancellation),
            _ => estimate.LeaveOneDonorOut(call.Progress, call.Cancellation),
        })];
        if (call["temporary-until"] is { } end)
            tables.Add(estimate.SeparateTreatments(periods.Required(end, "--temporary-until"), call.Cancellation));
        return new Analysis(estimate, inference) { Checks = tables, Bounds = checks.Contains("bounds") ? inference!.Path().Bounds(call.Alpha, call.Seed, call.Progress, call.Cancellation) : null };
    }
}
