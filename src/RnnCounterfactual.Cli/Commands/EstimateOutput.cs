using RnnCounterfactual.Cli.Flags;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Commands;

/// <summary>What the terminal and summary.json show of some analyses.</summary>
internal static class EstimateOutput
{
    private const int MostPrintedRows = 12;

    /// <summary>The first analysis in full, and the others beside it. The packages always print that table.</summary>
    public static IEnumerable<object> Headline(IReadOnlyList<Analysis> analyses, Caller caller) =>
        [
            .. analyses[0].Result.Lines().Select(caller.Reword),
            .. analyses.Count > 1 || caller.Language is not null
                ? (object[])["", AnalysisTables.Comparison(analyses)]
                : [],
        ];

    public static IEnumerable<object> Printed(IReadOnlyList<Analysis> analyses, Caller caller) =>
        [
            .. Headline(analyses, caller),
            .. analyses.SelectMany(PrintedChecks),
            .. analyses.SelectMany(analysis => SensitivityFlags.Printed(analysis.Sensitivity)),
        ];

    public static Table Checklist(Analysis main, Caller caller) =>
        Table.Of("checklist", "check,verdict,evidence,next", main.Result.Checks, line =>
            [line.Check, line.VerdictInWords, line.Evidence, caller.Reword(line.Next)]
        );

    /// <summary>What is said of each analysis, where the terminal and the report speak of the first.</summary>
    public static JsonFields Texts(AnalysisResult result, Caller caller) =>
        new() { ["printed"] = caller.Reword(result.ToString()), ["methods"] = result.Methods };

    public static JsonFields Summary(Analysis analysis)
    {
        var (estimate, test) = analysis;
        AnalysisResult result = analysis.Result;
        JsonFields fields = new() { ["method"] = result.Method };
        if (analysis.Unreconciled is { } unreconciled)
        {
            fields["group"] = analysis.Group;
            fields["att_unreconciled"] = unreconciled.Att;
        }
        fields["att"] = result.Att;
        fields["lower"] = result.Interval?.Lower;
        fields["upper"] = result.Interval?.Upper;
        fields["p_value"] = result.Interval?.PValue;
        fields["inference"] = test?.Procedure ?? "none";
        fields["placebos"] = test?.Placebos is { } fits ? Wording.Kebab(fits.ToString()) : null;
        fields["mean_of_periods"] = estimate.Effects[1].Value;
        fields["standard_error"] = result.StandardError;
        fields["minimum_detectable_effect"] = test?.MinimumDetectableEffect;
        fields["percent_effect"] = result.Percent?.Value;
        fields["percent_lower"] = result.Percent?.Interval?.Lower;
        fields["percent_upper"] = result.Percent?.Interval?.Upper;
        fields["total_effect"] = result.Total.Value;
        fields["total_lower"] = result.Total.Lower;
        fields["total_upper"] = result.Total.Upper;
        if (result.Return is { } spend)
        {
            fields["return_on_spend"] = spend.Value;
            fields["return_lower"] = spend.Lower;
            fields["return_upper"] = spend.Upper;
            fields["cost_per_unit"] = spend.Cost;
            fields["cost_lower"] = spend.CostLower;
            fields["cost_upper"] = spend.CostUpper;
        }
        if (result.PlaceboRank is var (rank, units))
        {
            fields["placebo_rank"] = rank;
            fields["placebo_rank_of"] = units;
        }
        if (analysis.Family is { } family)
        {
            fields["holm_p_value"] = family.HolmPValue;
            fields["step_down_p_value"] = family.StepDownPValue;
            fields["joint_statistic"] = family.JointStatistic;
            fields["joint_p_value"] = family.JointPValue;
        }
        if (analysis.Find("ratios") is { } ratios)
        {
            fields["log_ratio"] = ratios.Numbers("log_ratio")[0];
            fields["log_ratio_standard_error"] = ratios.Numbers("se")[0];
        }
        if (analysis.Find("dose-effects")?.Where("kind", "average_total") is { Rows.Count: 1 } total)
        {
            fields["average_total_effect"] = total.Numbers("effect")[0];
            fields["average_total_standard_error"] = total.Numbers("se")[0];
        }
        if (analysis.Subgroups() is not null)
            fields["own_controls"] = analysis.HasOwnControls;
        if (test?.PlaceboDates is var (dates, wrong))
        {
            fields["placebo_dates"] = dates;
            fields["placebo_dates_wrong"] = wrong;
        }
        HistoryFit history = estimate.HistoryFit;
        fields["pre_rmse"] = history.Rmse;
        fields["pre_rmse_out_of_sample"] = history.IsOutOfSample;
        fields["bias_correction"] = estimate.BiasCorrection?.Shift;
        fields["effective_controls"] = estimate.BiasCorrection?.EffectiveControls;
        fields["trained_on_panel"] = estimate.Method is RecurrentEstimator or RecurrentModel
            ? result.WhyNotTrained is null
            : null;
        fields["why_not_trained"] = result.WhyNotTrained;
        fields["treated_units"] = result.Sample.TreatedUnits;
        fields["control_units"] = result.Sample.ControlUnits;
        fields["treated_cells"] = estimate.Effects[0].Cells;
        fields["observations"] = result.Sample.Observations;
        fields["clusters"] = result.Sample.Clusters;
        fields["outcome"] = result.Outcome;
        fields["plotted_from"] = result.EventStudy.Plotted.From;
        fields["plotted_to"] = result.EventStudy.Plotted.To;
        fields["pre_trend_p_value"] = result.PreTrendPValue;

        if (analysis.Find("pre-test") is { } preTest)
            fields["pre_test_p_value"] = preTest.Numbers("p_value")[0];
        SensitivityFlags.Summarise(analysis.Sensitivity, fields);

        Method method = estimate.Method is RecurrentModel model ? model.Settings : estimate.Method;
        fields["settings"] = new JsonFields(
            Setting.Of(method).Select(setting => KeyValuePair.Create(setting.Name, setting.ValueIn(method)))
        );
        return fields;
    }

    private static IEnumerable<object> PrintedChecks(Analysis analysis)
    {
        // Several outcomes stand in one table, and their files hold the rest.
        bool isAlone = analysis.Family is null;
        Table? overall = isAlone ? analysis.Find("summaries")?.Where("label", "overall") : null;
        Table?[] tables =
        [
            analysis.Anticipation(),
            .. analysis.Checks.Where(table => table.Name != "reconciliation-placebos"),
            overall?.Select(string.Join(',', overall.Columns.Except(["label", "band_lower", "band_upper"]))),
            (isAlone ? analysis.Find("pre-test") : null)?.Select(
                "leads,f_statistic,denominator_df,p_value,detectable_slope"
            ),
            analysis.Subgroups(),
            analysis.Find("differences")?.Where("kind", "subgroup"),
            analysis.Bounds?.Tests,
        ];
        foreach (Table table in tables.OfType<Table>().Where(table => table.Rows.Count > 0))
        {
            // A reconciliation's tables are about all series, and the others about one.
            string series = analysis.Group is null || analysis.Checks.Contains(table) ? "" : $", {analysis.Group}";
            series += analysis.Family is null ? "" : $", {analysis.Result.Outcome}";
            string cut = table.Rows.Count > MostPrintedRows ? $", the first {MostPrintedRows} rows" : "";
            yield return "";
            yield return $"{table.Name} ({analysis.Result.Method}{series}{cut})";
            yield return table.Take(MostPrintedRows);
        }
    }
}
