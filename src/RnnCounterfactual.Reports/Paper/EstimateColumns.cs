using RnnCounterfactual.Contract;
using RnnCounterfactual.Results;

namespace RnnCounterfactual.Reports.Paper;

/// <summary>Lays out the paper's table for some analyses.</summary>
internal sealed class EstimateColumns(AnalysisResult[] results)
{
    private const string AllowsForBias =
        "The standard error and the interval also allow for the method's bias on controls that resemble the treated units.";

    private readonly AnalysisResult first = results[0];
    private readonly bool hasOneOutcome = results.All(own => own.Outcome == results[0].Outcome);

    public static PaperLayout Of(AnalysisResult[] results) => new EstimateColumns(results).Layout();

    private PaperLayout Layout()
    {
        string interval = $"{EstimateText.Level(first.Alpha)} CI";
        PaperRow[] effect =
        [
            Aligned("ATT", own => AttText(own).Number(own.Att)),
            Aligned("", own => double.IsFinite(own.StandardError) ? $"({AttText(own).Number(own.StandardError)})" : ""),
            Row(interval, own => Limits(AttText(own), own.Interval)),
            Row("p-value", own => own.Interval is { PValue: var p } ? EstimateText.PValue(p) : ""),
            Row("Step-down p-value", own => Adjusted(own.Analysis.Family?.StepDownPValue)),
            Row("Holm's p-value", own => Adjusted(own.Analysis.Family?.HolmPValue)),
            Row("Joint test, p-value", own => Adjusted(own.Analysis.Family?.JointPValue)),
        ];
        PaperRow[] scaled =
        [
            Row("Effect in percent", own =>
                own.Percent is { Value: var percent } ? new Headline(own).PercentText.Number(percent) : ""
            ),
            Row(interval, own => Limits(new Headline(own).PercentText, own.Percent?.Interval)),
        ];
        PaperRow[] sample =
        [
            Row("Pre-trend test, p-value", own => own.PreTrendPValue is { } p ? EstimateText.PValue(p) : ""),
            Count("Observations", own => own.Sample.Observations),
            .. results.All(own => own.Analysis.Estimate.Panel.IsSeries)
                ? (PaperRow[])[Count("Control series", own => own.Sample.ControlUnits)]
                :
                [
                    Count("Treated units", own => own.Sample.TreatedUnits),
                    Count("Never-treated units", own => own.Sample.ControlUnits),
                    Count("Clusters", own => own.Sample.Clusters),
                ],
        ];
        PaperRow[][] sections =
        [
            .. new[] { effect, scaled, sample }.Select(rows => Array.FindAll(rows, row => !row.IsEmpty)),
        ];
        return new PaperLayout(
            hasOneOutcome ? $"Effect of treatment on {first.Outcome}" : "Effects of treatment",
            Array.ConvertAll(results, Heading),
            Array.FindAll(sections, rows => rows.Length > 0),
            Notes()
        );
    }

    private static string Adjusted(double? pValue) => pValue is >= 0 ? EstimateText.PValue(pValue.Value) : "";

    private static EstimateText AttText(AnalysisResult result) => new Headline(result).AttText;

    private static string Limits(EstimateText text, Interval? interval) =>
        interval is null ? ""
        : interval.IsBounded ? text.Limits(interval.Lower, interval.Upper)
        : "unbounded";

    private PaperRow Row(string label, Func<AnalysisResult, string> cell) => new(label, [.. results.Select(cell)]);

    private PaperRow Aligned(string label, Func<AnalysisResult, string> cell) =>
        Row(label, cell) with
        {
            IsAligned = true,
        };

    private PaperRow Count(string label, Func<AnalysisResult, int> count) =>
        Row(label, own => new EstimateText(0).Number(count(own)));

    private string Heading(AnalysisResult result)
    {
        string?[] parts =
        [
            hasOneOutcome || results.Any(own => own.Method != first.Method)
                ? Citations.Of(result.Analysis.Estimate.Method).Heading
                : null,
            result.Analysis.Group,
            hasOneOutcome ? null : result.Outcome,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    private string Notes() =>
        PaperLayout.NotesOf(
            Array.ConvertAll(results, own => own.Analysis),
            own =>
                $"The ATT is the average effect on the treated {new Headline(own.Result).PerPeriod}, {Unit(own.Estimate.Panel)}.",
            own => double.IsFinite(own.Result.StandardError) ? "Standard errors are in parentheses." : null,
            own =>
                $"The sample runs from {Period.Span(own.Estimate.Panel.Periods[0], own.Estimate.Panel.Periods[^1])}.",
            own => $"Untreated outcomes are predicted by {Citations.Of(own.Estimate.Method).Fit}.",
            own => MethodsParagraph.Controls(own.Estimate),
            own => own.Estimate.Grid.Exposure is { } exposure ? $"The mean is in proportion to {exposure.Name}." : null,
            own =>
                MethodsParagraph.Covariates(own.Estimate) is { } covariates
                    ? $"The fit adjusts for {covariates}."
                    : null,
            own =>
                own.Estimate.Panel.Anticipation is > 0 and var periods
                    ? $"The fit allows for {Wording.Count(periods, "period")} of anticipation."
                    : null,
            own =>
                own.Inference is { } test
                    ? $"The confidence interval (CI) and p-value come from {Citations.Of(test)}."
                    : null,
            own =>
                own.Family is null
                    ? null
                    : "The adjusted p-values (Holm 1979; Romano and Wolf 2005) and the joint test cover all of a method's outcomes.",
            own => own.Inference?.SelectionBias is null ? null : AllowsForBias,
            own =>
                own.Estimate.Panel.IsSeries ? null
                : own.Estimate.Panel.ClusterName is { } name ? $"Clusters are the groups of {name}."
                : "Clusters are the units."
        );

    private string Unit(Panel panel) =>
        (panel.IsLog ? "in log points" : $"in units of {(hasOneOutcome ? panel.OutcomeName : "the outcome")}")
        + (panel.WeightName is { } weights ? $" and weighted by {weights}" : "");
}
