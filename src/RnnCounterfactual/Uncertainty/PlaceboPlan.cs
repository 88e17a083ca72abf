using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// Who takes each treated unit's schedule in each placebo. With one treated unit, each control takes it in turn and the
/// treated unit sits out. With more, the schedules are dealt over all units: a placebo then has as many treated units
/// and as many donors as the real design, so it shares its donors' noise as the real estimate does, and it varies even
/// when half are treated.
/// </summary>
internal sealed class PlaceboPlan
{
    private readonly Grid grid;

    public PlaceboPlan(Grid grid, int[] slots, RandomizationTest test)
    {
        this.grid = grid;
        Slots = slots;
        IsScaled = LeavesOneOut && test.ScalePlacebos;
        var rng = new Rng(test.Seed, Streams.Placebos);
        if (LeavesOneOut)
        {
            int[] controls = grid.Controls();
            IsExhaustive = controls.Length <= test.Draws;
            Rows = [.. rng.Shuffle(controls).Take(test.Draws).Order().Select(control => new[] { control })];
            return;
        }

        // One of the deals is the real one, which is no placebo.
        var deals = new Deals(Cohorts(), grid.UnitCount);
        IsExhaustive = deals.Count() - 1 <= test.Draws;
        Rows = IsExhaustive
            ? [.. deals.All(rng).Where(rows => !IsReal(rows))]
            : Vec.Of(test.Draws, _ => rng.Permutation(grid.UnitCount)[..slots.Length]);
    }

    public int[] Slots { get; }

    /// <summary>For each placebo, the unit in each slot.</summary>
    public int[][] Rows { get; }

    public bool LeavesOneOut => Slots.Length == 1;

    /// <summary>Whether each placebo is brought to the treated unit's size: see <see cref="PlaceboScales"/>.</summary>
    public bool IsScaled { get; }

    /// <summary>Whether every possible placebo is there.</summary>
    public bool IsExhaustive { get; }

    /// <summary>What there would have to be more of, for more placebos.</summary>
    public string Bottleneck =>
        (IsExhaustive, LeavesOneOut) switch
        {
            (false, _) => "draw",
            (true, true) => "control",
            _ => "other assignment",
        };

    /// <summary>Whether each of these units really has the schedule of its slot.</summary>
    public bool IsReal(int[] rows) => rows.Zip(Slots, HaveOneSchedule).All(same => same);

    /// <summary>One placebo's design on a series, and the rows of its slots there.</summary>
    public (Grid Design, int[] Rows) Design(Grid series, int[] rows)
    {
        Grid design = series.Assign(rows, slot => grid.Treated[Slots[slot]]);
        if (!LeavesOneOut)
            return (design, rows);
        int[] kept = Vec.RangeWithout(grid.UnitCount, Slots[0]);
        return (design.PickUnits(kept), [Array.IndexOf(kept, rows[0])]);
    }

    private bool HaveOneSchedule(int unit, int other) => grid.Treated[unit].AsSpan().SequenceEqual(grid.Treated[other]);

    /// <summary>The slots, grouped by their schedules.</summary>
    private int[][] Cohorts()
    {
        string Schedule(int slot) => string.Concat(grid.Treated[Slots[slot]].Select(treated => treated ? '1' : '0'));
        return [.. Vec.Range(Slots.Length).GroupBy(Schedule).Select(slots => slots.ToArray())];
    }
}
