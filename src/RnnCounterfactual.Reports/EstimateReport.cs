using RnnCounterfactual.Numerics;
using RnnCounterfactual.Reports.Drawing;
using RnnCounterfactual.Results;

namespace RnnCounterfactual.Reports;

/// <summary>Lays out the report on a panel's estimates. It shows only what applies.</summary>
internal static class EstimateReport
{
    // More rows than this would make the figure taller than a screen.
    private const int MostCompared = 40;

    // Fewer placebos make no histogram.
    private const int FewestPlacebos = 10;

    private static readonly Dictionary<string, string> Captions = new()
    {
        ["in-time"] = "In-time placebo: the effect when adoption is pretended earlier. It should be near zero.",
        ["pre-trend"] =
            "Pre-trend test: gaps in held-out periods before adoption, and their joint p-value. "
            + "The gaps are shown to stay within the equivalence bound.",
        ["carry-over"] = "Carry-over: gaps in the first periods after treatment ended, and their joint p-value.",
        ["summaries"] =
            "The four summaries of the effects by cohort and period. A band covers all parts of its summary at once.",
        ["group-time"] = "The effect of each cohort in each period.",
        ["pre-test"] =
            "The joint test that the gaps before adoption are zero. Its p-value is that of the F statistic, which allows for few units. "
            + "The first statistic and the published p-value are the R packages', which reject too often. The test has 80% power against a trend of the detectable slope a period.",
        ["differences"] = "How the effects of cohorts and of subgroups differ, with a test that all are equal.",
        ["ratios"] = "The observed mean over the predicted one, overall and by time since adoption.",
        ["dose-effects"] =
            "The effects since the first switch, and the placebos before it. A normalised one is for a unit of present or past dose.",
        ["placebo-dates"] = "The forecast at earlier dates, where there was no effect to find.",
        ["t-test"] = "The t-test's debiased estimate.",
        ["leave-one-out"] = "The effect without each control, the most influential first.",
        ["separation"] = "The combined effect, split into the temporary and the lasting treatment.",
        ["reconciliation"] =
            "Each series' effect before and after reconciliation, and how far its counterfactuals moved.",
        ["incoherence"] = "How far the separate counterfactuals were from adding up.",
        ["reconciliation-placebos"] =
            "In placebo runs: the angle at the reconciled forecast, its move (b) and its error (c), relative "
            + "to the error before (a).",
        ["backtest"] = "The placebo experiments by which the method was chosen.",
        ["slopes"] = "The covariates' slopes.",
        ["predictor-balance"] =
            "The predictors: their importance, and their values in the treated unit, its synthetic control "
            + "and the donors.",
    };

    public static Report Build(IReadOnlyList<Analysis> analyses, IEnumerable<string> warnings)
    {
        InputException.Unless(analyses.Count > 0, "A report needs at least one analysis.");
        Analysis main = analyses[0];
        var report = new Report($"What would have happened to '{main.Estimate.Panel.OutcomeName}' without the policy?");
        var headline = new Headline(main.Result);
        report
            .Add(headline.KeyFigures())
            .Finding(main.Finding(), headline.Details())
            .Add(Plots.Counterfactual(main.Result));
        report
            .Heading("Can it be trusted?")
            .Add(analyses[0].Beside.Count == analyses.Count - 1 ? analyses[0].Result.Checks : Checklist.Of(analyses))
            .Warnings([.. AnalysisTables.Warnings(analyses), .. warnings]);
        AddEffects(report, main);
        AddComparison(report, analyses);
        AddGroups(report, main);
        AddSensitivity(report, analyses);
        AddPlacebos(report, main);
        AddDonorsAndOverlap(report, main);
        AddPanel(report, main.Estimate.Panel);
        AddNetwork(report, main);
        AddDetails(report, analyses);
        return report.Heading("Methods, to adapt for a paper").Paragraph(main.Result.Methods);
    }

    private static void AddPanel(Report report, Panel panel)
    {
        if (panel.IsSeries)
            return;
        report.Heading("Treatment and missing outcomes");
        foreach (string line in new PanelSummary(panel).Lines())
            report.Paragraph(line);
        report.Add(Plots.Design(panel));
    }

    private static void AddGroups(Report report, Analysis main)
    {
        if (main.Cohorts() is { } cohorts)
            report.Heading("By cohort").Add(cohorts, "The effect for the units that adopt in each period.");
        if (main.Subgroups() is { } subgroups)
            report.Heading($"By {main.SubgroupName}").Add(subgroups, "The effect in each subgroup.");
    }

    private static void AddSensitivity(Report report, IReadOnlyList<Analysis> analyses)
    {
        if (
            analyses.Select(analysis => analysis.Sensitivity).OfType<SensitivityResult>().FirstOrDefault() is
            { } sensitivity
        )
            report.Add(sensitivity);
    }

    private static void AddEffects(Report report, Analysis main)
    {
        // One series' figure holds both already.
        if (!main.Estimate.Panel.IsSeries)
            report
                .Heading("The effect over time")
                .Add(EventStudyPlot.Of(main.Result))
                .Add(Plots.RunningTotal(main.Result));
        if (main.Anticipation() is { } anticipation)
            report.Add(anticipation, "Effects in the periods of anticipation, which enter no fit and no other effect.");
        if (main.Bounds is { } bounds)
            report.Add(Plots.Bounds(bounds)).Add(bounds.Tests, "Wald tests on the effect path.");
    }

