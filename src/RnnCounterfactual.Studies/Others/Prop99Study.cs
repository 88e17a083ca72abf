using RnnCounterfactual.Studies.Running;

namespace RnnCounterfactual.Studies.Others;

/// <summary>California's Proposition 99, as in Moharir's Figures 2.1 to 2.3 and Table 2.1.</summary>
internal static class Prop99Study
{
    public static readonly Scm Method = new()
    {
        Predictors =
        [
            new("lnincome", 1980, 1988),
            new("retprice", 1980, 1988),
            new("age15to24", 1980, 1988),
            new("beer", 1984, 1988),
            new("cigsale", 1975, 1975),
            new("cigsale", 1980, 1980),
            new("cigsale", 1988, 1988),
        ],
    };

    public static readonly PanelColumns Columns = new("state", "year", "cigsale")
    {
        TreatedUnits = ["California"],
        From = "1989",
        Covariates = ["lnincome", "retprice", "age15to24", "beer"],
    };

    private static readonly string[] ThesisRanks =
    [
        "California",
        "Georgia",
        "Virginia",
        "Indiana",
        "West Virginia",
        "Connecticut",
        "Nebraska",
        "Missouri",
        "Texas",
        "Idaho",
    ];

    public static Func<StudyResult> Plan(StudyRun run)
    {
        run.RefuseSizes("this study, which is exact and takes seconds");
        Panel panel = run.Require("smoking.csv", Columns);
        return () => WriteUp(run, Method.Estimate(panel, run.Progress, run.Cancellation));
    }

    private static StudyResult WriteUp(StudyRun run, Estimate estimate)
    {
        InferenceResult Test(double? fitFilter) =>
            new InSpacePlacebo { FitFilter = fitFilter }.Run(
                estimate,
                progress: run.Progress,
                cancellation: run.Cancellation
            );
        InferenceResult all = Test(fitFilter: null);
        Table ranks = all.Tables.Single(table => table.Name == "placebo-ranks");
        Table closeGaps = Test(fitFilter: 2).Tables.Single(table => table.Name == "placebo-gaps");
        var leaders = ranks.Select("rank,unit,ratio,p_value").Rows.Zip(ThesisRanks);
        Table top = Table.Of("table-2-1", "rank,state,ratio,p_value,state_in_thesis", leaders, row =>
            [.. row.First, row.Second]
        );

        string direction = estimate.Att < 0 ? "fewer" : "more";
        string verdict = all.Interval is { Upper: < 0 }
            ? "Cigarette sales fell after Proposition 99 by more than chance would explain."
            : "These data do not establish that Proposition 99 lowered cigarette sales.";
        string finding =
            $"{verdict} From 1989, Californians bought {Wording.Short(Math.Abs(estimate.Att))} {direction} "
            + "packs a head "
            + "each year than their synthetic control. "
            + "The state's ratio of post- to pre-treatment error has the p-value "
            + $"{Wording.Short(all.Interval.PValue)} among {ranks.Rows.Count} states.";
        StudyResult result = run.Begin("Did Proposition 99 lower cigarette sales in California?", finding, top);
        Report report = result.Report;
        report.Add(Plots.Counterfactual(estimate) with { Name = "figure-2-1" });
        const string GapsCaption =
            "The gaps in California, and in the controls whose error before 1989 is at most twice as large.";
        report.Add(
            DiagnosticPlots.PlaceboGaps(estimate, closeGaps) with
            {
                Name = "figure-2-2",
                Caption = GapsCaption,
            }
        );
        report.Add(DiagnosticPlots.PlaceboRanks(ranks) with { Name = "figure-2-3" });
        report.Add(
            top,
            "Table 2.1. The order below the top depends on how well each placebo's V is optimised, and on "
                + "whether California is among its donors; here it is not."
        );
        report.Add(estimate.Table("weights"), "The synthetic California.");
        report.Add(estimate.Table("predictor-balance"), "The predictors.");
        return result;
    }
}
