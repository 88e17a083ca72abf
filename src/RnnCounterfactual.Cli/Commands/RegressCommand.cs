using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;
using RnnCounterfactual.Reports;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>The classic regressions, their event studies, and the stationarity check.</summary>
internal static class RegressCommand
{
    private static readonly Flag<Kind?> Estimator = Flag.Value<Kind>("estimator", "Default: two-way.");
    private static readonly Flag<string?> Measured = Flag.Text(
        "measured",
        "COL",
        "For two-stage: the treatment, measured with error."
    );
    private static readonly Flag<string?> Instrument = Flag.Text("instrument", "COL", "For two-stage: its instrument.");
    private static readonly Flag<int?> Factors = Flag.Whole(
        "factors",
        "For stationarity: principal components to take out as well."
    );
    private static readonly Flag<int?> Leads = Flag.Whole(
        "leads",
        "For event-study: periods this far before adoption, or further, share one coefficient."
    );
    private static readonly Flag<int?> Lags = Flag.Whole("lags", "For event-study: the same after adoption.");

    private enum Kind
    {
        TwoWay,
        FirstDifferences,
        TwoStage,
        Stationarity,
        EventStudy,
        SunAbraham,
        Bacon,
    }

    public static Verb Verb =>
        new(
            "regress",
            "Two-way fixed effects, event studies and other classic regressions, with clustered errors.",
            PanelFlags.GunsExample + " --transform log",
            "FILE",
            () =>
                [
                    .. PanelFlags.All,
                    Estimator,
                    Measured,
                    Instrument,
                    Factors,
                    Leads,
                    Lags,
                    .. ForPaths,
                    Flag.Alpha,
                    Flag.Out,
                    Flag.NoReport,
                ],
            Run
        );

    private static Flag[] ForPaths => [SensitivityFlags.Check, .. SensitivityFlags.Settings, Flag.Seed];

    private static void Run(Call call)
    {
        var results = new Results(call, PanelFlags.UnitFile(call));
        Kind kind = call.Get(Estimator) ?? Kind.TwoWay;
        RefuseUnused(call, kind);
        string[] measures = kind == Kind.TwoStage ? [call.Required(Measured), call.Required(Instrument)] : [];
        PanelColumns columns = PanelFlags.ColumnsOf(
            call,
            needsTreatment: kind is not (Kind.TwoStage or Kind.Stationarity)
        );
        PanelSource source = PanelFlags.Open(
            call,
            columns with
            {
                Covariates = [.. columns.Covariates.Union(measures, StringComparer.OrdinalIgnoreCase)],
            }
        );
        Panel panel = PanelFlags.Build(call, source);
        if (kind == Kind.Bacon)
        {
            Write(new BaconDecomposition(panel), results);
            return;
        }

        RegressionResult result = kind switch
        {
            Kind.TwoWay => PanelRegression.TwoWay(panel, call.Alpha),
            Kind.FirstDifferences => PanelRegression.FirstDifferences(panel, call.Alpha),
            Kind.TwoStage => PanelRegression.TwoStage(
                panel,
                source.Rows.Header(measures[0]),
                source.Rows.Header(measures[1]),
                call.Alpha
            ),
            Kind.EventStudy => EventStudyRegression.TwoWay(panel, call.Get(Leads), call.Get(Lags), call.Alpha),
            Kind.SunAbraham => EventStudyRegression.SunAbraham(panel, call.Alpha),
            _ => PanelRegression.Stationarity(panel, call.Get(Factors) ?? 0, call.Alpha),
        };
        Write(result, panel, call, results);
    }

    private static void RefuseUnused(Call call, Kind kind)
    {
        string unused = $"does not apply to the estimator '{Wording.Kebab(kind.ToString())}'.";
        call.Refuse(unused, kind == Kind.TwoStage ? PanelFlags.Treatment : [Measured, Instrument]);
        call.Refuse(unused, kind == Kind.Stationarity ? PanelFlags.ForCovariates : [Factors]);
        call.Refuse(unused, kind == Kind.EventStudy ? [] : [Leads, Lags]);
        call.Refuse(unused, kind is Kind.EventStudy or Kind.SunAbraham ? [] : ForPaths);
    }

    private static void Write(RegressionResult result, Panel panel, Call call, Results results)
    {
        Table table = result.ToTable();
        string note =
            $"{Wording.Count(result.Observations, "cell")}; errors clustered by {panel.ClusterName ?? "unit"}.";
        results.Add(table);
        results.Warnings.AddRange(result.Warnings);
        results.Summary["observations"] = result.Observations;
        results.Summary["estimates"] = table;

        SensitivityResult? sensitivity = null;
        if (result.Path is { } path)
        {
            results.Add(path.ToTable());
            sensitivity = SensitivityFlags.Run(SensitivityFlags.Wanted(call), path, call, results);
            results.Report = () =>
            {
                Report report = new Report($"How did {panel.OutcomeName} move around adoption?")
                    .Warnings(results.Warnings)
                    .Add(StaggeredPlots.EventStudy(path, call.Alpha))
                    .Add(table, note);
                return sensitivity is null ? report : report.Add(sensitivity);
            };
        }
        results.Finish([table, "", note, .. SensitivityFlags.Printed(sensitivity)]);
    }

    private static void Write(BaconDecomposition decomposition, Results results)
    {
        results.Add(decomposition.Comparisons, decomposition.ByType);
        results.Warnings.AddRange(decomposition.Warnings);
        results.Summary["coefficient"] = decomposition.Coefficient;
        results.Summary["types"] = decomposition.ByType;
        results.Report = () =>
            new Report("What does the two-way regression average?")
                .Finding(decomposition.Finding)
                .Warnings(results.Warnings)
                .Add(StaggeredPlots.Bacon(decomposition))
                .Add(decomposition.ByType, "The comparisons, by type.")
                .Add(decomposition.Comparisons, "Every comparison.");
        results.Finish(decomposition.Finding, "", decomposition.ByType);
    }
}
