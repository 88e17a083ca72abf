using RnnCounterfactual.Contract;
using RnnCounterfactual.Panels;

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
            .Where(own => own.Series == result.Analysis.Series)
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
        string weighted = panel.WeightName is { } weights and not Survey.Headcount ? $", weighted by {weights}" : "";
        yield return $"The ATT is in {(panel.IsLog ? "log points" : $"units of {panel.OutcomeName}")}, {PerPeriod}{(panel.Grid.Dose is null ? "" : " since a first rise of the dose")}{weighted}.";

        if (result.Percent is var (percent, limits))
            yield return $"In percent of the counterfactual: {PercentText.Number(percent)}%"
                + (limits is null ? "" : $", {Level} CI {PercentText.Limits(limits.Lower, limits.Upper, "%")}");
        else if (panel.LooksLogged)
            yield return $"If '{panel.OutcomeName}' is a natural log, the setting 'transform' = logged gives the effect in percent.";

        var (_, total, lower, upper) = result.Total;
        yield return $"Total effect on {panel.LevelName}, over {TreatedSpan}: "
            + TotalText.Number(total)
            + (double.IsFinite(lower + upper) ? $", {Level} CI {TotalText.Limits(lower, upper)}" : "");

        if (result.Return is { } spend)
        {
            yield return $"Return on a spend of {EstimateText.For(spend.Spend, 0, null).Number(spend.Spend)}: {Return(spend)}";
            yield return $"Cost of one extra unit of {panel.LevelName}: {Cost(spend)}";
        }

        string clusters =
            panel.Grid.People?.Clusters is { AreImplied: true } ? ", people taken as independent"
            : panel.ClusterName is { } name ? $", {Wording.Count(result.Sample.Clusters, "cluster")} of {name}"
            : "";
        string sample =
            panel.IsSeries
                ? $"{Wording.Count(result.Sample.Observations, "observation")}, {Wording.Count(result.Sample.ControlUnits, "control")}"
            : panel.Grid.Dose is not null
                ? $"{Wording.Count(result.Sample.Observations, "observation")}, {Wording.Count(result.Sample.TreatedUnits, "unit")} whose dose changes{clusters}"
            : $"{result.Sample}{clusters}";
        yield return $"{sample}; inference: {Procedure}";

        if (result.PlaceboRank is var (rank, units))
            yield return $"Its ratio of squared errors after and before adoption ranks {rank} of {units} among the placebos, "
                + $"which is {EstimateText.PEquals((double)rank / units)} by Abadie's test.";
        if (result.Analysis.Find(DoseEffects.Name)?.Where("kind", "average_total") is { Rows.Count: 1 } perDose)
            yield return OfDose(perDose);
        if (SubgroupControls is { } whose)
            yield return whose;
        if (result.Analysis.Family is { } family)
            yield return Joint(family);
        if (result.Analysis.Inference?.PlaceboDates is { } dates)
            yield return Record(dates);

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
            panel.IsSeries ? $"the {Wording.Count(estimate.Effects[0].Cells, $"treated {panel.PeriodNoun}")}"
            : treated.Length == 1 ? Named(panel.Units[treated[0]])
            : $"the {Wording.Count(result.Sample.TreatedUnits, HasPeople ? "treated place" : "treated unit")}";
        string outcome = result.Analysis.Group is { } group ? $"{panel.OutcomeName}, {group}" : panel.OutcomeName;
        bool isInPercent = panel.IsLog || (estimate.Method is Poisson && result.Percent is not null);
        string size = isInPercent
            ? $"{PercentText.Number(Math.Abs(result.Percent!.Value))}%"
            : AttText.Number(Math.Abs(result.Att));
        string verdict = ((isInPercent ? result.Percent!.Interval : null) ?? result.Interval) switch
        {
            { IsBounded: true } interval when interval.Contains(0) =>
                ", but the data cannot rule out that there was no effect",
            { IsBounded: true } => ", and the confidence interval excludes zero",
            _ => "",
        };
        return $"The outcome ({outcome}) in {who} was on average {size} {(result.Att < 0 ? "lower" : "higher")} "
            + $"than {result.Method} predicts {Otherwise}{verdict}.";
    }

    /// <summary>What a manager asks: the lift, the total, the return, and how sure they are.</summary>
    public IEnumerable<KeyFigure> KeyFigures()
    {
        string Range(EstimateText text, double? lower, double? upper, string unit = "") =>
            lower + upper is { } sum && double.IsFinite(sum)
                ? $"{Level} CI {text.Limits(lower!.Value, upper!.Value, unit)}"
                : "no confidence interval";
        yield return result.Percent is var (percent, limits)
            ? new("Lift", $"{PercentText.Number(percent)}%", Range(PercentText, limits?.Lower, limits?.Upper, "%"))
            : new(
                $"Lift {PerPeriod}",
                AttText.Number(result.Att),
                Range(AttText, result.Interval?.Lower, result.Interval?.Upper)
            );

        var (_, total, lower, upper) = result.Total;
        string span = Wording.Count(result.RunningTotals.Count, panel.PeriodNoun);
        yield return new($"Total over {span}", TotalText.Number(total), Range(TotalText, lower, upper));
        if (result.Return is { } spend)
            yield return new(
                "Return on spend",
                ReturnText(spend).Number(spend.Value),
                Range(ReturnText(spend), spend.Lower, spend.Upper)
            );
        if ((result.Percent?.Interval ?? result.Interval) is { } interval)
            yield return new(
                "How sure",
                interval.Contains(0) ? "Could be chance" : "Unlikely to be chance",
                EstimateText.PEquals(interval.PValue)
            );
    }

    private string Otherwise =>
        panel.Grid.Dose is null ? "without treatment"
        : estimate.Fit.Signs?.Contains(-1) == true
            ? "had their dose stayed where it began, with the gaps of those whose dose fell reversed"
        : "had their dose stayed where it began";

    private bool HasPeople => (panel.Grid.People ?? panel.Grid.Respondents) is not null;

    /// <summary>"per unit and week", or for one series "per week".</summary>
    public string PerPeriod =>
        panel.IsSeries ? $"per {panel.PeriodNoun}"
        : HasPeople ? "per person"
        : $"per unit and {panel.PeriodNoun}";

    /// <summary>"42 treated unit-days", or for one series "14 treated days".</summary>
    public string TreatedSpan =>
        TreatedPeople
        ?? Wording.Count(estimate.Effects[0].Cells, $"treated {(panel.IsSeries ? "" : "unit-")}{panel.PeriodNoun}");

    /// <summary>Whom a survey's total is over; null unless the rows are people.</summary>
    private string? TreatedPeople
    {
        get
        {
            if ((panel.Grid.People ?? panel.Grid.Respondents) is not { } people)
                return null;
            var counted = panel
                .Grid.TreatedCells()
                .Where(cell => double.IsFinite(estimate.Gap(cell.Unit, cell.Period)));
            return Wording.Count(counted.Sum(cell => people.Rows[cell.Unit][cell.Period].Length), "treated respondent");
        }
    }

    /// <summary>A sentence on who the subgroups are compared with; null if there are none.</summary>
    public string? SubgroupControls =>
        result.Analysis.SubgroupName is not { } name ? null
        : result.Analysis.Apart is null ? $"The subgroups of {name} share all controls."
        : $"Each subgroup of {name} is compared with its own controls.";

    public static string Joint(OutcomeFamily family) =>
        double.IsNaN(family.JointPValue)
            ? "There is no joint test of the outcomes, since they share neither influence functions nor draws. Holm's p-values hold."
            : $"The joint test of no effect on any outcome gives {EstimateText.PEquals(family.JointPValue)}.";

    private string OfDose(Table row)
    {
        double Number(string column) => row.Numbers(column)[0];
        Interval interval = double.IsNaN(Number("p_value"))
            ? Interval.Unbounded
            : new(Number("lower"), Number("upper"), Number("p_value"));
        return EstimateText.Of(
            $"Average total effect of one unit of {panel.Grid.Dose!.Name}:",
            Number("effect"),
            Number("se"),
            interval,
            result.Alpha
        );
    }

    public static string Record(PlaceboDates dates) =>
        dates.Count == 0
            ? "The history is too short to try the forecast at earlier placebo dates."
            : $"The forecast's confidence interval wrongly excluded zero at {dates.Wrong} of {Wording.Count(dates.Count, "earlier placebo date")}.";

    private static EstimateText ReturnText(ReturnOnSpend spend) =>
        EstimateText.For(spend.Value, (spend.Upper - spend.Lower) / 4, null);

    private string Return(ReturnOnSpend spend) =>
        ReturnText(spend).Number(spend.Value)
        + (
            double.IsFinite(spend.Lower + spend.Upper)
                ? $", {Level} CI {ReturnText(spend).Limits(spend.Lower, spend.Upper)}"
                : ""
        );

    private string Cost(ReturnOnSpend spend)
    {
        EstimateText text = EstimateText.For(double.IsFinite(spend.CostLower) ? spend.CostLower : spend.Cost, 0, null);
        string cost = double.IsFinite(spend.Cost) ? text.Number(spend.Cost) : "none, since the total is no gain";
        return !double.IsFinite(spend.CostLower) ? cost
            : double.IsFinite(spend.CostUpper) ? $"{cost}, {Level} CI {text.Limits(spend.CostLower, spend.CostUpper)}"
            : $"{cost}; at least {text.Number(spend.CostLower)} at the {Level} level, with no upper limit, since the effect may be zero";
    }

    private string Level => EstimateText.Level(result.Alpha);

    private string Procedure =>
        result.Analysis.Inference switch
        {
            null => "none",
            var test => test.Procedure
                + (test.Placebos == PlaceboFits.CrossFit ? ", on the controls' cross-fitted errors" : "")
                + (test.IsCalibrated ? " (calibrated on real panels, and no exact test)" : ""),
        };

    /// <summary>A place goes by its name, and a code needs a noun.</summary>
    private static string Named(string unit) => unit.Length > 2 && !unit.Any(char.IsDigit) ? unit : $"unit {unit}";
}

/// <summary>One of the numbers that a report opens with.</summary>
internal sealed record KeyFigure(string Label, string Value, string Uncertainty);
