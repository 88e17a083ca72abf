namespace RnnCounterfactual.Tests;

public enum PanelKind
{
    Plain,
    Counts,
    Dose,
    Triple,
    People,
    TripleOfPeople,
}

[Flags]
public enum Untidy
{
    None = 0,
    Gaps = 1,
    Weights = 2,
    Covariates = 4,
    Subgroups = 8,
    Anticipation = 16,
    ExcludedPeriod = 32,
    RepeatedRows = 64,
    Logs = 128,
    All = 255,
}

/// <summary>
/// A file with next to no noise and a planted effect: 5 in levels, or 20% for counts and logs. Units differ tenfold in
/// size, and under gaps the large ones come late or leave early. A triple difference also has shocks to each place, and
/// places differ in their eligible share. Every treated unit has controls of its own size.
/// </summary>
internal sealed class PlantedPanel
{
    public const int Periods = 16;

    private const int Places = 16;
    private const int Excluded = 3;
    private const double Effect = 5;
    private const double Ratio = 1.2;
    private static readonly double[] Sizes = [60, 110, 400, 900];

    private readonly List<object?[]> rows = [];
    private readonly List<TreatedCell> treated = [];
    private readonly Rng rng;
    private readonly double[] common;

    /// <param name="kind">The design.</param>
    /// <param name="untidy">The complications. Those that mean nothing for the design are dropped.</param>
    /// <param name="seed">The seed.</param>
    /// <param name="movement">How far the path that all units share moves from period to period, in logs.</param>
    public PlantedPanel(PanelKind kind, Untidy untidy, int seed, double movement = 0.05)
    {
        Kind = kind;
        Untidy meaningless = kind switch
        {
            PanelKind.Counts => Untidy.Logs,
            PanelKind.Dose => Untidy.Anticipation,
            PanelKind.People or PanelKind.TripleOfPeople => Untidy.RepeatedRows,
            _ => Untidy.None,
        };
        Untidy = untidy & ~meaningless;
        rng = new Rng(seed);
        common = Array.ConvertAll(rng.Normals(Periods + 1), shock => movement * shock);
        for (int place = 0; place < Places; place++)
            AddPlace(place);
    }

    public PanelKind Kind { get; }

    public Untidy Untidy { get; }

    public bool IsInRatios => Kind == PanelKind.Counts || Has(Untidy.Logs);

    public PanelColumns Columns =>
        new(Kind == PanelKind.TripleOfPeople ? "place" : "unit", "time", "y")
        {
            FirstTreated = Kind == PanelKind.Dose ? null : "adoption",
            Dose = Kind == PanelKind.Dose ? "dose" : null,
            Exposure = Kind == PanelKind.Counts ? "exposure" : null,
            Eligible = IsTriple ? "eligible" : null,
            Cluster = Kind == PanelKind.Triple ? "place" : null,
            CrossSections = HasPeople,
            Weights = Has(Untidy.Weights) ? "weight" : null,
            Covariates = Has(Untidy.Covariates) ? ["age"] : [],
            Subgroups = Has(Untidy.Subgroups) ? "size" : null,
            Anticipation = Has(Untidy.Anticipation) ? 1 : 0,
            ExcludePeriods = Has(Untidy.ExcludedPeriod) ? [$"{Excluded}"] : [],
            Aggregate = Has(Untidy.RepeatedRows) ? Aggregation.Mean : null,
        };

    /// <summary>The same columns on the command line.</summary>
    public string Flags
    {
        get
        {
            PanelColumns own = Columns;
            (string Flag, string? Value)[] flags =
            [
                ("unit", own.Unit),
                ("time", own.Time),
                ("outcome", own.Outcome),
                ("first-treated", own.FirstTreated),
                ("dose", own.Dose),
                ("exposure", own.Exposure),
                ("eligible", own.Eligible),
                ("cluster", own.Cluster),
                ("cross-sections", own.CrossSections ? "" : null),
                ("weights", own.Weights),
                ("covariates", own.Covariates.SingleOrDefault()),
                ("by", own.Subgroups),
                ("anticipation", own.Anticipation > 0 ? "1" : null),
                ("exclude-periods", own.ExcludePeriods.SingleOrDefault()),
                ("aggregate", own.Aggregate is null ? null : "mean"),
                ("transform", Has(Untidy.Logs) ? "log" : null),
            ];
            return string.Join(
                ' ',
                flags.Where(own => own.Value is not null).Select(own => $"--{own.Flag} {own.Value}")
            );
        }
    }