    private static void AddComparison(Report report, IReadOnlyList<Analysis> analyses)
    {
        Panel panel = analyses[0].Estimate.Panel;
        report.Heading(analyses.Count > 1 ? "Estimates side by side" : "The estimate");
        report.Add(PaperTable.Of(analyses)).Attach(AnalysisTables.Summary(analyses));
        static PlottedEstimate Plotted(Analysis analysis) =>
            new(analysis.Label, analysis.Estimate.Att, analysis.Inference?.Interval);
        if (analyses.Count > 1 && analyses[0].OneOutcome is null)
            report.Add(
                ComparisonPlots.Estimates([.. analyses.Take(MostCompared).Select(Plotted)], Style.EffectLabel(panel))
            );

        Analysis[] ofMainSeries =
        [
            .. analyses.Where(analysis => analysis.Series == analyses[0].Series).Take(Style.ColourCount),
        ];
        if (ofMainSeries.Length > 1)
            report.Add(StaggeredPlots.EventStudies(ofMainSeries));
    }

    private static void AddPlacebos(Report report, Analysis main)
    {
        if (main.Find("placebo-gaps") is { } gaps)
            report.Heading("Placebos").Add(DiagnosticPlots.PlaceboGaps(main.Estimate, gaps));
        else if (main.Inference is { Placebos: not null, Errors: { Rows: > FewestPlacebos } placebos })
            report.Heading("Placebos").Add(DiagnosticPlots.PlaceboEffects(main.Estimate, placebos.Column(0)));

        bool ranksAreTheTest = main.Inference?.Procedure == new InSpacePlacebo().Name;
        if (main.Find("placebo-ranks") is not { } ranks)
            return;
        const string AnotherTest =
            " That is a different test from the headline's, which is on the mean effect and not this ratio, so the two p-values differ.";
        Figure figure = DiagnosticPlots.PlaceboRanks(ranks);
        string inSample = main.Estimate.Fit.Rolling is null
            ? ""
            : " The errors before adoption are those of the fit, and not the event study's forecasts.";
        report.Add(figure with { Caption = figure.Caption + inSample + (ranksAreTheTest ? "" : AnotherTest) });
    }

    private static void AddDonorsAndOverlap(Report report, Analysis main)
    {
        if (main.Estimate.DonorWeights().Count > 0)
        {
            report.Heading("Donors").Add(DiagnosticPlots.Donors(main.Estimate));
            if ((main.Find("leave-one-out") ?? main.WithoutEachDonor) is { } withoutEach)
                report.Add(DiagnosticPlots.Influence(withoutEach));
        }
        AddOverlap(report, main);
    }

    /// <summary>That of the covariates' adjustment if there is one, and otherwise that of the weighted loss.</summary>
    private static void AddOverlap(Report report, Analysis main)
    {
        // Scores that are all equal, up to rounding, show nothing.
        const double LeastSpread = 1e-9;
        Table? scores = ((string[])["covariate-overlap", "propensity"])
            .Select(name => main.Find(name))
            .FirstOrDefault(table => table is not null && Stats.Sd(table.Numbers("score")) > LeastSpread);
        Table? balance = main.Find("covariate-balance") ?? (scores is null ? null : main.Find("balance"));
        if (scores is null && balance is null)
            return;

        report.Heading("Overlap and balance");
        if (scores is not null)
        {
            string[] groups = Array.ConvertAll(scores.Numbers("treated"), treated =>
                treated == 1 ? "treated" : "control"
            );
            report.Add(ComparisonPlots.Overlap(scores.Numbers("score"), groups, "Propensity score"));
        }
        if (balance is not null)
            report.Add(DiagnosticPlots.Balance(balance));
    }

    private static void AddNetwork(Report report, Analysis main)
    {
        if (main.Find("path-weights") is { } paths)
            report.Heading("The network").Add(DiagnosticPlots.PathShares(paths));
        if (main.Find("training") is { } training)
            report.Add(DiagnosticPlots.Training(training));
    }

    private static void AddDetails(Report report, IReadOnlyList<Analysis> analyses)
    {
        // A reconciliation's tables belong to a method, and the others to one of its series.
        static bool Reconciles(Table table) =>
            table.Name is "reconciliation" or "incoherence" or "reconciliation-placebos";
        var byName =
            from analysis in analyses
            from table in analysis.Tables
            where Captions.ContainsKey(table.Name) || analysis.Checks.Contains(table)
            let owner = Reconciles(table) ? analysis.Estimate.Method.Name : analysis.Label
            group analyses.Count > 1 ? table.Prepend("estimate", owner) : table by table.Name;
        IEnumerable<Table> stacked = byName.Select(tables => Table.Stack([.. tables]));
        foreach (
            IGrouping<bool, Table> section in stacked.GroupBy(Reconciles).OrderByDescending(section => section.Key)
        )
        {
            report.Heading(section.Key ? "Reconciliation" : "Details and checks");
            foreach (Table table in section)
                report.Add(table, Captions.GetValueOrDefault(table.Name, table.Name));
        }
    }
}
