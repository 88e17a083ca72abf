namespace RnnCounterfactual;

/// <summary>
/// Who takes each treated unit's schedule in each placebo. With one treated unit, each control takes it in turn and the treated
/// unit sits out. With more, the schedules are dealt over all units: a placebo then has as many treated units and as many donors
/// as the real design, so it shares its donors' noise as the real estimate does, and it varies even when half are treated.
/// </summary>
internal sealed class PlaceboPlan
{
    private readonly Grid grid;

    public PlaceboPlan(Grid grid, int[] slots, RandomizationTest test)
    {
        (this.grid, Slots) = (grid, slots);
        IsScaled = LeavesOneOut && test.ScalePlacebos;
        int draws = test.Draws;
        var rng = new Rng(test.Seed, 21);
        int[] controls = [.. Vec.Range(grid.Units.Length).Except(slots)];
        int[][] cohorts = [.. Vec.Range(slots.Length).GroupBy(s => string.Concat(grid.Treated[slots[s]].Select(w => w ? '1' : '0'))).Select(g => g.ToArray())];
        List<int[]> all = LeavesOneOut ? [] : [.. Deals(cohorts, 0, Vec.Range(grid.Units.Length), rng).Take(Possible(cohorts) <= draws + 1.5 ? draws + 1 : 0)];
        IsExhaustive = LeavesOneOut ? controls.Length <= draws : all.Count > 0;
        Rows = LeavesOneOut ? [.. rng.Permutation(controls.Length).Take(draws).Order().Select(k => new[] { controls[k] })]
            : IsExhaustive ? [.. all.Where(rows => !IsReal(rows))]
            : Vec.Of(draws, _ => rng.Permutation(grid.Units.Length)[..slots.Length]);
    }

    public int[] Slots { get; }

    /// <summary>For each placebo, the unit in each slot.</summary>
    public int[][] Rows { get; }

    public bool LeavesOneOut => Slots.Length == 1;

    /// <summary>Whether each placebo is brought to the treated unit's size: see <see cref="PlaceboScales"/>.</summary>
    public bool IsScaled { get; }

    /// <summary>Whether every possible placebo is there.</summary>
    public bool IsExhaustive { get; }

    public bool IsReal(int[] rows) => Enumerable.Range(0, rows.Length).All(s => grid.Treated[rows[s]].AsSpan().SequenceEqual(grid.Treated[Slots[s]]));

    public bool IsControl(int unit) => grid.Adoption(unit) == grid.Periods.Length;

    /// <summary>One placebo's design on a series, and the rows of its slots there.</summary>
    public (Grid Design, int[] Rows) Design(Grid series, int[] rows)
    {
        Grid design = series.Assign(rows, s => grid.Treated[Slots[s]]);
        return LeavesOneOut ? (design.PickUnits(Vec.Where(grid.Units.Length, i => i != Slots[0])), [rows[0] - (rows[0] > Slots[0] ? 1 : 0)]) : (design, rows);
    }

    private double Possible(int[][] cohorts) => cohorts.SelectMany(c => Enumerable.Range(1, c.Length)).Index().Aggregate(1.0, (ways, x) => ways * (grid.Units.Length - x.Index) / x.Item);

    private IEnumerable<int[]> Deals(int[][] cohorts, int cohort, int[] free, Rng rng)
    {
        if (cohort == cohorts.Length)
            return [new int[Slots.Length]];
        return Subsets(free, cohorts[cohort].Length).SelectMany(chosen => Deals(cohorts, cohort + 1, [.. free.Except(chosen)], rng).Select(rows =>
        {
            foreach (var (slot, unit) in cohorts[cohort].Zip(chosen.Pick(rng.Permutation(chosen.Length))))
                rows[slot] = unit;
            return rows;
        }));
    }

    private static IEnumerable<int[]> Subsets(int[] from, int size) => size == 0 ? [[]]
        : Enumerable.Range(0, from.Length - size + 1).SelectMany(k => Subsets(from[(k + 1)..], size - 1).Select(rest => (int[])[from[k], .. rest]));
}
