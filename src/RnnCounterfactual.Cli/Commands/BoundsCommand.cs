namespace RnnCounterfactual.Cli;

/// <summary>Bands for anyone's effect path.</summary>
internal static class BoundsCommand
{
    public static Verb Verb => new("bounds", "Sup-t bands, Wald tests and plausible bounds for a table with the columns horizon, estimate, cov_1, cov_2, ...", "data/path.csv", "FILE",
        () => [new("pre-periods", "N", "How many of the first rows lie before treatment. Default: those with a negative horizon."), Flag.Alpha, Flag.Seed, Flag.Out, Flag.NoReport, .. PanelFlags.File], Run);

    private static void Run(Call call)
    {
        var results = new Results(call);
        Sheet sheet = PanelFlags.Rows(call, "horizon", "estimate");
        double[] horizons = sheet.Numbers("horizon"), estimates = sheet.Numbers("estimate");
        string[] columns = [.. sheet.Headers.Where(h => h.StartsWith("cov", StringComparison.OrdinalIgnoreCase)).InLabelOrder(h => string.Concat(h.Where(char.IsAsciiDigit)))];
        InputException.Unless(columns.Length == horizons.Length, $"'{sheet.Name}' has {Text.Count(horizons.Length, "row")}, so it needs the columns cov_1 to cov_{horizons.Length}; it has {columns.Length} such.");
        // Column cov_k belongs to the k-th smallest horizon, whatever the order of the rows.
        int[] order = [.. Vec.Range(horizons.Length).OrderBy(r => horizons[r])];
        var path = new EffectPath(horizons.Pick(order), estimates.Pick(order), Matrix.OfRows(Array.ConvertAll(columns, c => sheet.Numbers(c).Pick(order))).ToArray())
        {
            PrePeriods = call.Value<int>("pre-periods") ?? horizons.Count(h => h < 0),
        };
        PathBounds bounds = path.Bounds(call.Alpha, call.Seed, call.Progress, call.Cancellation);
        results.Add(bounds.Bands);
        results.Add(bounds.Tests);
        Surrogate? model = bounds.Restricted?.Model;
        string finding = $"The average effect is {Text.Short(bounds.Average)}, with a {Text.Percent(1 - call.Alpha)} interval from {Text.Short(bounds.AverageInterval.Lower)} to {Text.Short(bounds.AverageInterval.Upper)}." +
            (model is null ? "" : $" The chosen surrogate is {model.Name}{(model.Flattens is { } k ? $" with K = {k}" : "")}, with {Text.Short(model.Df)} degrees of freedom.");
        string[] warnings = [.. sheet.Warnings, .. bounds.Warnings];
        Table shown = bounds.Bands.Select("horizon,estimate,se,supt_lower,supt_upper,restricted,restricted_lower,restricted_upper");
        results.Finish($"{finding}\n\n{shown.ToText()}\n{bounds.Tests.ToText()}", warnings,
            () => new Report("Which effect paths are plausible?").Finding(finding).Warnings(warnings).Add(Plots.Bounds(bounds)).Add(bounds.Tests, "Wald tests.").Add(shown, "The bands, by horizon."),
            ("average", bounds.Average), ("average_se", bounds.AverageError), ("lower", bounds.AverageInterval.Lower), ("upper", bounds.AverageInterval.Upper), ("supt_critical", bounds.SupTCritical),
            ("restricted_critical", bounds.Restricted?.Critical), ("surrogate", model?.Name), ("k", model?.Flattens), ("df", model?.Df), ("tests", bounds.Tests));
    }
}
