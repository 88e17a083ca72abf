namespace RnnCounterfactual;

/// <summary>
/// Where a table keeps each part of a panel. Give the treatment in one way: <see cref="Treated"/>,
/// <see cref="FirstTreated"/>, or <see cref="TreatedUnits"/> with <see cref="From"/>. Column names match in any case.
/// </summary>
/// <param name="Unit">The column of unit labels.</param>
/// <param name="Time">The column of periods, or a year column and a month column with a comma between them.</param>
/// <param name="Outcome">
/// The column of outcomes. In a wide layout, a name for them, or the World Bank indicator to take.
/// </param>
public sealed record PanelColumns(string Unit, string Time, string Outcome)
{
    /// <summary>For one series: the columns of its controls, each in units of its own.</summary>
    public IReadOnlyList<string> Controls { get; init; } = [];

    /// <summary>Whether the table is one series, and has no column of units.</summary>
    public bool IsSeries => Unit == "";

    /// <summary>The columns of one series. Give its date by <see cref="From"/> or <see cref="Treated"/>.</summary>
    /// <param name="time">The column of periods; null if the rows are the periods 1, 2 and so on.</param>
    /// <param name="outcome">The column of outcomes.</param>
    public static PanelColumns OfSeries(string? time, string outcome) => new("", time ?? "", outcome);

    /// <summary>A column of 0/1, true/false or yes/no. With <see cref="From"/>, it marks the group that is treated then.</summary>
    public string? Treated { get; init; }

    /// <summary>A column of adoption periods, in which empty or 0 means never.</summary>
    public string? FirstTreated { get; init; }

    /// <summary>
    /// The one code in <see cref="FirstTreated"/> that means never, beside an empty cell. By default 0, -1, 9999 and a
    /// zero date do.
    /// </summary>
    public string? Never { get; init; }

    /// <summary>The units that are treated from <see cref="From"/> on.</summary>
    public IReadOnlyList<string> TreatedUnits { get; init; } = [];

    /// <summary>The first treated period of <see cref="TreatedUnits"/>, or of the group in <see cref="Treated"/>.</summary>
    public string? From { get; init; }

    /// <summary>
    /// A column of weights, by unit or by cell. With <see cref="Aggregate"/>, "count" stands for each cell's number of
    /// rows.
    /// </summary>
    public string? Weights { get; init; }

    /// <summary>A column that groups the units that were assigned to treatment together.</summary>
    public string? Cluster { get; init; }

    /// <summary>A column that is constant within units. Effects are also given for each of its values.</summary>
    public string? Subgroups { get; init; }

    /// <summary>A column that a count is in proportion to, such as the population.</summary>
    public string? Exposure { get; init; }

    /// <summary>A column of amounts of treatment, in place of the other ways to give it.</summary>
    public string? Dose { get; init; }

    /// <summary>For a triple difference, a column that marks the eligible units. <see cref="Cluster"/> is their place.</summary>
    public string? Eligible { get; init; }

    /// <summary>Whether each row is a person who is seen once, and <see cref="Unit"/> is their place.</summary>
    public bool CrossSections { get; init; }

    /// <summary>How several rows of one unit and period become one cell. By default they are refused.</summary>
    public Aggregation? Aggregate { get; init; }

    /// <summary>How many periods before treatment to keep out of every fit.</summary>
    public int Anticipation { get; init; }

    /// <summary>
    /// Columns of covariates, in the table or in <see cref="CovariatesFile"/>. Text, a factor and labelled codes are categories.
    /// </summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>The covariates that are categories, though they hold numbers.</summary>
    public IReadOnlyList<string> Categorical { get; init; } = [];

    /// <summary>
    /// A file with one row for each unit. All its other columns are covariates, unless <see cref="Covariates"/> names
    /// some of them.
    /// </summary>
    public string? CovariatesFile { get; init; }

    /// <summary>Further columns for a synthetic control's predictors. No method adjusts for them.</summary>
    public IReadOnlyList<string> Predictors { get; init; } = [];

    /// <summary>Units to leave out.</summary>
    public IReadOnlyList<string> ExcludeUnits { get; init; } = [];

    /// <summary>Periods to leave out: single ones, ranges such as "2020-03..2020-06", and weekdays such as "sunday".</summary>
    public IReadOnlyList<string> ExcludePeriods { get; init; } = [];

    /// <summary>What a unit and period without a row means.</summary>
    public AbsentRows Absent { get; init; }

    /// <summary>The first period to keep.</summary>
    public string? Start { get; init; }

    /// <summary>The last period to keep.</summary>
    public string? End { get; init; }

    /// <summary>Keeps only the rows in which each of these columns has the given value.</summary>
    public IReadOnlyDictionary<string, string> Where { get; init; } = new Dictionary<string, string>();

    /// <summary>Whether the table is long or wide.</summary>
    public PanelLayout Layout { get; init; }

    /// <summary>The separator, decimal mark, encoding, date order or sheet, where the file leaves them open.</summary>
    public FileFormat Format { get; init; } = new();

    /// <summary>The columns that have a role, other than the time and the outcome.</summary>
    internal IEnumerable<string> Names()
    {
        string?[] roles = [Unit, Treated, FirstTreated, Weights, Cluster, Subgroups, Exposure, Dose, Eligible];
        return [.. roles.OfType<string>(), .. Covariates, .. Predictors, .. Where.Keys];
    }

    /// <summary>What these choices leave out or combine, as sentences for a paper.</summary>
    internal IEnumerable<string> Preparation()
    {
        if (Where.Count > 0)
            yield return $"We keep the rows in which {Wording.And(Where.Select(own => $"{own.Key} is {own.Value}"))}.";
        if (ExcludeUnits.Count > 0)
            yield return $"We exclude {Wording.List(ExcludeUnits)}.";
        if (ExcludePeriods.Count > 0)
            yield return $"We exclude the periods {Wording.List(ExcludePeriods)}.";
        if (Aggregate is { } how)
            yield return $"The outcome is the {Wording.Kebab(how.ToString())} of the rows of each unit and period.";
        if (Absent == AbsentRows.Zero)
            yield return "Where a unit has no row for a period, its outcome is zero.";
    }
}
