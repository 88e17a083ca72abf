using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>
/// Which treated cells each reported effect averages. Every treated unit is a slot, which a placebo unit can fill, so
/// the real effects and their placebos go through the same sums.
/// </summary>
internal sealed class EffectLayout
{
    // The entries start with these two and the periods. The cumulative ones come last, one for each period.
    private const int OverallEntry = 0;
    private const int MeanOfPeriodsEntry = 1;
    private const int FirstPeriodEntry = 2;

    private readonly List<Entry> entries = [];
    private readonly List<Member> members = [];
    private readonly int periodCount;

    /// <param name="grid">The panel.</param>
    /// <param name="predictions">Cells without a prediction are left out, as are unobserved ones.</param>
    public EffectLayout(Grid grid, Matrix predictions)
    {
        Slots = grid.TreatedUnits();
        List<SlotCell> cells = UsableCells(grid, predictions);

        AddEntries(EffectKind.Overall, cells, _ => 0, _ => "");
        AddEntries(EffectKind.MeanOfPeriods, cells, _ => 0, _ => "");
        var byPeriod = AddEntries(EffectKind.Period, cells, cell => cell.Period, t => grid.Periods[t].Label);
        var byEventTime = AddEntries(EffectKind.EventTime, cells, cell => cell.EventTime, e => Wording.Exact(e));
        var bySlot = AddEntries(EffectKind.Unit, cells, cell => cell.Slot, slot => grid.Units[Slots[slot]]);
        periodCount = byPeriod.Count;
        AddCumulativeEntries();

        foreach (SlotCell cell in cells)
            members.Add(new Member(cell, byPeriod[cell.Period], byEventTime[cell.EventTime], bySlot[cell.Slot]));
    }

    /// <summary>The row of each treated unit.</summary>
    public int[] Slots { get; }

    /// <summary>The effects, the overall one first.</summary>
    public IReadOnlyList<Entry> Entries => entries;

    /// <summary>Where the effects of one kind stand among the entries.</summary>
    public int[] PositionsOf(EffectKind kind) => Vec.Where(entries.Count, k => entries[k].Kind == kind);

    /// <summary>
    /// Every effect, from observed less predicted outcomes in the rows that fill the slots. NaN where it has no cell.
    /// </summary>
    public double[] Summarise(Matrix outcomes, Matrix predictions, int[] rows)
    {
        double[] sums = new double[entries.Count];
        double[] counts = new double[entries.Count];
        foreach (Member member in members)
        {
            int row = rows[member.Cell.Slot];
            double gap = outcomes[row, member.Cell.Period] - predictions[row, member.Cell.Period];
            if (!double.IsFinite(gap))
                continue;
            ReadOnlySpan<int> own = [OverallEntry, member.PeriodEntry, member.EventTimeEntry, member.UnitEntry];
            foreach (int entry in own)
            {
                sums[entry] += gap;
                counts[entry]++;
            }
        }

        double[] effects = Vec.Of(sums.Length, k => sums[k] / counts[k]);
        Cumulate(effects);
        return effects;
    }

    /// <summary>Fills in the effects that are built from the periods' means.</summary>
    private void Cumulate(double[] effects)
    {
        int firstCumulative = entries.Count - periodCount;
        double total = 0;
        double observed = 0;
        for (int p = 0; p < periodCount; p++)
        {
            if (!double.IsNaN(effects[FirstPeriodEntry + p]))
            {
                total += effects[FirstPeriodEntry + p];
                observed++;
            }
            // A placebo that misses some periods stands in for them with its mean so far.
            effects[firstCumulative + p] = total * ((p + 1) / observed);
        }
        effects[MeanOfPeriodsEntry] = total / observed;
    }

    private List<SlotCell> UsableCells(Grid grid, Matrix predictions)
    {
        List<SlotCell> cells = [];
        foreach (var (slot, unit) in Slots.Index())
        {
            int adoption = grid.Adoption(unit);
            for (int t = adoption; t < grid.PeriodCount; t++)
            {
                if (grid.Treated[unit][t] && double.IsFinite(grid.Outcomes[unit, t] - predictions[unit, t]))
                    cells.Add(new SlotCell(slot, t, t - adoption));
            }
        }
        return cells;
    }

    /// <summary>Adds an entry for each key that some cell has, and returns where each stands.</summary>
    private Dictionary<int, int> AddEntries(
        EffectKind kind,
        List<SlotCell> cells,
        Func<SlotCell, int> keyOf,
        Func<int, string> label
    )
    {
        ILookup<int, int> slotsByKey = cells.ToLookup(keyOf, cell => cell.Slot);
        IEnumerable<int> keys = slotsByKey.Select(group => group.Key).Order();
        Dictionary<int, int> positions = [];
        foreach (int key in kind == EffectKind.Unit ? keys.InLabelOrder(label) : keys)
        {
            int[] slots = [.. slotsByKey[key]];
            int? onlySlot = slots.AsSpan().ContainsAnyExcept(slots[0]) ? null : slots[0];
            positions[key] = entries.Count;
            entries.Add(new Entry(kind, label(key), slots.Length, onlySlot, key));
        }
        return positions;
    }

    private void AddCumulativeEntries()
    {
        int cells = 0;
        int? onlySlot = null;
        for (int p = 0; p < periodCount; p++)
        {
            Entry period = entries[FirstPeriodEntry + p];
            cells += period.Cells;
            onlySlot = p == 0 || onlySlot == period.OnlySlot ? period.OnlySlot : null;
            entries.Add(new Entry(EffectKind.Cumulative, period.Label, cells, onlySlot, period.Index, Response: p + 1));
        }
    }

    /// <param name="Kind">Which cells it averages.</param>
    /// <param name="Label">Its label in outputs.</param>
    /// <param name="Cells">How many cells.</param>
    /// <param name="OnlySlot">The slot, if it rests on one unit alone.</param>
    /// <param name="Index">The period, event time or slot.</param>
    /// <param name="Response">How far it moves when every cell's effect moves by one.</param>
    public sealed record Entry(EffectKind Kind, string Label, int Cells, int? OnlySlot, int Index, int Response = 1);

    private readonly record struct SlotCell(int Slot, int Period, int EventTime);

    /// <summary>A cell, with the entries that it counts in beside the overall one.</summary>
    private readonly record struct Member(SlotCell Cell, int PeriodEntry, int EventTimeEntry, int UnitEntry);
}
