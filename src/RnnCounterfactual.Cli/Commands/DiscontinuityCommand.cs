namespace RnnCounterfactual.Cli;

/// <summary>The effect of a policy that a threshold rule triggers.</summary>
internal static class DiscontinuityCommand
{
    public static Verb Verb => new("rdd", "Regression discontinuity by horizon, for a policy that is on from a cutoff upwards.",
        "data/economy.csv --time period --outcome output --running pressure --cutoff 0.5 --horizons 3 --change", "FILE",
        () => [new("running", "COL", "The running variable."), new("cutoff", "X", "The threshold."), .. SeriesRows.Flags, .. Flag.ForSettings([("", new Discontinuity(0))]), .. PanelFlags.File], Run);

    private static void Run(Call call)
    {
        var results = new Results(call);
        string running = call.Required("running");
        Discontinuity method = SettingText.With(new Discontinuity(SettingText.Parse<double>(call.Required("cutoff"), "cutoff")), call.Given);
        var rows = new SeriesRows(call, running);
        DiscontinuityResult result = method.Estimate([.. rows.Numbers(running).Select((x, r) => rows.InRange[r] ? x : double.NaN)], rows.Outcomes(), call.Alpha);
        PathBounds? bounds = result.Jumps.Count > 1 ? result.Path.Bounds(call.Alpha, call.Seed, call.Progress, call.Cancellation) : null;
        Table table = result.ToTable();
        foreach (Table each in new[] { table, result.PlotPoints, bounds?.Bands }.OfType<Table>())
            results.Add(each);
        Jump first = result.Jumps[0];
        string finding = $"At horizon {first.Horizon}, the outcome jumps by {Text.Short(first.Estimate)} at the cutoff. " +
            $"The robust {Text.Percent(1 - call.Alpha)} interval runs from {Text.Short(first.Interval.Lower)} to {Text.Short(first.Interval.Upper)}.";
        string[] warnings = [.. rows.Sheet.Warnings, .. result.Warnings, .. bounds?.Warnings ?? []];
        results.Finish($"{finding}\n\n{table.ToText()}", warnings, () =>
        {
            Report report = new Report("What does crossing the threshold do?").Finding(finding).Warnings(warnings).Add(Plots.Discontinuity(result, running, call["outcome"] ?? "Outcome"));
            return (bounds is null ? report : report.Add(Plots.Bounds(bounds))).Add(table, "The interval is centred on the bias-corrected estimate, as are any bands across horizons.");
        }, ("estimates", table));
    }
}
