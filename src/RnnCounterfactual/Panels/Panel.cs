namespace RnnCounterfactual;

/// <summary>Units by periods: outcomes with gaps, the treatment, and covariates. It is immutable, and valid once built.</summary>
public sealed class Panel
{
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

    /// <summary>The names of the covariates.</summary>
    public IReadOnlyList<string> Covariates => [.. Grid.Covariates.Select(c => c.Name)];

    /// <summary>What the outcome is called.</summary>
    public string OutcomeName => Grid.OutcomeName;

    /// <summary>Whether <see cref="Log"/> made this panel.</summary>
    public bool IsLog { get; }

    /// <summary>What was assumed or left out while the panel was built.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal Grid Grid { get; }

    /// <summary>Builds a panel from arrays of units by periods. NaN marks a missing outcome.</summary>
    public static Panel FromArrays(IReadOnlyList<string> units, IReadOnlyList<Period> periods, double[,] outcomes, bool[,] treated, string outcomeName = "outcome")
    {
        InputException.Unless(units.Count > 0 && periods.Count > 0, "A panel needs at least one unit and one period.");
        if (units.CountBy(u => u).FirstOrDefault(u => u.Value > 1).Key is { } twice)
            throw new InputException($"The unit '{twice}' appears twice. Give each unit its own label.");
        for (int t = 0; t < periods.Count; t++)
        {
            InputException.Unless(double.IsFinite(periods[t].Position) && (t == 0 || periods[t].Position > periods[t - 1].Position),
                $"Periods must be finite and rise strictly, and '{periods[t]}' does not.");
        }
        CheckShape("treatment", treated, units.Count, periods.Count);
        bool[][] schedule = Vec.Of(units.Count, i => Vec.Of(periods.Count, t => treated[i, t]));
        return new Panel(new Grid([.. units], [.. periods], Checked(outcomeName, outcomes, units, periods), schedule, [], outcomeName));
    }

    /// <summary>An outcome, by position; NaN if it is missing.</summary>
    public double Outcome(int unit, int period) => Grid.Outcomes[unit][period];

    /// <summary>Whether a cell is treated, by position.</summary>
    public bool IsTreated(int unit, int period) => Grid.Treated[unit][period];

    /// <summary>Adds a covariate that varies over units and periods. NaN marks a gap.</summary>
    public Panel WithCovariate(string name, double[,] values)
    {
        InputException.Unless(name != OutcomeName, $"The outcome '{name}' cannot also be a covariate: its treated values would leak into the fit.");
        InputException.Unless(!Covariates.Contains(name), $"The covariate '{name}' is given twice.");
        return With(Grid with { Covariates = [.. Grid.Covariates, (name, Checked(name, values, Units, Periods))] });
    }

    /// <summary>Adds a covariate with one value for each unit label.</summary>
    public Panel WithCovariate(string name, IReadOnlyDictionary<string, double> byUnit)
    {
        string[] absent = [.. Grid.Units.Where(u => !byUnit.ContainsKey(u))];
        InputException.Unless(absent.Length == 0, $"The covariate '{name}' has no row for {Text.List(absent)}. Add them, or exclude those units.");
        return WithCovariate(name, Matrix.Of(Units.Count, Periods.Count, (i, _) => byUnit[Grid.Units[i]]).ToArray());
    }

    /// <summary>The panel with the natural log of the outcome.</summary>
    public Panel Log()
    {
        if (Array.FindIndex(Grid.Outcomes.Data, y => y <= 0) is var k and >= 0)
        {
            throw new InputException($"Cannot take the log of {Text.Short(Grid.Outcomes.Data[k])}, the value of '{OutcomeName}' for unit '{Units[k / Periods.Count]}' " +
                $"in period {Periods[k % Periods.Count]}. The log needs positive values: drop the transform, or exclude that unit.");
        }
        return new Panel(Grid with { Outcomes = Grid.Outcomes.Map(Math.Log) }, Warnings, isLog: true);
    }

