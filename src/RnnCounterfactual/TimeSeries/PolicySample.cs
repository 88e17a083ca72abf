namespace RnnCounterfactual;

/// <summary>The complete rows of some <see cref="PolicyData"/>, as design matrices.</summary>
internal sealed class PolicySample
{
    public PolicySample(PolicyData data, string? baseline, bool unitEffects)
    {
        int n = data.Treatment.Count;
        IReadOnlyList<double>[] forPolicy = [.. data.Covariates.Values], forOutcome = [.. (data.OutcomeCovariates ?? data.Covariates).Values], all = [.. forPolicy, .. forOutcome];
        InputException.Unless(data.Outcomes.Values.Columns == n && all.All(c => c.Count == n) && (data.Units?.Count ?? n) == n && (data.Regimes?.Count ?? n) == n,
            "The outcomes, the treatment, the covariates, the units and the regimes must have one value for each row.");
        InputException.Unless(!unitEffects || data.Units is not null, "unit-effects needs a pooled panel: name the column of units.");
        Rows = Vec.Where(n, r => data.Treatment[r] is not null && (data.Regimes is null || data.Regimes[r] is not null) && all.All(c => double.IsFinite(c[r])));
        string[] found = [.. Rows.Select(r => data.Treatment[r]!).Distinct().InLabelOrder(l => l)];
        InputException.Unless(found.Length is >= 2 and <= 20, $"The policy needs between 2 and 20 levels among the {Text.Count(Rows.Length, "complete row")}; it has {found.Length}.");
        baseline ??= Array.Find(found, l => l.ToLowerInvariant() is "0" or "false" or "no" or "none") ?? throw new InputException($"Say which level the others are compared with: --baseline with one of {Text.List(found)}.");
        InputException.Unless(found.Contains(baseline), Text.Unknown("policy level", baseline, found));
        Levels = [baseline, .. found.Where(l => l != baseline)];
        Level = Array.ConvertAll(Rows, r => Array.IndexOf(Levels, data.Treatment[r]));
        Regime = Array.ConvertAll(Rows, r => data.Regimes?[r] ?? "");
        string[] units = [.. Rows.Select(r => data.Units?[r] ?? "").Distinct().Order(StringComparer.Ordinal)];
        Unit = Array.ConvertAll(Rows, r => Array.BinarySearch(units, data.Units?[r] ?? "", StringComparer.Ordinal));
        Time = new double[Rows.Length];
        foreach (int[] own in Vec.Range(Rows.Length).GroupBy(k => Unit[k]).Select(g => g.ToArray()))
            Array.ForEach(Vec.Range(own.Length), k => Time[own[k]] = (double)k / own.Length);

        // The last unit is the reference of the dummies.
        Matrix Design(IReadOnlyList<double>[] columns) => Matrix.OfRows(
            [Vec.Of(Rows.Length, _ => 1.0), .. columns.Select(c => Standardised(c.Pick(Rows))), .. Vec.Of(unitEffects ? units.Length - 1 : 0, u => Array.ConvertAll(Unit, own => own == u ? 1.0 : 0))]).Transpose();
        (PolicyDesign, OutcomeDesign, Outcomes) = (Design(forPolicy), Design(forOutcome), data.Outcomes.Values.PickColumns(Rows));
    }

    /// <summary>Where each complete row stands in the data.</summary>
    public int[] Rows { get; }

    /// <summary>The baseline first.</summary>
    public string[] Levels { get; }

    public int[] Level { get; }

    public string[] Regime { get; }

    public int[] Unit { get; }

    /// <summary>Each row's place in its unit's span, from 0 up to 1.</summary>
    public double[] Time { get; }

    public Matrix PolicyDesign { get; }

    public Matrix OutcomeDesign { get; }

    public Matrix Outcomes { get; }

    public static double[] Standardised(double[] values)
    {
        Vec.Centre(values);
        Vec.Scale(values, Vec.Rms(values) is var size and > 0 ? 1 / size : 0);
        return values;
    }
}
