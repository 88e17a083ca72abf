using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Bands for anyone's effect path.</summary>
internal static class BoundsCommand
{
    private static readonly Flag<int?> PrePeriods = Flag.Whole(
        "pre-periods",
        "How many of the first rows lie before treatment. Default: those with a negative horizon."
    );

    public static Verb Verb =>
        new(
            "bounds",
            "Sup-t bands, Wald tests and plausible bounds for a table with the columns horizon, estimate, "
                + "cov_1, cov_2, ...",
            "data/path.csv",
            "FILE",
            () =>
                [
                    PrePeriods,
                    SensitivityFlags.Check,
                    .. SensitivityFlags.Settings,
                    Flag.Alpha,
                    Flag.Seed,
                    Flag.Out,
                    Flag.NoReport,
                    .. FileFlags.All,
                ],
            Run
        );

    private static void Run(Call call)
    {
        var results = new ResultFiles(call);
        DataFile file = FileFlags.Read(call, "horizon", "estimate");
        EffectPath path = file.ToEffectPath(call.Get(PrePeriods));
        SensitivityResult? sensitivity = SensitivityFlags.Run(SensitivityFlags.Wanted(call), path, call, results);
        PathBounds bounds = path.Bounds(call.Alpha, call.Seed, call.Progress, call.Cancellation);

        results.Warnings.AddRange([.. file.Warnings, .. bounds.Warnings]);
        results.Add(bounds.Bands, bounds.Tests);
        Summarise(bounds, results.Summary);
        string finding = Finding(bounds, call.Alpha);
        Table shown = bounds.Bands.Select(
            "horizon,estimate,se,supt_lower,supt_upper,restricted,restricted_lower,restricted_upper"
        );
        results.Report = () =>
        {
            Report report = new Report("Which effect paths are plausible?")
                .Finding(finding)
                .Warnings(results.Warnings)
                .Add(Plots.Bounds(bounds))
                .Add(bounds.Tests, "Wald tests.")
                .Add(shown, "The bands, by horizon.");
            return sensitivity is null ? report : report.Add(sensitivity);
        };
        results.Finish([finding, "", shown, "", bounds.Tests, .. SensitivityFlags.Printed(sensitivity)]);
    }

    private static string Finding(PathBounds bounds, double alpha)
    {
        var (lower, upper, _) = bounds.AverageInterval;
        string average =
            $"The average effect is {Wording.Short(bounds.Average)}, with a {Wording.Percent(1 - alpha)} "
            + $"interval from {Wording.Short(lower)} to {Wording.Short(upper)}.";
        if (bounds.Surrogate is not { } surrogate)
            return average;
        string flattens = surrogate.Flattens is { } k ? $" with K = {k}" : "";
        return $"{average} The chosen surrogate is {surrogate.Name}{flattens}, with {Wording.Short(surrogate.Df)} "
            + "degrees of freedom.";
    }

    private static void Summarise(PathBounds bounds, JsonFields summary)
    {
        summary["average"] = bounds.Average;
        summary["average_se"] = bounds.AverageError;
        summary["lower"] = bounds.AverageInterval.Lower;
        summary["upper"] = bounds.AverageInterval.Upper;
        summary["supt_critical"] = bounds.SupTCritical;
        summary["restricted_critical"] = bounds.Surrogate?.Critical;
        summary["surrogate"] = bounds.Surrogate?.Name;
        summary["k"] = bounds.Surrogate?.Flattens;
        summary["df"] = bounds.Surrogate?.Df;
        summary["tests"] = bounds.Tests;
    }
}
