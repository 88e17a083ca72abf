using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// Units by periods: outcomes with gaps, the treatment, and covariates. It is immutable, and valid once built.
/// </summary>
public sealed class Panel
{
    // Beyond this size, sums of squares overflow.
    private const double LargestValue = 1e100;

    internal Panel(Grid grid, IReadOnlyList<string>? warnings = null, bool isLog = false)
    {
        Grid = grid;
        Warnings = warnings ?? [];
        IsLog = isLog;
    }

    /// <summary>The unit labels.</summary>
    public IReadOnlyList<string> Units => Grid.Units.AsReadOnly();

    /// <summary>The periods, in order.</summary>
    public IReadOnlyList<Period> Periods => Grid.Periods.AsReadOnly();

    /// <summary>What the weights are called; null if all cells count alike.</summary>
    public string? WeightName => Grid.Weights?.Name;

    /// <summary>What the clusters are called; null if every unit is its own.</summary>
    public string? ClusterName => Grid.People?.Clusters?.Name ?? Grid.Clusters?.Name;

    /// <summary>How many periods before treatment are kept out of every fit.</summary>
    public int Anticipation => Grid.Anticipation;

    /// <summary>The names of the covariates.</summary>
    public IReadOnlyList<string> Covariates => [.. Grid.Covariates.Select(covariate => covariate.Name)];

    /// <summary>What the outcome is called.</summary>
    public string OutcomeName => Grid.OutcomeName;

    /// <summary>Whether the outcomes are natural logs, by <see cref="Log"/> or <see cref="AsLog"/>.</summary>
    public bool IsLog { get; }

    /// <summary>What was assumed or left out while the panel was built.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal Grid Grid { get; }

    /// <summary>Whether this is one series, with any controls in units of their own.</summary>
    public bool IsSeries => Grid.IsSeries;

    /// <summary>What a period is called: a day, a week or a month where the calendar tells.</summary>
    internal string PeriodNoun => Cadence.Of(Grid).Noun;

    /// <summary>The outcome as it is fitted, for an axis or a heading.</summary>
    internal string OutcomeLabel =>
        IsLog && !(Grid.ComesInLogs && LogNames.Suggests(OutcomeName)) ? $"log {OutcomeName}" : OutcomeName;

    /// <summary>The outcome in its own units, with any log undone.</summary>
    internal string LevelName =>
        !Grid.ComesInLogs ? OutcomeName
        : LogNames.Base(OutcomeName) is (2 or 10) and var logBase ? $"{logBase}^{OutcomeName}"
        : $"exp({OutcomeName})";

    /// <summary>Whether the outcome is named like a log, and not marked as one.</summary>
    internal bool LooksLogged => !IsLog && LogNames.Suggests(OutcomeName);

