using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>The classic one-coefficient regressions, and the stationarity check.</summary>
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

    private enum Kind
    {
        TwoWay,
        FirstDifferences,
        TwoStage,
        Stationarity,
    }

    public static Verb Verb =>
        new(
            "regress",
            "Two-way fixed effects, first differences or two-stage least squares, with clustered errors.",
            PanelFlags.GunsExample + " --transform log",
            "FILE",
            () => [.. PanelFlags.All, Estimator, Measured, Instrument, Factors, Flag.Alpha, Flag.Out],
            Run
        );

    private static void Run(Call call)
    {
        var results = new Results(call, PanelFlags.UnitFile(call));
        Kind kind = call.Get(Estimator) ?? Kind.TwoWay;
        string unused = $"does not apply to the estimator '{Wording.Kebab(kind.ToString())}'.";
        call.Refuse(unused, kind == Kind.TwoStage ? PanelFlags.Treatment : [Measured, Instrument]);
        call.Refuse(unused, kind == Kind.Stationarity ? PanelFlags.ForCovariates : [Factors]);

        string[] measures = kind == Kind.TwoStage ? [call.Required(Measured), call.Required(Instrument)] : [];
        PanelColumns columns = PanelFlags.ColumnsOf(call, needsTreatment: kind is Kind.TwoWay or Kind.FirstDifferences);
        PanelSource source = PanelFlags.Open(
            call,
            columns with
            {
                Covariates = [.. columns.Covariates.Union(measures, StringComparer.OrdinalIgnoreCase)],
            }
        );
        Panel panel = PanelFlags.Build(call, source);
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
            _ => PanelRegression.Stationarity(panel, call.Get(Factors) ?? 0, call.Alpha),
        };

        Table table = result.ToTable();
        results.Add(table);
        results.Warnings.AddRange(result.Warnings);
        results.Summary["observations"] = result.Observations;
        results.Summary["estimates"] = table;
        results.Finish(
            table,
            "",
            $"{Wording.Count(result.Observations, "cell")}; errors clustered by {panel.ClusterName ?? "unit"}."
        );
    }
}