    /// <summary>The panel without the named units.</summary>
    public Panel Without(params IEnumerable<string> units)
    {
        HashSet<int> excluded = [.. units.Select(IndexOf)];
        InputException.Unless(excluded.Count < Units.Count, "Every unit is excluded.");
        return With(Grid.PickUnits(Vec.Where(Units.Count, i => !excluded.Contains(i))));
    }

    /// <summary>The panel between two positions on the time axis, both included.</summary>
    public Panel Between(double first, double last)
    {
        int[] kept = Vec.Where(Periods.Count, t => Grid.Periods[t].Position >= first && Grid.Periods[t].Position <= last);
        InputException.Unless(kept.Length > 0, $"No period lies in that range. The panel runs from {Periods[0]} to {Periods[^1]}.");
        return With(Grid.PickPeriods(kept));
    }

    /// <summary>What an estimator may see: the usable units, with their treated outcomes erased.</summary>
    public UntreatedPanel Untreated() => new(Usable().Grid);

    internal int IndexOf(string unit) =>
        Array.IndexOf(Grid.Units, unit) is var i and >= 0 ? i : throw new InputException(Text.Unknown("unit", unit, Grid.Units));

    internal Panel With(Grid grid, params IEnumerable<string> warnings) => new(grid, [.. Warnings, .. warnings], IsLog);

    /// <summary>The units that have an untreated observation, in canonical order. The others are named in the warnings.</summary>
    internal Panel Usable()
    {
        Grid g = Grid;
        int periods = g.Periods.Length;
        InputException.Unless(g.Treated.Any(row => row.Contains(true)), "No unit is treated in any period. Check the treatment column, or name the treated units and their first period.");
        string? Fault(int i) =>
            g.HasUntreatedObservation(i) ? null
            : g.Adoption(i) == periods ? "never observed"
            : g.Treated[i].Contains(false) ? "with no observation before treatment" : "treated in every period";
        string?[] faults = Vec.Of(g.Units.Length, Fault);
        string[] warnings = [.. Vec.Where(faults.Length, i => faults[i] is not null).GroupBy(i => faults[i]).OrderBy(f => f.Key, StringComparer.Ordinal).Select(f =>
            $"Left out {Text.Count(f.Count(), "unit")} {f.Key}: {Text.List(f.Select(i => g.Units[i]).InLabelOrder(u => u), int.MaxValue)}.")];
        int[] kept = [.. g.CanonicalOrder().Where(i => faults[i] is null)];
        int[] contrast = Vec.Where(periods, t => kept.Any(i => g.Treated[i][t] && !double.IsNaN(g.Outcomes[i, t])));
        InputException.Unless(contrast.Length > 0, $"No treated unit is observed both untreated and treated, so there is no effect to estimate. {string.Join(' ', warnings)}".Trim());
        InputException.Unless(contrast.Any(t => kept.Any(i => g.IsUntreatedObservation(i, t))),
            "There is no control unit: no unit is untreated and observed in a period in which another is treated. Add units that were not treated.");
        return With(g.PickUnits(kept), warnings);
    }

    private static void CheckShape(string name, Array values, int units, int periods) =>
        InputException.Unless(values.GetLength(0) == units && values.GetLength(1) == periods,
            $"The array for '{name}' is {values.GetLength(0)} by {values.GetLength(1)}, but there are {Text.Count(units, "unit")} and {Text.Count(periods, "period")}.");

    private static Matrix Checked(string name, double[,] values, IReadOnlyList<string> units, IReadOnlyList<Period> periods)
    {
        CheckShape(name, values, units.Count, periods.Count);
        var matrix = Matrix.Of(values);
        // Beyond this size, sums of squares overflow.
        if (Array.FindIndex(matrix.Data, v => Math.Abs(v) > 1e100) is var k and >= 0)
            throw new InputException($"'{name}' is infinite or beyond 1e100 for unit '{units[k / periods.Count]}' in period {periods[k % periods.Count]}. Correct it, or mark it as missing.");
        return matrix;
    }
}
