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
        (new Did(), "difference in differences, by imputation"),
        (new CallawaySantanna(), "difference in differences for each cohort and period"),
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

    public static IEnumerable<Method> Methods => All.Select(entry => entry.Method);

    public static Method Find(string name) =>
        Methods.FirstOrDefault(method => method.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(Wording.Unknown("method", name, Methods.Select(method => method.Name)));
}
