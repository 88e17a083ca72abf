namespace RnnCounterfactual.Cli;

/// <summary>
/// Every method that the command line knows. A line here gives a method its flags, its help and the shared law tests.
/// </summary>
internal static class Catalogue
{
    public static readonly (Method Method, string Summary)[] All =
    [
        (new EncoderDecoder(), "LSTM encoder and GRU decoder that mix and correct linear paths (the default)"),
        (new Lstm(), "the same with one LSTM layer"),
        (new Structural(), "an average of structural time-series models (the default for one series)"),
        (new Did(), "difference in differences, by imputation"),
        (new CallawaySantanna(), "difference in differences for each cohort and period"),
        (new Poisson(), "difference in differences in ratios, for counts and zeros"),
        (new DeChaisemartin(), "difference in differences for doses, and for treatments that switch"),
        (new McNnm(), "matrix completion with a nuclear-norm penalty"),
        (new Scm(), "synthetic control, on outcomes or on --predictor"),
        (new ScmL1(), "lasso across donors"),
        (new ScmL1Horizontal(), "lasso across pre-treatment periods"),
        (new LassoVar(), "lasso vector autoregression"),
        (new Gsc(), "generalized synthetic control"),
        (new Ife(), "interactive fixed effects, by EM"),
        (new Ascm(), "ridge-augmented synthetic control"),
        (new Sdid(), "synthetic difference in differences"),
        (new Trop(), "triply robust: unit weights, time weights and a low-rank part"),
        (new Hcw(), "Hsiao, Ching and Wan's regression on chosen donors"),
        (
            new AutoEstimator([
                new EncoderDecoder(),
                new Sdid(),
                new Did(),
                new Scm(),
                new Ascm(),
                new McNnm(),
                new Gsc(),
                new ScmL1(),
                new ScmL1Horizontal(),
            ]),
            "the best of nine methods in a backtest"
        ),
        (new PaperEncoderDecoder(), "the published encoder-decoder; reads treated outcomes"),
        (new PaperLstm(), "the published LSTM; reads treated outcomes"),
        (new PaperVar(), "the published VAR; reads treated outcomes"),
    ];

    /// <summary>What other packages' names stand for here.</summary>
    private static readonly Dictionary<string, string> OtherNames = new(StringComparer.OrdinalIgnoreCase)
    {
        ["twfe"] =
            "Two-way fixed effects is a regression: run 'rnncf regress' on the same columns. "
            + "Under staggered adoption, the methods did and callaway-santanna are safer.",
        ["sunab"] =
            "Sun and Abraham's event study is a regression: run 'rnncf regress' with the setting 'estimator' = sun-abraham.",
        ["synth"] =
            "The synthetic control is the setting 'method' = scm. Match on predictors with the setting 'predictor'.",
        ["causalimpact"] =
            "For one treated series, name no unit column, and give its date by the setting 'from' and its controls by the setting 'controls'. The method is then structural.",
        ["gsynth"] = "The generalized synthetic control is the setting 'method' = gsc.",
        ["synthdid"] = "Synthetic difference in differences is the setting 'method' = sdid.",
    };

    public static IEnumerable<Method> Methods => All.Select(entry => entry.Method);

    public static Method Find(string name) =>
        Methods.FirstOrDefault(method => method.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            OtherNames.TryGetValue(name.Trim(), out string? advice)
                ? $"There is no method '{name}'. {advice}"
                : Wording.Unknown("method", name, Methods.Select(method => method.Name))
        );
}
