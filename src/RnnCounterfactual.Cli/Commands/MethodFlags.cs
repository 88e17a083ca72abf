namespace RnnCounterfactual.Cli;

/// <summary>The chosen methods, with their settings and the panel that each is given.</summary>
internal sealed class MethodFlags
{
    public static readonly Flag Impute = new("impute", SettingText.Placeholder(typeof(Imputation)), "How to fill gaps in untreated outcomes. Default: two-way, where a method needs it.");

    private readonly Call call;
    private readonly Method[] methods;
    private readonly (string Column, string? Window)[] predictors;

    /// <param name="call">The call.</param>
    /// <param name="chosen">The methods, before their settings.</param>
    /// <param name="shared">Settings that something else in the command also takes.</param>
    public MethodFlags(Call call, IEnumerable<Method> chosen, params string[] shared)
    {
        this.call = call;
        methods = [.. chosen.Select(m => SettingText.With(m, call.Given) with { Seed = call.Value<int>("seed") ?? m.Seed, Impute = call.Value<Imputation>("impute") ?? m.Impute })];
        string names = Text.List(methods.Select(m => m.Name));
        call.Refuse($"is not a setting of {names}. 'rnncf methods' lists each method's settings.",
            Settings(Catalogue.All.Select(m => m.Method)).Select(f => f.Name).Except(Settings(methods).Select(f => f.Name)).Except(shared).Where(call.Has));
        if (!methods.Any(m => m is Scm))
            call.Refuse("applies to the method scm only.", "predictor");
        if (!methods.Any(m => m.UsesCovariates))
            call.Refuse($"would have no effect on {names}. Covariates serve did, gsc, ife and the overlap weights; scm takes --predictor.", "covariates", "covariates-file");
        predictors = Array.ConvertAll(call.All("predictor"), p => p.LastIndexOf(':') is var colon and > 0 ? (p[..colon].Trim(), p[(colon + 1)..]) : (p.Trim(), (string?)null));
    }

    public static IEnumerable<Flag> All(string defaults) =>
    [
        new("method", "M[,M...]", $"The methods; 'rnncf methods' lists them. Default: {defaults}.", Repeats: true),
        Flag.Seed, Impute,
        new("predictor", "COL[:FROM[..TO]]", "For scm: match the mean of a column over a window, such as price:1980..1988.", Repeats: true),
        .. Settings(Catalogue.All.Select(m => m.Method)),
    ];

    /// <summary>The columns that scm's predictors need beside the outcome.</summary>
    public IEnumerable<string> PredictorColumns => predictors.Select(p => p.Column).Where(c => !c.Equals(call["outcome"], StringComparison.OrdinalIgnoreCase));

    public static IEnumerable<Flag> Settings(IEnumerable<Method> methods) => Flag.ForSettings(methods.Select(m => (m.Name, (object)m)));

    public static Method[] Named(Call call, string defaults) => [.. (call.List("method") is { Length: > 0 } names ? names : defaults.Split(',')).Select(Catalogue.Find).Distinct()];

    /// <summary>The methods, now that the file's column names and periods are known.</summary>
    public Method[] Methods(PanelBuilder source) => Array.ConvertAll(methods, m => m is not Scm scm ? m : scm with
    {
        Predictors = [.. predictors.Select(p =>
        {
            double[] window = Array.ConvertAll(p.Window?.Split("..") ?? [], end => source.Periods.Required(end, "--predictor"));
            InputException.Unless(window.Length <= 2, $"--predictor needs COL, COL:PERIOD or COL:FROM..TO, not '{p.Column}:{p.Window}'.");
            return new Predictor(source.Sheet.Headers[source.Sheet.Column(p.Column)], window.Length > 0 ? window[0] : null, window.Length > 0 ? window[^1] : null);
        })],
    });

    /// <summary>Columns that were loaded for scm's predictors alone are no covariates of the other methods.</summary>
    public Panel For(Method method, Panel panel)
    {
        string[] extra = [.. PredictorColumns.Except(PanelFlags.CovariateColumns(call), StringComparer.OrdinalIgnoreCase)];
        return method is Scm ? panel : panel.With(panel.Grid with { Covariates = Array.FindAll(panel.Grid.Covariates, c => !extra.Contains(c.Name, StringComparer.OrdinalIgnoreCase)) });
    }
}
