using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>The complete rows of some <see cref="PolicyData"/>, as design matrices.</summary>
internal sealed class PolicySample
{
    // A policy with more levels is a quantity, and not a choice.
    private const int MostLevels = 20;

    public PolicySample(PolicyData data, string? baseline, bool unitEffects)
    {
        int n = data.Treatment.Count;
        IReadOnlyList<double>[] forPolicy = [.. data.Covariates.Values];
        IReadOnlyList<double>[] forOutcome = [.. (data.OutcomeCovariates ?? data.Covariates).Values];
        IReadOnlyList<double>[] covariates = [.. forPolicy, .. forOutcome];
        int[] lengths =
        [
            data.Outcomes.Values.Columns,
            data.Units?.Count ?? n,
            data.Regimes?.Count ?? n,
            data.Periods?.Count ?? n,
            .. covariates.Select(column => column.Count),
        ];
        InputException.Unless(
            lengths.All(length => length == n),
            "The outcomes, the treatment, the covariates, the units and the regimes must have one value for each row."
        );
        InputException.Unless(
            !unitEffects || data.Units is not null,
            "unit-effects needs a pooled panel: name the column of units."
        );

        bool HasCategories(int row) =>
            data.Treatment[row] is not null && (data.Regimes is null || data.Regimes[row] is not null);
        bool HasCovariates(int row) => covariates.All(column => double.IsFinite(column[row]));
        Rows = Vec.Where(n, row => HasCategories(row) && HasCovariates(row));
        Horizons = data.Outcomes.Horizons;
        Outcomes = data.Outcomes.Values.PickColumns(Rows);

        Levels = BaselineFirst(data.Treatment.Pick(Rows)!, baseline);
        Level = Array.ConvertAll(Rows, row => Array.IndexOf(Levels, data.Treatment[row]));
        Regime = Array.ConvertAll(Rows, row => data.Regimes?[row] ?? "");
        Regimes = [.. Regime.Distinct().InLabelOrder(regime => regime)];

        string[] labels = Array.ConvertAll(Rows, row => data.Units?[row] ?? "");
        string[] units = [.. labels.Distinct().Order(StringComparer.Ordinal)];
        UnitCount = units.Length;
        Unit = Array.ConvertAll(labels, label => Array.BinarySearch(units, label, StringComparer.Ordinal));
        Time = new double[Rows.Length];
        foreach (IGrouping<int, int> own in Vec.Range(Rows.Length).GroupBy(row => Unit[row]))
        {
            foreach (var (k, row) in own.Index())
                Time[row] = (double)k / own.Count();
        }

        Period = (data.Periods ?? PlacesInUnits(data)).Pick(Rows);
        PolicyDesign = Design(forPolicy, unitEffects);
        OutcomeDesign = Design(forOutcome, unitEffects);
    }

    public IReadOnlyList<int> Horizons { get; }

    public int UnitCount { get; }

    /// <summary>The distinct regimes.</summary>
    public string[] Regimes { get; }

    /// <summary>Where each complete row stands in the data.</summary>
    public int[] Rows { get; }

    /// <summary>The baseline first.</summary>
    public string[] Levels { get; }

    public int[] Level { get; }

    public string[] Regime { get; }

    public int[] Unit { get; }

    /// <summary>Each row's place in its unit's span, from 0 up to 1.</summary>
    public double[] Time { get; }

    /// <summary>Each row's place in the calendar.</summary>
    public int[] Period { get; }

    public Matrix PolicyDesign { get; }

    public Matrix OutcomeDesign { get; }

    public Matrix Outcomes { get; }

    /// <summary>The policy's design, with a constant and slopes of its own for each regime beyond the first.</summary>
    public Matrix PolicyDesignByRegime()
    {
        int width = PolicyDesign.Columns;
        double Cell(int row, int k) =>
            k < width || Regime[row] == Regimes[k / width] ? PolicyDesign[row, k % width] : 0;
        return Matrix.Of(Rows.Length, width * Regimes.Length, Cell);
    }

    private static int[] PlacesInUnits(PolicyData data)
    {
        Dictionary<string, int> seen = [];
        int Next(string unit) => seen[unit] = seen.GetValueOrDefault(unit, -1) + 1;
        return Vec.Of(data.Treatment.Count, row => Next(data.Units?[row] ?? ""));
    }

    private static string[] BaselineFirst(string[] byRow, string? baseline)
    {
        string[] found = [.. byRow.Distinct().InLabelOrder(level => level)];
        InputException.Unless(
            found.Length is >= 2 and <= MostLevels,
            "The policy needs between 2 and 20 levels among the "
                + $"{Wording.Count(byRow.Length, "complete row")}; it has {found.Length}."
        );
        baseline ??= Array.Find(found, level => level.ToLowerInvariant() is "0" or "false" or "no" or "none");
        InputException.Unless(
            baseline is not null,
            $"Say which level the others are compared with: set the baseline to one of {Wording.List(found)}.",
            "baseline"
        );
        InputException.Unless(found.Contains(baseline), Wording.Unknown("policy level", baseline, found));
        return [baseline, .. found.Where(level => level != baseline)];
    }

    private static double[] Standardised(double[] values)
    {
        Vec.Centre(values);
        double size = Vec.Rms(values);
        Vec.Scale(values, size > 0 ? 1 / size : 0);
        return values;
    }

    /// <summary>
    /// Rows by a constant, the standardised covariates, and any dummies, of which the last unit is the reference.
    /// </summary>
    private Matrix Design(IReadOnlyList<double>[] covariates, bool unitEffects)
    {
        double[] Dummy(int unit) => Array.ConvertAll(Unit, own => own == unit ? 1.0 : 0);
        IEnumerable<double[]> standardised = covariates.Select(column => Standardised(column.Pick(Rows)));
        double[][] dummies = unitEffects ? Vec.Of(UnitCount - 1, Dummy) : [];
        return Matrix.OfRows([Vec.Ones(Rows.Length), .. standardised, .. dummies]).Transpose();
    }
}
