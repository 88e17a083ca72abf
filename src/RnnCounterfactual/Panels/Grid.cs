namespace RnnCounterfactual;

/// <summary>The cells behind a panel. Nothing writes to them once they are built, so panels share them freely.</summary>
/// <param name="Units">The unit labels.</param>
/// <param name="Periods">The periods, in order.</param>
/// <param name="Outcomes">Units by periods, with NaN for a gap.</param>
/// <param name="Treated">Each unit's treatment, by period.</param>
/// <param name="Covariates">Units by periods, with NaN for a gap.</param>
/// <param name="OutcomeName">What the outcome is called.</param>
internal sealed record Grid(string[] Units, Period[] Periods, Matrix Outcomes, bool[][] Treated, (string Name, Matrix Values)[] Covariates, string OutcomeName)
{
    /// <summary>The first treated period, or the number of periods for a unit that is never treated.</summary>
    public int Adoption(int unit) => Array.IndexOf(Treated[unit], true) is var t and >= 0 ? t : Periods.Length;

    public bool IsUntreatedObservation(int unit, int period) => !Treated[unit][period] && !double.IsNaN(Outcomes[unit, period]);

    public Grid PickUnits(IReadOnlyList<int> units) => this with
    {
        Units = Units.Pick(units),
        Outcomes = Outcomes.PickRows(units),
        Treated = Treated.Pick(units),
        Covariates = Array.ConvertAll(Covariates, c => (c.Name, c.Values.PickRows(units))),
    };

    public Grid PickPeriods(IReadOnlyList<int> periods) => this with
    {
        Periods = Periods.Pick(periods),
        Outcomes = Outcomes.PickColumns(periods),
        Treated = Array.ConvertAll(Treated, row => row.Pick(periods)),
        Covariates = Array.ConvertAll(Covariates, c => (c.Name, c.Values.PickColumns(periods))),
    };

    /// <summary>The same cells under another design: the k-th of these units gets the k-th schedule, and no other is treated.</summary>
    public Grid Assign(IReadOnlyList<int> units, Func<int, bool[]> schedule)
    {
        bool[][] treated = [.. Enumerable.Repeat(new bool[Periods.Length], Units.Length)];
        for (int k = 0; k < units.Count; k++)
            treated[units[k]] = schedule(k);
        return this with { Treated = treated };
    }

    public bool HasUntreatedObservation(int unit)
    {
        int t = 0;
        while (t < Periods.Length && !IsUntreatedObservation(unit, t))
            t++;
        return t < Periods.Length;
    }

    /// <summary>The outcomes with NaN in every treated cell.</summary>
    public Matrix Erased() => Matrix.Of(Units.Length, Periods.Length, (i, t) => Treated[i][t] ? double.NaN : Outcomes[i, t]);

    /// <summary>The outcomes with a constant added to every treated cell.</summary>
    public Grid Shifted(double effect) =>
        this with { Outcomes = Matrix.Of(Units.Length, Periods.Length, (i, t) => Outcomes[i, t] + (Treated[i][t] ? effect : 0)) };

    /// <summary>
    /// The units in an order that depends on their data, not on their labels or rows, so that seeded folds and draws
    /// survive renaming and shuffling. Treated outcomes only separate units that an estimator cannot tell apart.
    /// </summary>
    public int[] CanonicalOrder()
    {
        Matrix[] keys = [Erased(), .. Covariates.Select(c => c.Values)];
        int Compare(int a, int b)
        {
            int order = 0;
            for (int k = 0; k < keys.Length && order == 0; k++)
                order = keys[k][a].SequenceCompareTo(keys[k][b]);
            order = order != 0 ? order : Treated[a].AsSpan().SequenceCompareTo(Treated[b]);
            order = order != 0 ? order : Outcomes[a].SequenceCompareTo(Outcomes[b]);
            return order != 0 ? order : a - b;
        }
        int[] units = Vec.Range(Units.Length);
        Array.Sort(units, Compare);
        return units;
    }

    public static bool[] Schedule(int periods, int adoption) => Vec.Of(periods, t => t >= adoption);
}
