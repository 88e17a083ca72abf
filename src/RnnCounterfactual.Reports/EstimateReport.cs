namespace RnnCounterfactual;

/// <summary>Lays out the report on a panel's estimates. It shows only what applies.</summary>
internal static class EstimateReport
{
    private static readonly Dictionary<string, string> Captions = new()
    {
        ["in-time"] = "In-time placebo: the effect when adoption is pretended earlier. It should be near zero.",
        ["pre-trend"] = "Pre-trend test: gaps in held-out periods before adoption, and their joint p-value.",
        ["leave-one-out"] = "The effect without each control, the most influential first.",
        ["separation"] = "The combined effect, split into the temporary and the lasting treatment.",
        ["reconciliation"] = "Each series' effect before and after reconciliation, and how far its counterfactuals moved.",
        ["incoherence"] = "How far the separate counterfactuals were from adding up.",
        ["reconciliation-placebos"] = "In placebo runs: the angle at the reconciled forecast, its move (b) and its error (c), relative to the error before (a).",
        ["backtest"] = "The placebo experiments by which the method was chosen.",
        ["slopes"] = "The covariates' slopes.",
        ["predictor-balance"] = "The predictors: their importance, and their values in the treated unit, its synthetic control and the donors.",
    };

    public static Report Build(IReadOnlyList<Analysis> analyses, IEnumerable<string> warnings)
    {
        InputException.Unless(analyses.Count > 0, "A report needs at least one analysis.");
        Analysis main = analyses[0];
        Estimate estimate = main.Estimate;
        Table? Find(string name) => main.Tables.FirstOrDefault(t => t.Name == name && t.Rows.Count > 0);
        Report report = new Report($"What would have happened to '{estimate.Panel.OutcomeName}' without the policy?").Finding(main.Finding()).Warnings([.. Analysis.AllWarnings(analyses), .. warnings]);

        report.Heading("Observed and counterfactual").Add(Plots.Counterfactual(estimate)).Heading("The effect over time").Add(Plots.Effects(estimate, main.Inference));
        if (main.Bounds is { } bounds)
            report.Add(Plots.Bounds(bounds)).Add(bounds.Tests, "Wald tests on the effect path.");
        report.Heading(analyses.Count > 1 ? "Estimates side by side" : "The estimate");
        if (analyses.Count > 1)
            report.Add(ComparisonPlots.Estimates([.. analyses.Take(40).Select(a => (a.Label, a.Estimate.Att, a.Inference?.Interval))], Style.EffectLabel(estimate.Panel)));
        report.Add(Analysis.Summary(analyses), "att is the mean effect over the observed treated cells" + (estimate.Panel.IsLog ? ", in log points." : ".") +
            (main.Inference?.MinimumDetectableEffect > 0 ? " A constant effect of the detectable size would be found four times in five." : ""));

        if (Find("placebo-gaps") is { } gaps)
            report.Heading("Placebos").Add(DiagnosticPlots.PlaceboGaps(estimate, gaps));
        if (Find("placebo-ranks") is { } ranks)
            report.Add(DiagnosticPlots.PlaceboRanks(ranks));
        if (main.Inference is { Procedure: "randomization", Errors.Rows: > 10 } test && Find("placebo-gaps") is null)
            report.Heading("Placebos").Add(DiagnosticPlots.PlaceboEffects(estimate, test.Errors!.Column(0)));
        if ((Find("weights") ?? Find("donor-weights")) is { } weights && weights.Texts("donor").Any(d => d != "(intercept)"))
            report.Heading("Donors").Add(DiagnosticPlots.Donors(weights));
        if (Find("propensity") is { } scores && Stats.Sd(scores.Numbers("score")) > 1e-9)
        {
            report.Heading("Overlap and balance").Add(ComparisonPlots.Overlap(scores.Numbers("score"), [.. scores.Numbers("treated").Select(t => t == 1 ? "treated" : "control")], "Propensity score"));
            if (Find("balance") is { } balance)
                report.Add(DiagnosticPlots.Balance(balance));
        }
        report.Heading("Treatment and missing cells").Add(Plots.Design(estimate.Panel));
        if (Find("path-weights") is { } paths)
            report.Heading("The network").Add(DiagnosticPlots.PathShares(paths));
        if (Find("training") is { } training)
            report.Add(DiagnosticPlots.Training(training));

        // A reconciliation's tables belong to a method, and the others to one of its series.
        static bool Reconciles(Table table) => table.Name is "reconciliation" or "incoherence" or "reconciliation-placebos";
        var details = analyses.SelectMany(a => a.Tables.Where(t => Captions.ContainsKey(t.Name) || a.Checks.Contains(t))
            .Select(t => analyses.Count > 1 ? t.Prepend("estimate", Reconciles(t) ? a.Estimate.Method.Name : a.Label) : t))
            .GroupBy(t => t.Name).Select(g => Table.Stack([.. g])).ToLookup(Reconciles);
        foreach (var section in details.OrderByDescending(s => s.Key))
        {
            report.Heading(section.Key ? "Reconciliation" : "Details and checks");
            foreach (Table table in section)
                report.Add(table, Captions.GetValueOrDefault(table.Name, table.Name));
        }
        return report;
    }
}
