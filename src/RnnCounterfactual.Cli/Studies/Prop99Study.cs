namespace RnnCounterfactual.Cli;

/// <summary>California's Proposition 99, as in Moharir's Figures 2.1 to 2.3 and Table 2.1.</summary>
internal static class Prop99Study
{
    public static readonly Scm Method = new()
    {
        Predictors =
        [
            new("lnincome", 1980, 1988), new("retprice", 1980, 1988), new("age15to24", 1980, 1988), new("beer", 1984, 1988),
            new("cigsale", 1975, 1975), new("cigsale", 1980, 1980), new("cigsale", 1988, 1988),
        ],
    };

    public static readonly PanelColumns Columns = new("state", "year", "cigsale") { TreatedUnits = ["California"], From = "1989", Covariates = ["lnincome", "retprice", "age15to24", "beer"] };

    private static readonly string[] ThesisRanks = ["California", "Georgia", "Virginia", "Indiana", "West Virginia", "Connecticut", "Nebraska", "Missouri", "Texas", "Idaho"];

    public static Action Plan(Study study)
    {
        study.Call.Refuse("has no effect on this study, which is exact and takes seconds.", "full", "repeats");
        Panel panel = study.Require("smoking.csv", Columns).Build();
        return () =>
        {
            Work work = study.Call.Work;
            Estimate estimate = Method.Run(panel.Usable(), work);
            PlaceboDraws draws = PlaceboDraws.OfEachControl(estimate, work);
            var (all, close) = (new PlaceboRatios(estimate, draws, null), new PlaceboRatios(estimate, draws, 2));
            Table ranks = all.Tables()[1];
            Table top = Table.Of("table-2-1", "rank,state,ratio,p_value,state_in_thesis", ranks.Select("rank,unit,ratio,p_value").Rows.Zip(ThesisRanks), r => [.. r.First, r.Second]);
            study.Begin("Did Proposition 99 lower cigarette sales in California?",
                    $"From 1989, Californians bought {Text.Short(Math.Abs(estimate.Att))} {(estimate.Att < 0 ? "fewer" : "more")} packs a head each year than their synthetic control. " +
                    $"The state's ratio of post- to pre-treatment error has the p-value {Text.Short(all.PValue(all.Treated.Ratio))} among {all.Placebos.Length + 1} states.", top)
                .Add(Plots.Counterfactual(estimate) with { Name = "figure-2-1" })
                .Add(DiagnosticPlots.PlaceboGaps(estimate, close.Tables()[0]) with { Name = "figure-2-2", Caption = "The gaps in California, and in the controls whose error before 1989 is at most twice as large." })
                .Add(DiagnosticPlots.PlaceboRanks(ranks) with { Name = "figure-2-3" })
                .Add(top, "Table 2.1. The order below the top depends on how well each placebo's V is optimised, and on whether California is among its donors; here it is not.")
                .Add(estimate.Table("weights"), "The synthetic California.").Add(estimate.Table("predictor-balance"), "The predictors.");
        };
    }
}
