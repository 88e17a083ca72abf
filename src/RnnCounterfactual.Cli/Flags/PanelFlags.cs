using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The flags that find a panel in a file.</summary>
internal static class PanelFlags
{
    public const string GunsExample = "data/guns.csv --unit state --time year --outcome violent --treated law";

    public static readonly Flag<string?> Unit = Flag.Text(
        "unit",
        "COL",
        "The column of unit labels. Leave it out for one series."
    );
    public static readonly Flag<string?> Time = Flag.Text("time", "COL", "The column of periods.");
    public static readonly Flag<string?> Outcome = Flag.Text(
        "outcome",
        "COL",
        "The column of outcomes. For a wide file, a name for them, or the World Bank indicator."
    );

    /// <summary>The same flag, where it may be repeated.</summary>
    public static readonly Flag<string[]> Outcomes = Flag.Repeated(
        Outcome.Name,
        "COL",
        $"{Outcome.Help} Repeat it for several."
    );
    public static readonly Flag<string?> Treated = Flag.Text(
        "treated",
        "COL",
        "A column of 0/1, true/false or yes/no. With --from, it marks the group that is treated from then on."
    );
    public static readonly Flag<Scale?> Transform = Flag.Value<Scale>(
        "transform",
        "Fit the outcome's natural log, or say that it is logged already."
    );
    public static readonly Flag<string?> Start = Flag.Text("start", "PERIOD", "The first period to keep.");
    public static readonly Flag<string?> End = Flag.Text("end", "PERIOD", "The last period to keep.");

    public static readonly Flag<string?> Weights = Flag.Text(
        "weights",
        "COL",
        "A column of weights for units or observations. With --aggregate, 'count' is the number of rows combined."
    );
    public static readonly Flag<string?> Cluster = Flag.Text(
        "cluster",
        "COL",
        "A column that groups the units that were assigned together, such as the state of a county."
    );
    public static readonly Flag<int?> Anticipation = Flag.Whole(
        "anticipation",
        "Keep this many periods before adoption out of every fit, and report their effects apart."
    );

    public static readonly Flag<string[]> Controls = Flag.List(
        "controls",
        "A,B",
        "For one series: the columns of its controls."
    );

    public static readonly Flag<string?> By = Flag.Text(
        "by",
        "COL",
        "A column that is constant within units, such as a region. Effects are also given for each of its values."
    );

    private static readonly Flag<Aggregation?> Aggregate = Flag.Value<Aggregation>(
        "aggregate",
        "Combine several rows of one unit and period."
    );
    private static readonly Flag<string?> FirstTreated = Flag.Text(
        "first-treated",
        "COL",
        "A column of adoption periods; empty, 0, -1 or 9999 means never."
    );
    private static readonly Flag<string?> Never = Flag.Text(
        "never",
        "CODE",
        "The one code in --first-treated that means never, where the usual ones are periods."
    );
    private static readonly Flag<string[]> TreatedUnits = Flag.Repeated(
        "treated-units",
        "A,B",
        "The treated units, with --from."
    );
    public static readonly Flag<string?> From = Flag.Text(
        "from",
        "PERIOD",
        "Their first treated period, or that of one series."
    );
    private static readonly Flag<string[]> Covariates = Flag.Repeated(
        "covariates",
        "A,B|FILE",
        "Columns of covariates, numbers or text, or a file of them with one row for each unit."
    );
    private static readonly Flag<string?> CovariatesFile = Flag.Text(
        "covariates-file",
        "FILE",
        "A file with one row for each unit; --covariates may choose among its columns."
    );
    private static readonly Flag<string[]> ExcludeUnits = Flag.Repeated("exclude-units", "A,B", "Units to leave out.");
    private static readonly Flag<string[]> ExcludePeriods = Flag.List(
        "exclude-periods",
        "P,...",
        "Periods to leave out, such as 2020-12-25, 2020-03..2020-06 or sunday."
    );
    private static readonly Flag<string[]> Categorical = Flag.List(
        "categorical",
        "A,B",
        "Covariates that are categories, though they hold numbers."
    );
    private static readonly Flag<AbsentRows?> Absent = Flag.Value<AbsentRows>(
        "absent",
        "What the outcome is where a unit has no row for a period."
    );
    private static readonly Flag<PanelLayout?> Layout = Flag.Value<PanelLayout>(
        "layout",
        "Whether the table is long (tidy) or wide."
    );

    public enum Scale
    {
        Log,
        Logged,
        None,
    }

    public static Flag[] Treatment => [Treated, FirstTreated, Never, TreatedUnits, From];

    public static Flag[] ForCovariates => [Covariates, CovariatesFile, Categorical];

