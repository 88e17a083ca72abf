using RnnCounterfactual.Contract;
using RnnCounterfactual.Results;

namespace RnnCounterfactual;

/// <summary>Sets the analyses of one panel together, in tables.</summary>
public static class AnalysisTables
{
    /// <summary>The overall effects side by side, without the columns that are empty.</summary>
    public static Table Summary(IReadOnlyList<Analysis> analyses)
    {
        static object?[] Row(Analysis analysis)
        {
            var (estimate, test) = analysis;
            Interval? interval = test?.Interval;
            double meanOfPeriods = estimate.Effects[1].Value;
            return
            [
                estimate.Method.Name,
                analysis.Series,
                estimate.Att,
                interval?.Lower,
                interval?.Upper,
                interval?.PValue,
                meanOfPeriods,
                test?.MinimumDetectableEffect,
                test?.Procedure,
            ];
        }
        Table table = Table.Of(
            "estimates",
            "method,group,att,lower,upper,p_value,mean_of_periods,detectable,inference",
            analyses,
            Row
        );
        bool HasValues(string name, int column) => table.Rows.Any(row => row[column] is not (null or double.NaN));
        return table.Select(string.Join(',', table.Columns.Where(HasValues)));
    }

    /// <summary>The same for a terminal, with every number rounded as the headline has it.</summary>
    public static Table Comparison(IReadOnlyList<Analysis> analyses)
    {
        static EstimateRow Row(Analysis own) =>
            new(
                own.Label,
                new Headline(own.Result).AttText,
                own.Result.Att,
                own.Result.StandardError,
                own.Result.Interval
            );
        Table numbers = EstimateRow.ToTable("Method", "ATT", analyses[0].Result.Alpha, analyses.Select(Row));
        string[] adjusted = analyses[0].Family is null ? [] : ["Step-down p", "Holm's p"];
        static object?[] Adjusted(OutcomeFamily? own) =>
            own is null
                ? []
                :
                [
                    own.StepDownPValue >= 0 ? EstimateText.PValue(own.StepDownPValue) : "",
                    EstimateText.PValue(own.HolmPValue),
                ];
        return new Table(
            numbers.Name,
            [.. numbers.Columns, .. adjusted, "Inference"],
            numbers.Rows.Zip(analyses, object?[] (row, own) =>
                [.. row, .. Adjusted(own.Family), own.Inference?.Procedure ?? "none"]
            )
        );
    }

    /// <summary>Every warning once, with the methods that it concerns unless it concerns all.</summary>
    public static IReadOnlyList<string> Warnings(IReadOnlyList<Analysis> analyses)
    {
        var labelsByWarning =
            from analysis in analyses
            from warning in analysis.Result.Warnings
            group analysis.Label by warning;
        string Worded(IGrouping<string, string> labels) =>
            labels.Count() == analyses.Count ? labels.Key : $"{Wording.List(labels, 4)}: {labels.Key}";
        return [.. labelsByWarning.Select(Worded)];
    }

    /// <summary>
    /// The counterfactuals, the effects, the event studies, the totals, and each method's own tables. No name comes from a user's label.
    /// </summary>
    public static IEnumerable<Table> All(IReadOnlyList<Analysis> analyses)
    {
        foreach (Analysis analysis in analyses)
            analysis.Result.Prepare();
        yield return Table.Stack([.. analyses.Select(Counterfactuals)]);
        yield return Stacked(analyses, analysis => InferenceResult.TableOf(analysis.Effects));
        yield return Stacked(analyses, analysis => analysis.Result.EventStudy.ToTable());
        yield return Stacked(analyses, MeanPaths);
        yield return Stacked(analyses, RunningTotals);
        if (Stacked(analyses, DonorWeights) is { Rows.Count: > 0 } weights)
            yield return weights;

        var details =
            from analysis in analyses
            from table in analysis.Tables
            let labelled = analysis.Checks.Contains(table) && analysis.OneOutcome is null
                ? table
                : WithGroup(analysis, table)
            group labelled by $"{analysis.Estimate.Method.Name}-{table.Name}";
        foreach (IGrouping<string, Table> tables in details)
        {
            Table stacked = Table.Stack([.. tables]);
            yield return new Table(tables.Key, stacked.Columns, stacked.Rows.Select(row => row.ToArray()));
        }
    }

    private static Table WithGroup(Analysis analysis, Table table) =>
        analysis.Series is null ? table : table.Prepend(analysis.Group is null ? "outcome" : "group", analysis.Series);

    private static Table Stacked(IReadOnlyList<Analysis> analyses, Func<Analysis, Table> table) =>
        Table.Stack([
            .. analyses.Select(own => WithGroup(own, table(own)).Prepend("method", own.Estimate.Method.Name)),
        ]);

    private static Table MeanPaths(Analysis analysis) =>
        Table.Of(
            "mean-paths",
            "event_time,time,observed,counterfactual,lower,upper",
            analysis.Result.BandedPaths(),
            own =>
                [
                    own.Point.EventTime,
                    own.Point.Period?.Label,
                    own.Point.Observed,
                    own.Point.Counterfactual,
                    own.Lower,
                    own.Upper,
                ]
        );

    private static Table RunningTotals(Analysis analysis) =>
        Table.Of("running-total", "time,total,lower,upper", analysis.Result.RunningTotals, total =>
            [total.Through.Label, total.Value, total.Lower, total.Upper]
        );

    private static Table DonorWeights(Analysis analysis) =>
        Table.Of("donor-weights", "donor,weight", analysis.Estimate.DonorWeights(), own => [own.Donor, own.Weight]);

    /// <summary>
    /// In a hierarchy, the counterfactual is the series' own, and the effect is against the reconciled one, as att is.
    /// </summary>
    private static Table Counterfactuals(Analysis analysis)
    {
        Table reconciled = analysis.Estimate.CounterfactualTable();
        if (analysis.OneOutcome is { } outcome)
            return new Table(
                reconciled.Name,
                [.. reconciled.Columns, "outcome"],
                reconciled.Unkept.Select(row => (object?[])[.. row, outcome])
            )
            {
                IsRepeatable = true,
            };
        if (analysis.Unreconciled is null)
            return reconciled;

        // Both tables end in the counterfactual and the effect.
        Table own = analysis.Unreconciled.CounterfactualTable();
        object?[] Row(IReadOnlyList<object?> before, IReadOnlyList<object?> after) =>
            [.. before.SkipLast(1), after[^1], analysis.Group, after[^2], before[^1]];
        return new Table(
            own.Name,
            [.. own.Columns, "group", "reconciled", "effect_unreconciled"],
            own.Rows.Zip(reconciled.Rows, Row)
        );
    }
}
