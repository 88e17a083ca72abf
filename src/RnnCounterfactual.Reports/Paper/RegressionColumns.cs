using RnnCounterfactual.Contract;
using RnnCounterfactual.Regressions;

namespace RnnCounterfactual.Reports.Paper;

/// <summary>Lays out the paper's table for some regressions.</summary>
internal static class RegressionColumns
{
    public static PaperLayout Of(IReadOnlyList<RegressionResult> regressions)
    {
        PaperRow Row(string label, Func<RegressionResult, string> cell) => new(label, [.. regressions.Select(cell)]);
        PaperRow Count(string label, Func<SampleSize, int> count) =>
            Row(label, own => new EstimateText(0).Number(count(own.Sample!)));
        IEnumerable<PaperRow> Rows(string term)
        {
            Coefficient? In(RegressionResult own) => Terms(own).FirstOrDefault(found => found.Label == term).Value;
            EstimateText text = regressions.Select(In).OfType<Coefficient>().Select(TextOf).MaxBy(own => own.Decimals);
            yield return Row(term, own => In(own) is { } found ? text.Number(found.Value) : "") with
            {
                IsAligned = true,
            };
            yield return Row("", own => In(own) is { } found ? $"({text.Number(found.StandardError)})" : "") with
            {
                IsAligned = true,
            };
        }

        string[] mainTerms = [.. regressions.Select(own => Terms(own).First().Label).Distinct()];
        IEnumerable<string> otherTerms = regressions.SelectMany(Terms).Select(term => term.Label).Except(mainTerms);
        Interval MainInterval(RegressionResult own) => own.Coefficients[0].Interval;
        PaperRow[] main =
        [
            .. mainTerms.SelectMany(Rows),
            Row($"{EstimateText.Level(regressions[0].Design!.Alpha)} CI", own =>
                TextOf(own.Coefficients[0]).Limits(MainInterval(own).Lower, MainInterval(own).Upper)
            ),
            Row("p-value", own => EstimateText.PValue(MainInterval(own).PValue)),
            Row("Effect in percent", own =>
                own.Percent is { } percent ? new EstimateText(1).Number(percent.Value) : ""
            ),
        ];
        PaperRow[] sample =
        [
            Row("Unit fixed effects", own => own.Design!.HasUnitEffects ? "Yes" : "No"),
            Row("Period fixed effects", _ => "Yes"),
            Count("Observations", size => size.Observations),
            Count("Clusters", size => size.Clusters),
        ];
        PaperRow[][] sections = [Array.FindAll(main, row => !row.IsEmpty), [.. otherTerms.SelectMany(Rows)], sample];

        RegressionDesign[] designs = [.. regressions.Select(own => own.Design!)];
        bool hasOneOutcome = designs.All(own => own.Panel.OutcomeLabel == designs[0].Panel.OutcomeLabel);
        return new PaperLayout(
            hasOneOutcome ? $"Regressions of {designs[0].Panel.OutcomeLabel}" : "Regressions",
            Array.ConvertAll(designs, own => hasOneOutcome ? own.Heading : $"{own.Heading}, {own.Panel.OutcomeLabel}"),
            Array.FindAll(sections, rows => rows.Length > 0),
            Notes(regressions)
        );
    }

    private static EstimateText TextOf(Coefficient own) => EstimateText.For(own.Value, own.StandardError, own.Interval);

    /// <summary>An event study stands for its mean effect. Its path belongs in a figure.</summary>
    private static IEnumerable<(string Label, Coefficient Value)> Terms(RegressionResult regression)
    {
        int pathTerms = regression.Path?.Horizons.Count - 1 ?? 0;
        Coefficient main = regression.Coefficients[0];
        yield return (regression.Path is not null || main.Name == "treated" ? "Treated" : main.Name, main);
        foreach (Coefficient other in regression.Coefficients.Skip(1 + pathTerms))
            yield return (other.Name, other);
    }

    private static string Notes(IReadOnlyList<RegressionResult> regressions)
    {
        static string Errors(RegressionDesign design) =>
            $"Standard errors, in parentheses, are clustered by {design.Panel.ClusterName ?? "unit"}"
            + (design.IsCorrected ? ", with the CR2 correction and Satterthwaite's degrees of freedom." : ".");
        return PaperLayout.NotesOf(
            regressions,
            own => $"The estimates come from {own.Design!.Description}.",
            own =>
                own.Path is null
                    ? null
                    : "Treated is the mean of the coefficients from adoption on, weighted by their observations.",
            own => $"The sample runs from {Period.Span(own.Design!.Panel.Periods[0], own.Design.Panel.Periods[^1])}.",
            own => own.Design!.Panel.WeightName is { } weights ? $"Observations are weighted by {weights}." : null,
            own => Errors(own.Design!),
            _ => "CI is the confidence interval."
        );
    }
}
