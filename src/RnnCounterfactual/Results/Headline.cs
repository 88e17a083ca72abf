using RnnCounterfactual.Contract;

namespace RnnCounterfactual.Results;

/// <summary>Words a result's main numbers, each with its unit.</summary>
internal sealed class Headline(AnalysisResult result)
{
    private static readonly EstimateText OneDecimal = new(1);

    private readonly Estimate estimate = result.Analysis.Estimate;
    private readonly Panel panel = result.Analysis.Estimate.Panel;

    /// <summary>The decimals of the ATT in every view, which all methods of one series share.</summary>
    public EstimateText AttText =>
        result
            .Analysis.Beside.Append(result.Analysis)
            .Where(own => own.Group == result.Analysis.Group)
            .Select(own =>
                EstimateText.For(own.Estimate.Att, own.Inference?.StandardError ?? double.NaN, own.Inference?.Interval)
            )
            .MaxBy(text => text.Decimals);

    public EstimateText TotalText =>
        EstimateText.For(result.Total.Value, (result.Total.Upper - result.Total.Lower) / 4, null);

    /// <summary>One decimal, and more for an effect that is known more finely.</summary>
    public EstimateText PercentText =>
        result.Percent is { Interval: { } own } && own.Upper - own.Lower < 1 ? new EstimateText(2) : OneDecimal;

    public string Att => AttText.Line("ATT", result.Att, result.StandardError, result.Interval, result.Alpha);

    public string Outcome => result.Analysis.Group is { } group ? $"{result.Outcome}, {group}" : result.Outcome;

    public IEnumerable<string> Lines() =>
        [
            $"Effect on {Outcome}, by {result.Method}",
            $"  {Att}",
            .. Details().Select(line => $"  {line}"),
            "",
            Sentence(),
            .. from check in result.Checks
            where check.Verdict == Verdict.Doubtful
            select $"Doubtful: {check.Check}. {check.Evidence} {check.Next}",
        ];

    /// <summary>What stands below the ATT.</summary>
    public IEnumerable<string> Details()
    {
        string weighted = panel.WeightName is { } weights ? $", weighted by {weights}" : "";
        yield return $"The ATT is in {(panel.IsLog ? "log points" : $"units of {panel.OutcomeName}")}, per unit and period{weighted}.";

        if (result.Percent is var (percent, limits))
            yield return $"In percent of the counterfactual: {PercentText.Number(percent)}%"
                + (limits is null ? "" : $", {Level} CI {PercentText.Limits(limits.Lower, limits.Upper, "%")}");
        else if (panel.LooksLogged)
            yield return $"If '{panel.OutcomeName}' is a natural log, the setting 'transform' = logged gives the effect in percent.";

        var (_, total, lower, upper) = result.Total;
        yield return $"Total effect on {panel.LevelName}, over {Wording.Count(estimate.Effects[0].Cells, "treated unit-period")}: "
            + TotalText.Number(total)
            + (double.IsFinite(lower + upper) ? $", {Level} CI {TotalText.Limits(lower, upper)}" : "");

        string clusters = panel.ClusterName is { } name
            ? $", {Wording.Count(result.Sample.Clusters, "cluster")} of {name}"
            : "";
        yield return $"{result.Sample}{clusters}; inference: {Procedure}";

        if (result.Analysis.Inference?.SelectionBias is { } bias && Math.Abs(bias) > result.StandardError)
            yield return $"The interval also allows for a bias of {AttText.Number(bias)}, which {result.Method} shows on controls that resemble the treated units.";

        if (estimate.BiasCorrection is var (shift, controls))
            yield return $"The bias correction moved the ATT by {AttText.Number(shift)}, "
                + $"and rests on {Wording.Count((long)Math.Round(controls), "effective control")}.";
    }

    /// <summary>The finding, for someone who does not read estimates.</summary>
    public string Sentence()
    {
        int[] treated = estimate.Layout.Entries[0].Units;
        string who =
            treated.Length == 1
                ? Named(panel.Units[treated[0]])
                : $"the {Wording.Count(treated.Length, "treated unit")}";
        string outcome = result.Analysis.Group is { } group ? $"{panel.OutcomeName}, {group}" : panel.OutcomeName;
        string size = panel.IsLog
            ? $"{PercentText.Number(Math.Abs(result.Percent!.Value))}%"
            : AttText.Number(Math.Abs(result.Att));
        string verdict = result.Interval switch
        {
            { IsBounded: true } interval when interval.Contains(0) =>
                ", but the data cannot rule out that there was no effect",
            { IsBounded: true } => ", and the confidence interval excludes zero",
            _ => "",
        };
        return $"The outcome ({outcome}) in {who} was on average {size} {(result.Att < 0 ? "lower" : "higher")} "
            + $"than {result.Method} predicts without treatment{verdict}.";
    }

    private string Level => EstimateText.Level(result.Alpha);

    private string Procedure =>
        result.Analysis.Inference switch
        {
            null => "none",
            { Placebos: PlaceboFits.CrossFit } test => $"{test.Procedure}, on the controls' cross-fitted errors",
            var test => test.Procedure,
        };

    /// <summary>A place goes by its name, and a code needs a noun.</summary>
    private static string Named(string unit) => unit.Length > 2 && !unit.Any(char.IsDigit) ? unit : $"unit {unit}";
}
