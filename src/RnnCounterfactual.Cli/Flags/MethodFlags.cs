using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The chosen methods, with their settings.</summary>
internal sealed class MethodFlags
{
    public static readonly Flag<string[]> Names = Flag.List("method", "M[,M...]", "");
    public static readonly Flag<Imputation?> Impute = Flag.Value<Imputation>(
        "impute",
        "How to fill gaps in untreated outcomes. Default: two-way, where a method needs it."
    );

    private static readonly Flag<string[]> Predictors = Flag.Repeated(
        "predictor",
        "COL[:FROM[..TO]]",
        "For scm: match the mean of a column over a window, such as price:1980..1988."
    );

    private readonly Call call;
    private readonly Method[] methods;
    private readonly (string Column, string? Window)[] predictors;

    /// <param name="call">The call.</param>
    /// <param name="chosen">The methods, before their settings.</param>
    /// <param name="others">Anything else in the command that takes settings.</param>
    public MethodFlags(Call call, IEnumerable<Method> chosen, params object[] others)
    {
        this.call = call;
        Method WithSettings(Method method) =>
            SettingFlags.Apply(method, call) with
            {
                Seed = call.Get(Flag.Seed) ?? method.Seed,
                Impute = call.Get(Impute) ?? method.Impute,
            };
        methods = [.. chosen.Select(WithSettings)];
        predictors = Array.ConvertAll(call.Get(Predictors), SplitPredictor);

        string names = Wording.List(methods.Select(method => method.Name));
        call.Refuse(
            $"is not a setting of {names}. 'rnncf methods' lists each method's settings.",
            SettingFlags.Unused(Settings(Catalogue.Methods), [.. methods, .. others])
        );
        bool hasVaryingBase = methods.Any(method => method is CallawaySantanna { Base: BasePeriod.Varying });
        if (hasVaryingBase && call.Has(DesignFlags.Eligible))
            call.Refuse(
                "does not apply to a triple difference, which compares with the last untreated period.",
                Settings(Catalogue.Methods).Where(flag => flag.Name == "base")
            );
        if (!methods.Any(method => method is Scm))
            call.Refuse("applies to the method scm only.", Predictors);
        if (!methods.Any(method => method.TakesCovariates()))
            call.Refuse(
                $"would have no effect on {names}. 'rnncf methods' says which methods take covariates.",
                PanelFlags.ForCovariates
            );
    }

    public static IEnumerable<Flag> All(string defaults) =>
        [
            Names with
            {
                Help = $"The methods; 'rnncf methods' lists them. Default: {defaults}.",
            },
            Flag.Seed,
            Impute,
            Predictors,
            .. Settings(Catalogue.Methods),
        ];

    public static IEnumerable<Flag> Settings(IEnumerable<Method> methods) =>
        SettingFlags.Of(methods, method => method.Name);

    public static Method[] Named(Call call, string defaults)
    {
        string[] names = call.Get(Names) is { Length: > 0 } given ? given : defaults.Split(',');
        return [.. names.Select(Catalogue.Find).Distinct()];
    }

    /// <summary>Opens the file, with the columns that scm's predictors need.</summary>
    public PanelSource Open(bool needsTreatment = true) => Open(PanelFlags.ColumnsOf(call, needsTreatment));

    /// <summary>The same, for columns that a command has settled itself.</summary>
    public PanelSource Open(PanelColumns columns) => PanelFlags.Open(call, WithPredictors(columns));

    /// <summary>Opens the file once, for each of the outcomes.</summary>
    public PanelSource[] OpenOutcomes()
    {
        PanelColumns columns = PanelFlags.ColumnsOf(call);
        DataFile file = PanelFlags.Read(call, columns);
        return Array.ConvertAll(call.Get(PanelFlags.Outcomes), outcome => new PanelSource(
            file,
            WithPredictors(columns with { Outcome = outcome })
        ));
    }

    private PanelColumns WithPredictors(PanelColumns columns)
    {
        IEnumerable<string> matched = predictors
            .Select(predictor => predictor.Column)
            .Except([columns.Outcome], StringComparer.OrdinalIgnoreCase);
        return columns with { Predictors = [.. matched] };
    }

    /// <summary>The methods, now that the file's column names and periods are known.</summary>
    public Method[] Methods(PanelSource source)
    {
        Predictor[] resolved = Array.ConvertAll(predictors, predictor =>
            Resolve(predictor.Column, predictor.Window, source)
        );
        return Array.ConvertAll(methods, method => method is Scm scm ? scm with { Predictors = resolved } : method);
    }

    private static (string Column, string? Window) SplitPredictor(string text)
    {
        int colon = text.LastIndexOf(':');
        return colon > 0 ? (text[..colon].Trim(), text[(colon + 1)..]) : (text.Trim(), null);
    }

    private static Predictor Resolve(string column, string? window, PanelSource source)
    {
        string header = source.Rows.Header(column);
        Predictor Between(string first, string last) =>
            new(header, source.Position(first, "--predictor"), source.LastPosition(last, "--predictor"));
        return (window?.Split("..") ?? []) switch
        {
            [] => new Predictor(header),
            [var only] => Between(only, only),
            [var first, var last] => Between(first, last),
            _ => throw ValueText.Needs(Predictors.Name, "COL, COL:PERIOD or COL:FROM..TO", $"{column}:{window}"),
        };
    }
}
