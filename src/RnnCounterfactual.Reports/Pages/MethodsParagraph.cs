using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Reports.Pages;

/// <summary>Describes an analysis as the methods section of a paper would.</summary>
internal static class MethodsParagraph
{
    private const string Network =
        "a recurrent network that mixes linear forecasts from the control units, "
        + "with the layers and the overlap-weighted loss of Poulos and Zeng (2021) and this software's own "
        + "inputs and training";

    private static readonly Dictionary<string, string> Methods = new()
    {
        ["encoder-decoder"] = Network,
        ["lstm"] = Network,
        ["did"] = "unit and period effects fitted to the untreated cells (Borusyak, Jaravel and Spiess 2024)",
        ["callaway-santanna"] = "differences in differences for each cohort and period (Callaway and Sant'Anna 2021)",
        ["sdid"] = "synthetic difference in differences (Arkhangelsky and others 2021)",
        ["trop"] = "the triply robust panel estimator (Athey, Imbens, Qu and Viviano 2025)",
        ["scm"] = "a synthetic control (Abadie, Diamond and Hainmueller 2010)",
        ["ascm"] = "a ridge-augmented synthetic control (Ben-Michael, Feller and Rothstein 2021)",
        ["scm-l1"] = "a lasso on the control units (Doudchenko and Imbens 2016)",
        ["scm-l1-horizontal"] = "a lasso on the earlier periods (Athey and others 2021)",
        ["mc-nnm"] = "matrix completion with a nuclear-norm penalty (Athey and others 2021)",
        ["gsc"] = "the generalized synthetic control (Xu 2017)",
        ["ife"] = "interactive fixed effects (Bai 2009; Gobillon and Magnac 2016)",
        ["var"] = "a lasso vector autoregression (Kock and Callot 2015)",
        ["hcw"] = "a regression on chosen control units (Hsiao, Ching and Wan 2012)",
        ["auto"] = "the method with the smallest error in placebo experiments on the control units",
    };

    private static readonly Dictionary<string, string> Procedures = new()
    {
        ["in-space"] =
            "in-space placebos, ranked by their ratios of later to earlier error (Abadie, "
            + "Diamond and Hainmueller 2010)",
        ["conformal"] = "conformal inference (Chernozhukov, Wüthrich and Zhu 2021)",
        ["t-test"] = "a cross-fitted t-test (Chernozhukov, Wüthrich and Zhu 2018)",
        ["bootstrap"] = "a bootstrap over whole series",
        ["jackknife"] = "a jackknife over whole series",
        ["parametric"] = "a parametric bootstrap (Xu 2017)",
        ["analytic"] = "the estimator's analytic standard error",
        ["published"] = "Algorithm 1 of Poulos and Zeng (2021), which is not calibrated",
    };

    public static string Of(Analysis analysis)
    {
        Estimate estimate = analysis.Estimate;
        Grid grid = estimate.Grid;
        string outcome = estimate.Panel.IsLog ? $"the log of {grid.OutcomeName}" : grid.OutcomeName;
        string method = Methods.GetValueOrDefault(estimate.Method.Name, $"the method '{estimate.Method.Name}'");
        string version = typeof(Panel).Assembly.GetName().Version!.ToString(3);
        string?[] sentences =
        [
            $"We observe {outcome} in {Wording.Count(grid.UnitCount, "unit")} from {grid.Periods[0]} to "
                + $"{grid.Periods[^1]}. {Design(estimate)}",
            $"We predict the untreated outcomes by {method}.",
            Correction(estimate),
            estimate.Method.UsesCovariates && grid.Covariates.Length > 0
                ? "The fit uses the covariates "
                    + $"{Wording.List(grid.Covariates.Select(own => own.Column).Distinct())}."
                : null,
            grid.Anticipation > 0
                ? $"We keep {Wording.Count(grid.Anticipation, "period")} before adoption out of the fit."
                : null,
            "The effect is the mean gap between observed and predicted outcomes over "
                + $"{Wording.Count(estimate.Effects[0].Cells, "treated cell")}"
                + (grid.Weights is { } weights ? $", weighted by {weights.Name}." : "."),
            analysis.Inference is { } test
                ? $"The {Wording.Percent(1 - test.Alpha)} interval comes from {Procedure(test)}."
                : null,
            analysis.Inference is not null && grid.Clusters is { } clusters
                ? $"It treats the clusters of {clusters.Name} as independent."
                : null,
            "We assume no spillover to the controls, and no other shock to the treated units alone.",
            $"We used RnnCounterfactual {version}, with seed {estimate.Method.Seed}.",
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private static string? Correction(Estimate estimate)
    {
        if (estimate.BiasCorrection is null)
            return null;
        string weights = estimate.Fit.Correction!.ByOverlap ? ", weighted by their propensity odds" : "";
        return $"We correct those predictions by the control units' held-out errors{weights}.";
    }

    private static string Design(Estimate estimate)
    {
        Grid grid = estimate.Grid;
        int[] treated = estimate.Layout.TreatedUnits;
        string dates = Period.Span(grid.Periods[treated.Min(grid.Adoption)], grid.Periods[treated.Max(grid.Adoption)]);
        int counted = estimate.Layout.Entries[0].Units.Length;
        string entering = counted < treated.Length ? $", and {counted} of them enter the estimate" : "";
        return treated.Length == 1
            ? $"The treated unit, {grid.Units[treated[0]]}, adopts in {dates}."
            : $"Of these, {treated.Length} adopt the policy, in {dates}{entering}.";
    }

    private static string Procedure(InferenceResult test)
    {
        if (test.Placebos is null)
            return Procedures.GetValueOrDefault(test.Procedure, $"the procedure '{test.Procedure}'");

        string source =
            test.Placebos == PlaceboFits.CrossFit
                ? "drawn from the controls' cross-fitted errors"
                : "for each of which the method is refitted";
        string rule =
            test.Procedure == PlaceboIntervals.Student
                ? "Student's t on the spread of"
                : "inverting a randomization test on";
        string scaling = test.Scaling switch
        {
            Scaling.History => ", and scaled by their noise before adoption (Ferman and Pinto 2019)",
            Scaling.Spread => ", and scaled by the spread among their treated units (Welch 1947)",
            _ => "",
        };
        return $"{rule} {Wording.Count(test.Errors!.Rows, "placebo assignment")}, {source}{scaling}";
    }
}
