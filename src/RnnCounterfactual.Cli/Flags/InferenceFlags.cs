using System.Globalization;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags that choose the inference and the checks.</summary>
internal static class InferenceFlags
{
    private const string None = "none";

    private static readonly Inference[] Procedures =
    [
        RandomizationTest.Usual,
        new RandomizationTest(),
        new RandomizationTest { Rule = PlaceboRule.Student },
        new RandomizationTest { Rule = PlaceboRule.Exact },
        new ForecastInference(),
        new BlockTTest(),
        new InSpacePlacebo(),
        new Conformal(),
        new Bootstrap(),
        new Jackknife(),
        new ParametricBootstrap(),
        new AnalyticInference(),
        new PublishedRandomization(),
    ];
    private static readonly string[] ProcedureNames = Array.ConvertAll(Procedures, procedure => procedure.Name);
    private static readonly string[] CheckNames = ValueText.Choices(typeof(AnalysisCheck));

    public static readonly Flag<string[]> Checks = Flag.List(
        "check",
        "A,B",
        $"Further checks: {string.Join(", ", CheckNames)}."
    );
    public static readonly Flag<string?> TemporaryUntil = Flag.Text(
        "temporary-until",
        "PERIOD",
        "Split the effect of two treatments that start together; the temporary one ends with this period."
    );

    private static readonly Flag<string?> Name = Flag.Text(
        "inference",
        "NAME",
        $"{string.Join(", ", ProcedureNames)} or none. Default: "
            + "placebo, or forecast where the controls are too few; analytic for counts, doses, people and triple differences; published for paper-*."
    );
    private static readonly Flag<int?> CheckPeriods = Flag.Whole(
        "check-periods",
        "How many periods the in-time, pre-trend and carry-over checks hold out."
    );

    private static readonly Flag<(int, int)?> Horizons = Flag.Parsed(
        "horizons",
        "FROM..TO",
        "The times since adoption in the event study, such as -5..8.",
        ParseHorizons
    );

    private static readonly Flag<double?> Spend = Flag.Number(
        "spend",
        "What the treatment cost in all, for the return on spend."
    );

    public static readonly Flag<bool> OwnControls = Flag.Switch(
        "own-controls",
        "With --by: compare each subgroup with its own controls."
    );

    public static IEnumerable<Flag> All =>
        [
            Name,
            Flag.Alpha,
            Horizons,
            Spend,
            .. Settings,
            Checks,
            CheckPeriods,
            .. SensitivityFlags.Settings,
            TemporaryUntil,
        ];

    private static IEnumerable<Flag> Settings => SettingFlags.Of(Procedures, procedure => procedure.Name);

    public static bool IsNone(Call call) => None.Equals(call.Get(Name), StringComparison.OrdinalIgnoreCase);

    /// <summary>The plan for some methods. It refuses flags that would have no effect on them.</summary>
    public static AnalysisPlan Plan(Call call, Method[] methods)
    {
        AnalysisCheck[] checks = Array.ConvertAll(call.Get(Checks), ParseCheck);
        Inference[] used = [.. methods.Select(method => For(method, call)).OfType<Inference>()];
        call.Refuse(
            $"is not a setting of the inference '{call.Get(Name) ?? used[0].Name}'.",
            SettingFlags.Unused(Settings, used)
        );
        if (!checks.Any(check => check is AnalysisCheck.InTime or AnalysisCheck.PreTrend or AnalysisCheck.CarryOver))
            call.Refuse("applies to --check in-time, pre-trend or carry-over.", CheckPeriods);
        return new AnalysisPlan(methods)
        {
            InferenceFor = method => For(method, call),
            Alpha = call.Alpha,
            Seed = call.Seed,
            Horizons = call.Get(Horizons),
            Spend = call.Get(Spend),
            OwnControls = call.Get(OwnControls),
            Checks = checks,
            CheckPeriods = call.Get(CheckPeriods),
            Sensitivity = SensitivityFlags.Read(call, checks.Contains(AnalysisCheck.Sensitivity)),
        };
    }

    /// <summary>The packages pass a pair with a comma between its ends.</summary>
    private static (int, int) ParseHorizons(string text) =>
        text.Split(["..", ","], StringSplitOptions.TrimEntries) is [var first, var last]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int from)
        && int.TryParse(last, CultureInfo.InvariantCulture, out int to)
        && from <= to
            ? (from, to)
            : throw ValueText.Needs(Horizons.Name, "two whole numbers that rise, such as -5..8", text);

    private static AnalysisCheck ParseCheck(string name)
    {
        InputException.Unless(CheckNames.Contains(name), Wording.Unknown("check", name, CheckNames));
        return (AnalysisCheck)Array.IndexOf(CheckNames, name);
    }

    private static Inference Find(string name) =>
        Array.Find(Procedures, candidate => candidate.Name == name)
        ?? throw new InputException(Wording.Unknown("inference", name, [.. ProcedureNames, None]));

    private static Inference? For(Method method, Call call)
    {
        if (IsNone(call))
            return null;
        Inference procedure =
            call.Get(Name) is { } name ? Find(name.ToLowerInvariant())
            : method is CallawaySantanna && DesignFlags.ComparesGroups(call) ? new AnalyticInference()
            : call.Has(HierarchyFlags.Group) ? AnalysisPlan.UsualInferenceOfGroups(method)
            : AnalysisPlan.UsualInference(method);
        return SettingFlags.Apply(procedure, call) with { Seed = call.Seed };
    }
}
