using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>Dynamic effects of a policy that switches on and off.</summary>
internal static class ResponseCommand
{
    private const int MostLags = 1000;

    private static readonly Flag<string?> Treatment = Flag.Text(
        "treatment",
        "COL",
        "The policy's level in each period."
    );
    private static readonly Flag<string?> Baseline = Flag.Text(
        "baseline",
        "LEVEL",
        "The level that the others are compared with. Default: 0, false, no or none."
    );
    private static readonly Flag<string[]> Covariates = Flag.List("covariates", "A,B", "What the policy responds to.");
    private static readonly Flag<string[]> OutcomeCovariates = Flag.List(
        "outcome-covariates",
        "A,B",
        "For aipw: the outcome model's covariates, if they differ."
    );
    private static readonly Flag<int?> Lags = Flag.Whole(
        "lags",
        "Add this many lags of the outcome to the covariates."
    );
    private static readonly Flag<string?> Regime = Flag.Text(
        "regime",
        "COL",
        "Estimate separately for each value of this column."
    );
    private static readonly Flag<string?> Auxiliary = Flag.Text(
        "auxiliary",
        "COL",
        "Test selection on observables with this variable."
    );

    public static Verb Verb =>
        new(
            "response",
            "Effects by horizon of a policy that switches between levels, in one series or a pooled panel.",
            "data/economy.csv --time period --outcome output --treatment tightening --covariates inflation "
                + "--lags 1 --horizons 8",
            "FILE",
            () =>
                [
                    Treatment,
                    Baseline,
                    Covariates,
                    OutcomeCovariates,
                    Lags,
                    Regime,
                    Auxiliary,
                    .. SeriesFlags.All,
                    .. SettingFlags.Of(new DynamicResponse()),
                    .. FileFlags.All,
                ],
            Run
        );

    private static void Run(Call call)
    {
        var results = new ResultFiles(call);
        DynamicResponse method = SettingFlags.Apply(
            new DynamicResponse { Baseline = call.Get(Baseline), Seed = call.Seed },
            call
        );
        RefuseUnused(call, method);
        DataFile file = FileFlags.Read(call, call.Required(Treatment));
        SeriesTable series = SeriesFlags.Arrange(call, file);
        PolicyData data = Data(call, file, series);

        SelectionTest? test = call.Get(Auxiliary) is { } auxiliary
            ? SelectionTest.Run(data, series.Numbers(auxiliary), method.Baseline, call.Seed, call.Cancellation)
            : null;
        ResponseResult result = method.Estimate(data, call.Progress, call.Cancellation);
        var report = new ResponseReport(result, call.Alpha, call.Seed, call.Progress, call.Cancellation)
        {
            SelectionTest = test,
        };

        results.Add(report.Estimates, result.Overlap, report.Bands(), result.CovarianceTable());
        results.Warnings.AddRange([.. file.Warnings, .. series.Warnings, .. report.Warnings]);
        if (data.Covariates.Count == 0 && method.Estimator != ResponseEstimator.Means)
            results.Warnings.Add("Without --covariates, nothing corrects for what the policy responds to.");
        results.Summary["estimates"] = report.Estimates;
        results.Summary["selection_test"] = test is null
            ? null
            : new JsonFields { ["statistic"] = test.Statistic, ["p_value"] = test.PValue };
        results.Report = () => report.ToReport(results.Warnings);
        results.Finish(report.Finding(), "", report.Estimates);
    }

    private static void RefuseUnused(Call call, DynamicResponse method)
    {
        if (method.Estimator != ResponseEstimator.Aipw)
            call.Refuse("applies to the estimator 'aipw' only.", OutcomeCovariates);
        if (method.Estimator != ResponseEstimator.Means)
            return;

        const string Unused = "has no effect on the difference in means.";
        string[] ofTheModels =
        [
            nameof(method.Propensity),
            nameof(method.Trim),
            nameof(method.UnitEffects),
            nameof(method.SimpleErrors),
        ];
        call.Refuse(Unused, SettingFlags.Of(method).IntersectBy(ofTheModels.Select(Wording.Kebab), flag => flag.Name));
        if (!call.Has(Auxiliary))
            call.Refuse(Unused, Covariates, Lags);
    }

    private static PolicyData Data(Call call, DataFile file, SeriesTable series)
    {
        string treatment = call.Required(Treatment);
        int lags = call.Get(Lags) ?? 0;
        InputException.Unless(lags is >= 0 and <= MostLags, "--lags must be between 0 and 1000.");
        Dictionary<string, IReadOnlyList<double>> Columns(string[] names)
        {
            InputException.Unless(
                !names.Select(file.Header).Contains(file.Header(treatment)),
                "The treatment cannot be its own covariate: there would be no overlap."
            );
            var columns = names.ToDictionary(name => name, IReadOnlyList<double> (name) => series.Numbers(name));
            // No column's name starts with a zero character.
            for (int lag = 1; lag <= lags; lag++)
                columns[$"\0lag {lag}"] = series.Lagged(call.Required(SeriesFlags.Outcome), lag);
            return columns;
        }

        string?[] policy = [.. series.Levels(treatment).Select((level, row) => series.InRange[row] ? level : null)];
        return new PolicyData(SeriesFlags.Outcomes(call, series), policy, Columns(call.Get(Covariates)))
        {
            Units = series.Units,
            Periods = series.Periods,
            Regimes = call.Get(Regime) is { } regime ? series.Levels(regime) : null,
            OutcomeCovariates = call.Has(OutcomeCovariates) ? Columns(call.Get(OutcomeCovariates)) : null,
        };
    }
}