    /// <summary>Builds a panel from arrays of units by periods. NaN marks a missing outcome.</summary>
    public static Panel FromArrays(
        IReadOnlyList<string> units,
        IReadOnlyList<Period> periods,
        double[,] outcomes,
        bool[,] treated,
        string outcomeName = "outcome"
    )
    {
        InputException.Unless(units.Count > 0 && periods.Count > 0, "A panel needs at least one unit and one period.");
        if (units.CountBy(unit => unit).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw new InputException($"The unit '{twice}' appears twice. Give each unit its own label.");
        CheckShape("treatment", treated, units.Count, periods.Count);
        CheckShape(outcomeName, outcomes, units.Count, periods.Count);
        void Fill(int unit, bool[] schedule)
        {
            for (int t = 0; t < schedule.Length; t++)
                schedule[t] = treated[unit, t];
        }
        return Of(
            [.. units],
            [.. periods],
            Matrix.Of(outcomes),
            Grid.Schedules(units.Count, periods.Count, Fill),
            outcomeName
        );
    }

    /// <summary>
    /// Builds a panel of one series, which is treated from a period on. Periods whose positions are times in years, such
    /// as 2005.25, give it its seasons.
    /// </summary>
    /// <param name="name">What the outcome is called.</param>
    /// <param name="periods">The periods, in order.</param>
    /// <param name="outcomes">The series. NaN marks a gap.</param>
    /// <param name="firstTreated">The position of the first treated period.</param>
    public static Panel FromSeries(
        string name,
        IReadOnlyList<Period> periods,
        IReadOnlyList<double> outcomes,
        int firstTreated
    )
    {
        bool[,] treated = new bool[1, periods.Count];
        for (int t = Math.Max(0, firstTreated); t < periods.Count; t++)
            treated[0, t] = true;
        Panel panel = FromArrays(
            [name],
            periods,
            Matrix
                .OfRows([
                    [.. outcomes],
                ])
                .ToArray(),
            treated,
            name
        );
        return panel.With(panel.Grid with { IsSeries = true });
    }

    /// <summary>Adds a control to one series. It may be in any units, and the treatment must not move it.</summary>
    public Panel WithControl(string name, IReadOnlyList<double> values)
    {
        InputException.Unless(
            Grid is { IsSeries: true, Covariates: [], Weights: null },
            "Only one series, without covariates or weights, takes controls in units of their own."
        );
        InputException.Unless(
            !Units.Contains(name),
            name == OutcomeName
                ? $"The outcome '{name}' cannot also be a control."
                : $"The control '{name}' is given twice."
        );
        Matrix control = Checked(
            name,
            Matrix
                .OfRows([
                    [.. values],
                ])
                .ToArray(),
            [name],
            Periods
        );
        return With(
            Grid with
            {
                Units = [.. Units, name],
                Outcomes = new Matrix(Units.Count + 1, Periods.Count, [.. Grid.Outcomes.Data, .. control.Data]),
                Treated = [.. Grid.Treated, new bool[Periods.Count]],
                UnseenTreated = Grid.UnseenTreated is null ? null : [.. Grid.UnseenTreated, 0],
                LaterAdoptions = null,
            }
        );
    }

    /// <summary>An outcome, by position; NaN if it is missing.</summary>
    public double Outcome(int unit, int period) => Grid.Outcomes[unit][period];

    /// <summary>Whether a cell is treated, by position.</summary>
    public bool IsTreated(int unit, int period) => Grid.Treated[unit][period];

    /// <summary>A unit's first treated period, by position; the number of periods if it is never treated.</summary>
    public int Adoption(int unit) => Grid.Adoption(unit);

    /// <summary>A covariate's value, by position; NaN if it is missing.</summary>
    public double Covariate(string name, int unit, int period) => CovariateNamed(name).Values[unit][period];

    /// <summary>Adds a covariate that varies over units and periods. NaN marks a gap.</summary>
    public Panel WithCovariate(string name, double[,] values) => WithCovariate(name, values, category: null);

    /// <summary>Adds a covariate with one value for each unit label.</summary>
    public Panel WithCovariate(string name, IReadOnlyDictionary<string, double> byUnit) =>
        WithCovariate(name, Constant(ForEachUnit($"covariate '{name}'", byUnit)));

    /// <summary>Adds a covariate of text, as an indicator for each value but the first. Null marks a gap.</summary>
    public Panel WithCategory(string name, string?[,] values)
    {
        CheckShape(name, values, Units.Count, Periods.Count);
        Panel panel = this;
        foreach (var (level, cells, category) in Categories.Indicators(name, [.. values.Cast<string?>()]))
            panel = panel.WithCovariate(level, new Matrix(Units.Count, Periods.Count, cells).ToArray(), category);
        return panel;
    }

    /// <summary>
    /// Weights each cell, in every average of effects and in the fits that pool units. A cell of weight zero counts as
    /// missing.
    /// </summary>
    /// <exception cref="InputException">A weight is negative, an outcome has none, or all are zero.</exception>
    public Panel WithWeights(string name, double[,] values)
    {
        var (grid, warnings) = CellWeights.Apply(Grid, name, Checked(name, values, Units, Periods));
        return With(grid, warnings);
    }

    /// <summary>Weights each unit, by its label.</summary>
    public Panel WithWeights(string name, IReadOnlyDictionary<string, double> byUnit) =>
        WithWeights(name, Constant(ForEachUnit($"weight '{name}'", byUnit)));

    /// <summary>
    /// Groups the units that were assigned to treatment together. Placebos, resamples and folds then keep each group
    /// whole.
    /// </summary>
    public Panel WithClusters(string name, IReadOnlyDictionary<string, string> byUnit)
    {
        string[] labels = ForEachUnit($"cluster '{name}'", byUnit);
        int count = labels.Distinct().Count();
        InputException.Unless(
            count > 1 || labels.Length == 1,
            $"All units are in one cluster of '{name}', which leaves no other to compare it with."
        );
        return With(Grid with { Clusters = count < labels.Length ? new Clusters(name, labels) : null });
    }

    /// <summary>
    /// Divides the units by a trait, such as their region. Effects are then also given for each value.
    /// </summary>
    public Panel WithSubgroups(string name, IReadOnlyDictionary<string, string> byUnit) =>
        With(Grid with { Subgroups = new Clusters(name, ForEachUnit($"subgroup '{name}'", byUnit)) });

    /// <summary>Keeps some periods before treatment out of every fit. Their effects are reported apart.</summary>
    public Panel WithAnticipation(int periods)
    {
        InputException.Unless(
            periods >= 0 && periods < Periods.Count,
            $"The anticipation must be from 0 to {Periods.Count - 1} periods in this panel; it is {periods}."
        );
        return WithoutLaterAnticipation(Grid with { Anticipation = periods });
    }

    /// <summary>Adds a column that a synthetic control's predictors may name, and that no method adjusts for.</summary>
    public Panel WithPredictor(string name, double[,] values)
    {
        var predictor = new Variable(name, Checked(name, values, Units, Periods));
        return With(Grid with { Predictors = [.. Grid.Predictors, predictor] });
    }

    /// <summary>The panel with the natural log of the outcome.</summary>
    public Panel Log()
    {
        if (Grid.People is { } people)
            return InLogs(people);

        Matrix levels = Matrix.Of(Units.Count, Periods.Count, (i, t) => IsOutcome(i) ? Grid.Outcomes[i, t] : 1);
        int fault = Array.FindIndex(levels.Data, y => y <= 0);
        if (fault >= 0)
        {
            int inPeriod = levels.Column(fault % Periods.Count).Count(y => y <= 0);
            bool blamesPeriod = Grid.IsSeries || 2 * inPeriod > Units.Count;
            string culprit =
                Grid.IsSeries ? "period"
                : blamesPeriod ? $"period, in which {inPeriod} units have no positive value"
                : "unit";
            throw new InputException(
                $"Cannot take the log of {Wording.Short(Grid.Outcomes.Data[fault])}, the value of "
                    + $"'{OutcomeName}' for {Grid.Describe(fault)}. The log needs positive values: "
                    + $"drop the transform, or exclude that {culprit}. Without the transform, the effect is still given in "
                    + "percent of the counterfactual (percent_effect). For counts with zeros, use the method poisson, or in a regression the family poisson."
            )
            {
                Setting = blamesPeriod ? "exclude-periods" : "exclude-units",
            };
        }
        Matrix logs = Matrix.Of(Units.Count, Periods.Count, (i, t) =>
            IsOutcome(i) ? Math.Log(levels[i, t]) : Grid.Outcomes[i, t]
        );
        return new Panel(Grid with { Outcomes = logs }, Warnings, isLog: true);
    }

    /// <summary>
    /// The same outcomes, marked as logs already, so that effects are also worded in percent. They are natural logs,
    /// unless the outcome's name says log10 or log2. Those are converted.
    /// </summary>
    public Panel AsLog()
    {
        InputException.Unless(
            !Grid.HasImpliedZeros,
            $"A zero has no log, so an absent row of the log '{OutcomeName}' cannot count as zero. Drop the setting 'absent', or give the outcome in levels."
        );
        Grid logs = Grid with { ComesInLogs = true };
        if (LogNames.Base(OutcomeName) is not ((2 or 10) and var logBase))
            return new(logs, Warnings, isLog: true);

        double factor = Math.Log(logBase);
        Matrix natural = Grid.Outcomes.ScaleRows(Vec.Of(Units.Count, unit => IsOutcome(unit) ? factor : 1));
        Survey? people = Grid.People is { } own
            ? own with
            {
                Outcomes = Array.ConvertAll(own.Outcomes, y => factor * y),
            }
            : null;
        string converted =
            $"By its name, '{OutcomeName}' is a log in base {logBase}. It is converted to a natural log, so effects are in natural log points.";
        return new(
            (logs with { Outcomes = natural, People = people }).Noting(converted),
            [.. Warnings, converted],
            isLog: true
        );
    }

    /// <summary>The panel without the named units.</summary>
    public Panel Without(params IEnumerable<string> units)
    {
        HashSet<int> excluded = [.. units.Select(IndexOf)];
        InputException.Unless(excluded.Count < Units.Count, "Every unit is excluded.");
        int[] kept = Vec.Where(Units.Count, i => !excluded.Contains(i));
        string names = Wording.List(Grid.Units.Pick([.. excluded]).InLabelOrder(unit => unit));
        Grid rest = Grid.PickUnits(kept) with
        {
            LacksTreatedCells = Grid.LacksTreatedCells || !excluded.All(Grid.IsControl),
        };
        return With(rest.Noting(excluded.Count > 0 ? [$"We exclude {names}."] : []));
    }

    /// <summary>The panel between two positions on the time axis, both included.</summary>
    public Panel Between(double first, double last)
    {
        int[] kept = Vec.Where(Periods.Count, t =>
            Grid.Periods[t].Position >= first && Grid.Periods[t].Position <= last
        );
        InputException.Unless(
            kept.Length > 0,
            $"No period lies in that range. The panel runs from {Periods[0]} to {Periods[^1]}."
        );
        int end = kept[^1] + 1;
        int? PeriodsLater(int unit) =>
            Grid.IsControl(unit) ? Grid.LaterAdoptions?[unit] + Periods.Count - end
            : Grid.Adoption(unit) >= end ? Grid.Adoption(unit) - end
            : null;
        return WithoutLaterAnticipation(
            Grid.PickPeriods(kept) with
            {
                LaterAdoptions = Vec.Of(Units.Count, PeriodsLater),
            }
        );
    }

    /// <summary>
    /// The units that have an untreated observation, in an order that their data decide. The warnings name the others.
    /// </summary>
    /// <exception cref="InputException">No unit is treated, or none can be compared with a treated one.</exception>
    public Panel Usable() => UsableUnits.Of(this);

    /// <summary>What an estimator may see: the usable units, with their treated outcomes erased.</summary>
    public UntreatedPanel Untreated() => new(Usable().Grid);

    /// <summary>The outcome, and the panel's size.</summary>
    public override string ToString() =>
        $"{OutcomeLabel}: {Wording.Count(Units.Count, "unit")} ({Grid.TreatedUnits().Length} treated), "
        + $"{Period.Span(Periods[0], Periods[^1])}";

    /// <summary>A panel on arrays of the right shapes, which it keeps. The units are distinct.</summary>
    internal static Panel Of(string[] units, Period[] periods, Matrix outcomes, bool[][] treated, string outcomeName)
    {
        for (int t = 0; t < periods.Length; t++)
        {
            bool rises = t == 0 || periods[t].Position > periods[t - 1].Position;
            InputException.Unless(
                double.IsFinite(periods[t].Position) && rises,
                $"Periods must be finite and rise strictly, and '{periods[t]}' does not."
            );
        }
        var spacing = new Spacing([.. periods.Select(period => period.Position)]);
        var grid = new Grid(units, periods, Checked(outcomeName, outcomes, units, periods), treated, [], outcomeName);
        return new Panel(grid with { Places = spacing.IsRegular && spacing.FirstGap >= 0 ? spacing.Places : null });
    }

    internal int IndexOf(string unit)
    {
        int position = Array.IndexOf(Grid.Units, unit);
        return position >= 0 ? position : throw new InputException(Wording.Unknown("unit", unit, Grid.Units));
    }

    internal Variable CovariateNamed(string name) =>
        Array.Find(Grid.Covariates, covariate => covariate.Name == name)
        ?? throw new InputException(Wording.Unknown("covariate", name, Covariates));

    internal Panel With(Grid grid, params IEnumerable<string> warnings) => new(grid, [.. Warnings, .. warnings], IsLog);

    internal Panel WithCovariate(string name, double[,] values, Category? category)
    {
        InputException.Unless(
            name != OutcomeName,
            $"The outcome '{name}' cannot also be a covariate: its treated values would leak into the fit."
        );
        InputException.Unless(!Covariates.Contains(name), $"The covariate '{name}' is given twice.");
        var covariate = new Variable(name, Checked(name, values, Units, Periods)) { Category = category };
        return With(Grid with { Covariates = [.. Grid.Covariates, covariate] });
    }

    /// <summary>False for a series' controls, which are in units of their own and stay so under a transform.</summary>
    private bool IsOutcome(int unit) => !Grid.IsSeries || Units[unit] == OutcomeName;

    /// <summary>The cells become means of the people's logs.</summary>
    private Panel InLogs(Survey people)
    {
        int fault = Array.FindIndex([.. people.Rows.SelectMany(place => place)], rows =>
            rows.Any(row => people.Outcomes[row] <= 0)
        );
        if (fault >= 0)
            throw new InputException(
                $"Cannot take the log of '{OutcomeName}', which is zero or less for someone in {Grid.Describe(fault)}. "
                    + "Drop the setting 'transform'. For counts with zeros, use the method poisson, or in a regression the family poisson."
            );
        Survey logged = people with { Outcomes = Array.ConvertAll(people.Outcomes, y => Math.Log(y)) };
        Matrix means = logged.Means(logged.Outcomes);
        Matrix kept = Matrix.Of(means.Rows, means.Columns, (i, t) => Grid.IsObserved(i, t) ? means[i, t] : double.NaN);
        return new Panel(Grid with { People = logged, Outcomes = kept }, Warnings, isLog: true);
    }

    /// <summary>A unit that adopts just after the panel's end already reacts within it, and is no control there.</summary>
    private Panel WithoutLaterAnticipation(Grid grid)
    {
        int Reacting(int unit) => Math.Clamp(grid.Anticipation - grid.LaterAdoptions?[unit] ?? 0, 0, grid.PeriodCount);
        int[] units = Vec.Where(grid.UnitCount, unit =>
            grid.Outcomes[unit][^Reacting(unit)..].ContainsAnyExcept(double.NaN)
        );
        if (units.Length == 0)
            return With(grid);

        Matrix outcomes = grid.Outcomes.Copy();
        Array.ForEach(units, unit => outcomes[unit][^Reacting(unit)..].Fill(double.NaN));
        return With(
            grid with
            {
                Outcomes = outcomes,
            },
            $"Left out the last outcomes of {Wording.Count(units.Length, "unit")} that adopt after {grid.Periods[^1]} and anticipate that: "
                + $"{Wording.List(grid.Units.Pick(units).InLabelOrder(unit => unit), 10)}."
        );
    }

    internal T[] ForEachUnit<T>(string what, IReadOnlyDictionary<string, T> byUnit)
    {
        string[] absent = [.. Grid.Units.Where(unit => !byUnit.ContainsKey(unit))];
        InputException.Unless(
            absent.Length == 0,
            $"The {what} has no row for {Wording.List(absent)}. Add them, or exclude those units."
        );
        return Array.ConvertAll(Grid.Units, unit => byUnit[unit]);
    }

    private double[,] Constant(double[] byUnit) => Matrix.Of(Units.Count, Periods.Count, (i, _) => byUnit[i]).ToArray();

    private static void CheckShape(string name, Array values, int units, int periods) =>
        InputException.Unless(
            values.GetLength(0) == units && values.GetLength(1) == periods,
            $"The array for '{name}' is {values.GetLength(0)} by {values.GetLength(1)}, but there are "
                + $"{Wording.Count(units, "unit")} and {Wording.Count(periods, "period")}."
        );

    internal static Matrix Checked(
        string name,
        double[,] values,
        IReadOnlyList<string> units,
        IReadOnlyList<Period> periods
    )
    {
        CheckShape(name, values, units.Count, periods.Count);
        return Checked(name, Matrix.Of(values), units, periods);
    }

    private static Matrix Checked(
        string name,
        Matrix matrix,
        IReadOnlyList<string> units,
        IReadOnlyList<Period> periods
    )
    {
        int fault = Array.FindIndex(matrix.Data, value => Math.Abs(value) > LargestValue);
        if (fault < 0)
            return matrix;

        var (unit, period) = Math.DivRem(fault, periods.Count);
        throw new InputException(
            $"'{name}' is infinite or beyond 1e100 for unit '{units[unit]}' in period {periods[period]}. "
                + "Correct it, or mark it as missing."
        );
    }
}
