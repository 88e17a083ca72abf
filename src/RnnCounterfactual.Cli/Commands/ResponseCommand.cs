namespace RnnCounterfactual.Cli;

/// <summary>Dynamic effects of a policy that switches on and off.</summary>
internal static class ResponseCommand
{
    public static Verb Verb => new("response", "Effects by horizon of a policy that switches between levels, in one series or a pooled panel.",
        "data/economy.csv --time period --outcome output --treatment tightening --covariates inflation --lags 1 --horizons 8", "FILE",
        () =>
        [
            new("treatment", "COL", "The policy's level in each period."), new("baseline", "LEVEL", "The level that the others are compared with. Default: 0, false, no or none."),
            new("covariates", "A,B", "What the policy responds to.", Repeats: true), new("outcome-covariates", "A,B", "For aipw: the outcome model's covariates, if they differ.", Repeats: true),
            new("lags", "N", "Add this many lags of the outcome to the covariates."), new("regime", "COL", "Estimate separately for each value of this column."),
            new("auxiliary", "COL", "Test selection on observables with this variable."), .. SeriesRows.Flags, .. Flag.ForSettings([("", new DynamicResponse())]), .. PanelFlags.File,
        ], Run);

    private static void Run(Call call)
    {
        var results = new Results(call);
        DynamicResponse method = SettingText.With(new DynamicResponse { Baseline = call["baseline"], Seed = call.Seed }, call.Given);
        if (method.Estimator != ResponseEstimator.Aipw)
            call.Refuse("applies to the estimator 'aipw' only.", "outcome-covariates");
        if (method.Estimator == ResponseEstimator.Means)
            call.Refuse("has no effect on the difference in means.", ["propensity", "trim", "unit-effects", "simple-errors", .. call.Has("auxiliary") ? [] : (string[])["covariates", "lags"]]);
        var rows = new SeriesRows(call, call.Required("treatment"));
        var data = new PolicyData(rows.Outcomes(), [.. rows.Levels(call.Required("treatment")).Select((level, r) => rows.InRange[r] ? level : null)], Covariates(call, rows, "covariates"))
        {
            Units = rows.Units,
            Regimes = call["regime"] is { } regime ? rows.Levels(regime) : null,
            OutcomeCovariates = call.Has("outcome-covariates") ? Covariates(call, rows, "outcome-covariates") : null,
        };
        SelectionTest? test = call["auxiliary"] is { } auxiliary ? SelectionTest.Run(data, rows.Numbers(auxiliary), method.Baseline, call.Seed, call.Cancellation) : null;
        ResponseResult result = method.Estimate(data, call.Progress, call.Cancellation);
        Table table = result.ToTable(call.Alpha);
        PathBounds[] bounds = [.. result.Responses.Select(r => r.Path.Bounds(call.Alpha, call.Seed, call.Progress, call.Cancellation))];
        results.Add(table);
        results.Add(result.Overlap);
        results.Add(Table.Stack([.. bounds.Zip(result.Responses, (b, r) => b.Bands.Prepend("regime", r.Regime).Prepend("level", r.Level))]));
        results.Add(new Table("covariance", ["level", "regime", "horizon", "other_horizon", "covariance"], result.Responses.SelectMany(r =>
            r.Path.Horizons.Index().SelectMany(h => r.Path.Horizons.Index().Select(k => (object?[])[r.Level, r.Regime, h.Item, k.Item, r.Path.Covariance(h.Index, k.Index)])))));

        string Name(ResponsePath r) => $"level {r.Level}{(r.Regime == "" ? "" : $" in regime {r.Regime}")}";
        string finding = string.Join(' ', result.Responses.Zip(bounds, (r, b) => $"Over the horizons, policy {Name(r)} moves the outcome by {Text.Short(b.Average)} on average " +
            $"({Text.Percent(1 - call.Alpha)} interval {Text.Short(b.AverageInterval.Lower)} to {Text.Short(b.AverageInterval.Upper)}).")) +
            (test is null ? "" : $" The test of selection on observables {(test.PValue <= call.Alpha ? "rejects" : "does not reject")} it (p = {Text.Short(test.PValue)}).");
        string[] warnings =
        [
            .. rows.Sheet.Warnings, .. result.Warnings, .. bounds.SelectMany(b => b.Warnings).Distinct(),
            .. data.Covariates.Count == 0 && method.Estimator != ResponseEstimator.Means ? ["Without --covariates, nothing corrects for what the policy responds to."] : (string[])[],
        ];
        results.Finish($"{Text.Plain(finding)}\n\n{table.ToText()}", warnings, () =>
        {
            Report report = new Report("How does the outcome respond to the policy?").Finding(finding).Warnings(warnings);
            foreach (var (k, response) in result.Responses.Index())
            {
                report.Heading($"Policy {Name(response)}").Add(Plots.Bounds(bounds[k]) with { Name = $"response-{k + 1}" });
                if (result.Overlap.Where("level", response.Level) is { Rows.Count: > 0 } overlap && response.Regime == result.Responses[0].Regime)
                    report.Add(ComparisonPlots.Overlap(overlap.Numbers("chance"), [.. overlap.Texts("observed_level").Select(l => $"observed at {l}")], $"Chance of level {response.Level}") with { Name = $"overlap-{k + 1}" });
            }
            return report.Heading("Estimates").Add(table, "The effect at each horizon, with its pointwise interval.");
        }, ("estimates", table), ("selection_test", test is null ? null : new (string, object?)[] { ("statistic", test.Statistic), ("p_value", test.PValue) }));
    }

    private static Dictionary<string, IReadOnlyList<double>> Covariates(Call call, SeriesRows rows, string flag)
    {
        InputException.Unless(!call.List(flag).Select(rows.Sheet.Column).Contains(rows.Sheet.Column(call.Required("treatment"))), "The treatment cannot be its own covariate: there would be no overlap.");
        var covariates = call.List(flag).ToDictionary(c => c, IReadOnlyList<double> (c) => rows.Numbers(c));
        int lags = call.Value<int>("lags") ?? 0;
        InputException.Unless(lags is >= 0 and <= 1000, "--lags must be between 0 and 1000.");
        double[] outcome = lags > 0 ? rows.Numbers(call.Required("outcome")) : [];
        foreach (int lag in Enumerable.Range(1, lags))
            covariates[$"\0lag {lag}"] = Vec.Of(outcome.Length, r => r >= lag && rows.Units?[r - lag] == rows.Units?[r] ? outcome[r - lag] : double.NaN);
        return covariates;
    }
}
