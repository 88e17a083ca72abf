namespace RnnCounterfactual.Cli;

/// <summary>The classic one-coefficient regressions, and the stationarity check.</summary>
internal static class RegressCommand
{
    private enum Kind
    {
        TwoWay,
        FirstDifferences,
        TwoStage,
        Stationarity,
    }

    public static Verb Verb => new("regress", "Two-way fixed effects, first differences or two-stage least squares, with errors clustered by unit.", PanelFlags.GunsExample + " --transform log", "FILE",
        () =>
        [
            .. PanelFlags.Panel, new("estimator", SettingText.Placeholder(typeof(Kind)), "Default: two-way."), new("measured", "COL", "For two-stage: the treatment, measured with error."),
            new("instrument", "COL", "For two-stage: its instrument."), new("factors", "N", "For stationarity: principal components to take out as well."), Flag.Alpha, Flag.Out,
        ], Run);

    private static void Run(Call call)
    {
        var results = new Results(call);
        Kind kind = call.Value<Kind>("estimator") ?? Kind.TwoWay;
        call.Refuse($"does not apply to the estimator '{Text.Kebab(kind.ToString())}'.",
        [
            .. kind == Kind.TwoStage ? ["treated", "first-treated", "treated-units"] : (string[])["measured", "instrument"],
            .. kind == Kind.Stationarity ? ["covariates", "covariates-file"] : (string[])["factors"],
        ]);
        string[] columns = kind == Kind.TwoStage ? [call.Required("measured"), call.Required("instrument")] : [];
        PanelBuilder source = PanelFlags.Open(call, columns, needsTreatment: kind is Kind.TwoWay or Kind.FirstDifferences);
        Panel panel = PanelFlags.Transformed(call, source.Build());
        string Header(int k) => source.Sheet.Headers[source.Sheet.Column(columns[k])];
        RegressionResult result = kind switch
        {
            Kind.TwoWay => PanelRegression.TwoWay(panel, call.Alpha),
            Kind.FirstDifferences => PanelRegression.FirstDifferences(panel, call.Alpha),
            Kind.TwoStage => PanelRegression.TwoStage(panel, Header(0), Header(1), call.Alpha),
            _ => PanelRegression.Stationarity(panel, call.Value<int>("factors") ?? 0, call.Alpha),
        };
        results.Add(result.ToTable());
        results.Finish($"{result.ToTable().ToText()}\n{Text.Count(result.Observations, "cell")}; errors clustered by unit.", result.Warnings, null, ("observations", result.Observations), ("estimates", result.ToTable()));
    }
}