    /// <summary>The flags that need the panel's columns.</summary>
    public static Flag[] Columns =>
        [
            Unit,
            Time,
            Outcome,
            .. Treatment,
            Transform,
            .. ForCovariates,
            Weights,
            Cluster,
            Aggregate,
            Anticipation,
            Absent,
            ExcludeUnits,
            ExcludePeriods,
            Start,
            End,
            Layout,
        ];

    public static Flag[] All => [.. Columns, .. FileFlags.All];

    public static bool IsLog(Call call) => call.Get(Transform) is Scale.Log or Scale.Logged;

    /// <summary>The file of covariates, under either flag.</summary>
    public static string? UnitFile(Call call) =>
        call.Get(CovariatesFile) ?? (call.Get(Covariates) is [var one] && File.Exists(one) ? one : null);

    /// <summary>Whether a command that takes one series was given one.</summary>
    public static bool IsSeries(Call call) => call.Takes(Controls) && call.Has(Outcome) && !call.Has(Unit);

    public static PanelColumns ColumnsOf(Call call, bool needsTreatment = true)
    {
        if (!call.Has(Unit) && !call.Has(Time) && !call.Has(Outcome))
        {
            string advice = Suggestion.For(FileFlags.Read(call), call.Arguments[0], call)
                ?? "'rnncf inspect FILE' lists them.";
            throw new InputException($"Name the columns with --unit, --time and --outcome. {advice}");
        }
        InputException.Unless(
            !needsTreatment || Treatment.Any(call.Has) || call.Has(DesignFlags.Dose),
            IsSeries(call)
                ? "Say when the treatment began: --from PERIOD, or --treated COL. For a panel, give --unit too."
                : "Say who is treated: --treated COL, --first-treated COL, or --treated-units A,B with --from PERIOD."
        );
        bool namesColumns = call.Has(CovariatesFile) || UnitFile(call) is null;
        string[] covariates = namesColumns ? ValueText.Split(call.Get(Covariates)) : [];
        PanelColumns named = IsSeries(call)
            ? PanelColumns.OfSeries(call.Get(Time), call.Required(Outcome))
            : new PanelColumns(call.Required(Unit), call.Required(Time), call.Required(Outcome));
        return named with
        {
            Controls = call.Get(Controls),
            Treated = call.Get(Treated),
            FirstTreated = call.Get(FirstTreated),
            Never = call.Get(Never),
            TreatedUnits = call.Get(TreatedUnits),
            From = call.Get(From),
            Covariates = [.. covariates.Distinct(StringComparer.OrdinalIgnoreCase)],
            CovariatesFile = UnitFile(call),
            Weights = call.Get(Weights) is { } weights ? WeightColumn(weights) : null,
            Cluster = call.Get(Cluster),
            Subgroups = call.Get(By),
            Exposure = call.Get(DesignFlags.Exposure),
            CrossSections = call.Get(DesignFlags.CrossSections),
            Dose = call.Get(DesignFlags.Dose),
            Eligible = call.Get(DesignFlags.Eligible),
            Aggregate = call.Get(Aggregate),
            Anticipation = call.Get(Anticipation) ?? 0,
            ExcludeUnits = call.Get(ExcludeUnits),
            ExcludePeriods = call.Get(ExcludePeriods),
            Categorical = call.Get(Categorical),
            Absent = call.Get(Absent) ?? AbsentRows.Missing,
            Start = call.Get(Start),
            End = call.Get(End),
            Layout = call.Get(Layout) ?? PanelLayout.Auto,
            Where = call.Get(FileFlags.Where),
            Format = FileFlags.Format(call),
        };
    }

    public static PanelSource Open(Call call, PanelColumns columns) => new(Read(call, columns), columns);

    public static DataFile Read(Call call, PanelColumns columns) =>
        FileFlags.Read(call, [.. new[] { columns.Unit, columns.Time, columns.Outcome }.Where(name => name != "")]);

    /// <summary>The panel, transformed.</summary>
    public static Panel Build(Call call, PanelSource source)
    {
        Panel panel = source.Build();
        call.Progress?.Report(new ProgressStep("fitting", 0, 1));
        return call.Get(Transform) switch
        {
            Scale.Log => panel.Log(),
            Scale.Logged => panel.AsLog(),
            _ => panel,
        };
    }

    /// <summary>A large file takes more room than its panel, and the collector would not free it before the fit needs that.</summary>
    public static void FreeFile(Panel panel)
    {
        const int LargePanel = 5_000_000;
        if ((long)panel.Units.Count * panel.Periods.Count >= LargePanel)
            GC.Collect();
    }

    private static string WeightColumn(string text)
    {
        bool isForSeries =
            text.Split('=') is [_, .., var last]
            && double.TryParse(last, System.Globalization.CultureInfo.InvariantCulture, out _);
        InputException.Unless(
            !isForSeries,
            $"--weights takes a column, and got '{text}'. To weight a series of a hierarchy, use --weight SERIES=X."
        );
        return text;
    }
}
