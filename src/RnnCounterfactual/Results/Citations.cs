using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual.Results;

/// <summary>What a paper would say of each method and procedure.</summary>
internal static class Citations
{
    private const string ParallelTrends = "the treated units' outcomes would have moved in parallel with the controls'";
    private const string StableWeights = "the weights that fit before adoption would have held after it";
    private const string FewFactors =
        "untreated outcomes follow a few common factors, with loadings that do not change";
    private const string SameDynamics = "the dynamics before adoption would have gone on after it";
    private const string LikeControls = "what predicts the control units also predicts the treated ones";
    private const string Network =
        "a recurrent network that mixes linear forecasts from the control units, "
        + "with the layers and the overlap-weighted loss of Poulos and Zeng (2021) and this software's own "
        + "inputs and training";

    private static readonly Dictionary<string, Described> Methods = new()
    {
        ["encoder-decoder"] = new("Encoder-decoder", Network, LikeControls),
        ["lstm"] = new("LSTM", Network, LikeControls),
        ["structural"] = new(
            "Structural",
            "an average of structural time-series models with a level, a trend, seasons and a regression on the controls (Harvey 1989), each weighted by its one-step forecasts",
            "the series would have kept its own dynamics and its relation to the controls"
        ),
        ["did"] = new(
            "Imputation DID",
            "unit and period effects fitted to the untreated observations (Borusyak, Jaravel and Spiess 2024)",
            ParallelTrends
        ),
        ["callaway-santanna"] = new(
            "Callaway-Sant'Anna",
            "differences in differences for each cohort and period (Callaway and Sant'Anna 2021)",
            ParallelTrends
        ),
        ["poisson"] = new(
            "Poisson DID",
            "a Poisson model with unit and period effects, fitted to the untreated observations (after Wooldridge 2023)",
            "the treated units' mean outcome would have kept its ratio to the controls'"
        ),
        ["de-chaisemartin"] = new(
            "De Chaisemartin-D'Haultfoeuille",
            "differences in differences since each unit's first change of dose, with the sign of that change (de Chaisemartin and D'Haultfoeuille 2024)",
            "the outcomes of units with the same first dose would have moved in parallel"
        ),
        ["sdid"] = new(
            "Synthetic DID",
            "synthetic difference in differences (Arkhangelsky and others 2021)",
            ParallelTrends + ", once those are reweighted"
        ),
        ["trop"] = new(
            "TROP",
            "the triply robust panel estimator (Athey, Imbens, Qu and Viviano 2025)",
            "either its weights or its low-rank model remove the differences in trends"
        ),
        ["scm"] = new("Synthetic control", "a synthetic control (Abadie, Diamond and Hainmueller 2010)", StableWeights),
        ["ascm"] = new(
            "Augmented SC",
            "a ridge-augmented synthetic control (Ben-Michael, Feller and Rothstein 2021)",
            StableWeights
        ),
        ["scm-l1"] = new("Lasso SC", "a lasso on the control units (Doudchenko and Imbens 2016)", StableWeights),
        ["scm-l1-horizontal"] = new(
            "Horizontal lasso",
            "a lasso on the earlier periods (Athey and others 2021)",
            LikeControls
        ),
        ["mc-nnm"] = new(
            "Matrix completion",
            "matrix completion with a nuclear-norm penalty (Athey and others 2021)",
            FewFactors
        ),
        ["gsc"] = new("Generalized SC", "the generalized synthetic control (Xu 2017)", FewFactors),
        ["ife"] = new("Interactive FE", "interactive fixed effects (Bai 2009; Gobillon and Magnac 2016)", FewFactors),
        ["var"] = new("Lasso VAR", "a lasso vector autoregression (Kock and Callot 2015)", SameDynamics),
        ["hcw"] = new("HCW", "a regression on chosen control units (Hsiao, Ching and Wan 2012)", StableWeights),
        ["auto"] = new(
            "Best in backtest",
            "the method with the smallest error in placebo experiments on the control units",
            LikeControls
        ),
    };

    private static readonly Dictionary<string, string> Procedures = new()
    {
        ["in-space"] =
            "in-space placebos, ranked by their ratios of post- to pre-treatment MSPE (Abadie, "
            + "Diamond and Hainmueller 2010)",
        ["conformal"] = "conformal inference (Chernozhukov, Wüthrich and Zhu 2021)",
        ["t-test"] =
            "a cross-fitted t-test (Chernozhukov, Wüthrich and Zhu 2018), centred on its own debiased estimate",
        ["forecast"] = "the simulated errors of a structural time-series forecast",
        ["bootstrap"] = "a bootstrap over whole series",
        ["jackknife"] = "a jackknife over whole series",
        ["parametric"] = "a parametric bootstrap (Xu 2017)",
        ["analytic"] = "the estimator's analytic standard error",
        ["published"] = "Algorithm 1 of Poulos and Zeng (2021), which is not calibrated",
    };

    public static Described Of(Method method) =>
        Methods.GetValueOrDefault(method.Name) ?? new(method.Name, $"the method '{method.Name}'", LikeControls);

    /// <summary>Where a confidence interval comes from.</summary>
    public static string Of(InferenceResult test)
    {
        if (test.Placebos is null)
        {
            string name = Procedures.GetValueOrDefault(test.Procedure, $"the procedure '{test.Procedure}'");
            if (test.Influences is [{ Allowance.Degrees: > 0 and < double.PositiveInfinity and var degrees }, ..])
                return $"{name}, under Student's t with {Wording.Count((long)Math.Round(degrees), "degree")} of freedom";
            return test is { Procedure: "bootstrap" or "parametric" or "forecast", Errors.Rows: var draws }
                ? $"{name}, with {Wording.Count(draws, "draw")}"
                : name;
        }

        string source =
            test.Placebos == PlaceboFits.CrossFit
                ? "drawn from the controls' cross-fitted errors"
                : "for each of which the method is refitted";
        string rule =
            test.IsCalibrated ? "the spread of"
            : test.Procedure == "student" ? "Student's t on the spread of"
            : "inverting a randomization test on";
        string calibration = test.IsCalibrated ? Calibration(test.Alpha) : "";
        string scaling = test.Scaling switch
        {
            Scaling.History => ", scaled by their pre-treatment noise (Ferman and Pinto 2019)",
            Scaling.Spread => ", scaled by the spread among their treated units (Welch 1947)",
            _ => "",
        };
        return $"{rule} {Wording.Count(test.Errors!.Rows, "placebo assignment")}, {source}{scaling}{calibration}";
    }

    private static string Calibration(double alpha) =>
        FormattableString.Invariant(
            $". The limits lie {Calibrated.Critical(alpha):F2} standard errors from the estimate, "
        )
        + "by a scaled t distribution with 4 degrees of freedom. This rule is calibrated on real panels, and is no exact test";

    /// <param name="Heading">For a table's column.</param>
    /// <param name="Fit">What predicts the untreated outcomes.</param>
    /// <param name="Assumption">What identifies the effect.</param>
    public sealed record Described(string Heading, string Fit, string Assumption);
}
