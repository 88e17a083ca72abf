using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>The effect of a policy that a threshold rule triggers.</summary>
internal static class DiscontinuityCommand
{
    private static readonly Flag<string?> Running = Flag.Text("running", "COL", "The running variable.");
    private static readonly Flag<double?> Cutoff = Flag.Number("cutoff", "The threshold.");

    public static Verb Verb =>
        new(
            "rdd",
            "Regression discontinuity by horizon, for a policy that is on from a cutoff upwards.",
            "data/economy.csv --time period --outcome output --running pressure --cutoff 0.5 --horizons 3 --change",
            "FILE",
            () => [Running, Cutoff, .. SeriesFlags.All, .. SettingFlags.Of(new Discontinuity(0)), .. FileFlags.All],
            Run
        );

    private static void Run(Call call)
    {
        var results = new ResultFiles(call);
        string column = call.Required(Running);
        Discontinuity method = SettingFlags.Apply(new Discontinuity(call.Required(Cutoff)), call);
        DataFile file = FileFlags.Read(call, column);
        SeriesTable series = SeriesFlags.Arrange(call, file);
        double[] running = [.. series.Numbers(column).Select((value, row) => series.InRange[row] ? value : double.NaN)];
        DiscontinuityResult result = method.Estimate(running, SeriesFlags.Outcomes(call, series), call.Alpha);
        PathBounds? bounds =
            result.Jumps.Count > 1 ? result.Path.Bounds(call.Alpha, call.Seed, call.Progress, call.Cancellation) : null;

        Table table = result.ToTable();
        results.Add(table, result.PlotPoints);
        results.Add(bounds is null ? [] : [bounds.Bands]);
        results.Warnings.AddRange([
            .. file.Warnings,
            .. series.Warnings,
            .. result.Warnings,
            .. bounds?.Warnings ?? [],
        ]);
        results.Summary["estimates"] = table;
        Jump first = result.Jumps[0];
        string finding =
            $"At horizon {first.Horizon}, the outcome jumps by {Wording.Short(first.Estimate)} at the cutoff. "
            + $"The robust {Wording.Percent(1 - call.Alpha)} confidence interval runs from "
            + $"{Wording.Short(first.Interval.Lower)} to {Wording.Short(first.Interval.Upper)}.";

        Report BuildReport()
        {
            Report report = new Report("What does crossing the threshold do?")
                .Finding(finding)
                .Warnings(results.Warnings);
            report.Add(Plots.Discontinuity(result, column, call.Get(SeriesFlags.Outcome) ?? "Outcome"));
            if (bounds is not null)
                report.Add(Plots.Bounds(bounds));
            return report.Add(
                table,
                "The interval is centred on the bias-corrected estimate, as are any bands across horizons."
            );
        }
        results.Report = BuildReport;
        results.Finish(finding, "", table);
    }
}
