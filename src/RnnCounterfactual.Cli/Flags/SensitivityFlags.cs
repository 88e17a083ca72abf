using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags of the sensitivity analysis.</summary>
internal static class SensitivityFlags
{
    private const string Name = "sensitivity";

    /// <summary>For the commands that have no other check.</summary>
    public static readonly Flag<string?> Check = Flag.Text(
        "check",
        Name,
        "Add Rambachan and Roth's confidence intervals, which allow trends that are not parallel."
    );

    public static IEnumerable<Flag> Settings => SettingFlags.Of(new SensitivityAnalysis());

    public static SensitivityAnalysis Read(Call call, bool isWanted)
    {
        if (!isWanted)
            call.Refuse($"applies to --check {Name}.", Settings);
        return SettingFlags.Apply(new SensitivityAnalysis(), call);
    }

    /// <summary>The analysis that <see cref="Check"/> asks for, if it does.</summary>
    public static SensitivityAnalysis? Wanted(Call call)
    {
        string? check = call.Get(Check);
        InputException.Unless(check is null or Name, Wording.Unknown("check", check ?? "", [Name]));
        SensitivityAnalysis analysis = Read(call, check is not null);
        return check is null ? null : analysis;
    }

    public static void Summarise(SensitivityResult? result, JsonFields summary)
    {
        if (result is null)
            return;
        summary["sensitivity"] = new JsonFields
        {
            ["effect"] = result.Effect,
            ["breakdown_relative_magnitudes"] = result.MagnitudeBreakdown,
            ["breakdown_smoothness"] = result.SmoothnessBreakdown,
            ["intervals"] = result.Intervals,
        };
    }

    /// <summary>Runs the analysis on a path and adds it to the results.</summary>
    public static SensitivityResult? Run(SensitivityAnalysis? analysis, EffectPath path, Call call, ResultFiles results)
    {
        if (analysis?.Run(path, call.Alpha, call.Seed, call.Cancellation) is not { } result)
            return null;
        results.Add(result.Intervals);
        results.Warnings.AddRange(result.Warnings);
        Summarise(result, results.Summary);
        return result;
    }

    public static object[] Printed(SensitivityResult? result) =>
        result is null ? [] : ["", result.Finding, "", result.Intervals];
}