    private bool IsTriple => Kind is PanelKind.Triple or PanelKind.TripleOfPeople;

    private bool HasPeople => Kind is PanelKind.People or PanelKind.TripleOfPeople;

    /// <summary>A random half of the complications.</summary>
    public static Untidy Mixed(int seed) => (Untidy)(int)(new Rng(seed, 1).Uniform() * ((int)Untidy.All + 1));

    public bool Has(Untidy complication) => Untidy.HasFlag(complication);

    public string Csv() =>
        Table.Of("", "unit,place,time,y,adoption,eligible,dose,exposure,weight,age,size", rows, row => row).ToCsv();

    public Panel Panel()
    {
        DataFile file = DataFile.Read(System.Text.Encoding.UTF8.GetBytes(Csv()), "planted", new FileFormat());
        Panel panel = new PanelSource(file, Columns).Build();
        return Has(Untidy.Logs) ? panel.Log() : panel;
    }

    /// <summary>The mean effect on the scale of the fit, over the treated cells of a subgroup or of all.</summary>
    public double Att(string? subgroup = null)
    {
        TreatedCell[] cells = [.. treated.Where(cell => subgroup is null || cell.Subgroup == subgroup)];
        return Has(Untidy.Logs)
            ? Math.Log(Ratio)
            : cells.Sum(cell => cell.Weight * cell.Gain) / cells.Sum(cell => cell.Weight);
    }

    public double Total => treated.Sum(cell => cell.Gain);

    public override string ToString() => $"{Kind} with {Untidy}";

    private void AddPlace(int place)
    {
        int adoption = (place % 4) switch
        {
            0 => 11,
            1 => 13,
            _ => 0,
        };
        double[] path = Array.ConvertAll(common, shared => shared + (IsTriple ? 0.05 * rng.Normal() : 0));
        int eligible = IsTriple ? 1 + place % 3 : Sizes.Length;
        for (int member = 0; member < Sizes.Length; member++)
            AddUnit(place, member, member < eligible, adoption, path);
    }

    private void AddUnit(int place, int member, bool isEligible, int adoption, double[] path)
    {
        double level = Sizes[(member + place / 4) % Sizes.Length];
        string size = level > 200 ? "large" : "small";
        double weight = Has(Untidy.Weights) ? 1 + 8 * rng.Uniform() : 1;
        double age = 40 * rng.Uniform();

        // Each place keeps its last unit, so that a triple difference always has someone to compare with.
        bool comesAndGoes = Has(Untidy.Gaps) && size == "large" && member < Sizes.Length - 1;
        var (first, last) =
            !comesAndGoes ? (1, Periods)
            : rng.Chance(0.5) ? (1, Periods - 2)
            : (5, Periods);

        // People of one kind in one place are one unit, so their sizes must be a covariate's doing or alike.
        level = Kind == PanelKind.TripleOfPeople ? (isEligible ? 60 : 400) + 30 * place : level;
        for (int t = first; t <= last; t++)
        {
            bool isTreated = isEligible && adoption > 0 && t >= adoption;
            double exposure = Kind == PanelKind.Counts ? 0.5 + rng.Uniform() : 1;
            double untreated = IsInRatios ? exposure * level * Math.Exp(path[t]) : level + 100 * path[t];
            double gain =
                !isTreated ? 0
                : IsInRatios ? (Ratio - 1) * untreated
                : Effect;
            int count =
                HasPeople ? (Has(Untidy.Gaps) && isTreated && size == "large" ? 5 : 2)
                : Has(Untidy.RepeatedRows) ? 1 + (int)(3 * rng.Uniform())
                : 1;
            for (int row = 0; row < count; row++)
            {
                double y = untreated + gain + 1e-4 * rng.Normal();
                double dose = 0.1 * (1 + place / 8) + (isTreated ? 1 : 0);
                rows.Add([
                    $"u{place}-{member}",
                    place,
                    t,
                    y,
                    adoption,
                    isEligible ? 1 : 0,
                    dose,
                    exposure,
                    weight,
                    age,
                    size,
                ]);
                if (isTreated && (HasPeople || row == 0))
                    treated.Add(
                        new TreatedCell(size, gain, HasPeople || !Has(Untidy.Weights) ? weight : count * weight)
                    );
            }
        }
    }

    /// <summary>A treated cell, or in a survey a treated person.</summary>
    private sealed record TreatedCell(string Subgroup, double Gain, double Weight);
}
