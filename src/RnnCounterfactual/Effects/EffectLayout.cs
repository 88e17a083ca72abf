namespace RnnCounterfactual;

/// <summary>
/// Which treated cells each reported effect averages. Every treated unit is a slot, which a placebo unit can fill, so the
/// real effects and their placebos go through the same sums.
/// </summary>
internal sealed class EffectLayout
{
    private readonly (int Slot, int Period, int ByPeriod, int ByEvent, int ByUnit)[] cells;
    private readonly int periodCount;

    /// <param name="grid">The panel.</param>
    /// <param name="predictions">Cells without a prediction are left out, as are unobserved ones.</param>
    public EffectLayout(Grid grid, Matrix predictions)
    {
        Slots = Vec.Where(grid.Units.Length, i => grid.Adoption(i) < grid.Periods.Length);
        List<(int Slot, int Period, int Event)> used = [];
        for (int s = 0; s < Slots.Length; s++)
        {
            for (int i = Slots[s], adoption = grid.Adoption(i), t = adoption; t < grid.Periods.Length; t++)
            {
                if (grid.Treated[i][t] && double.IsFinite(grid.Outcomes[i, t] - predictions[i, t]))
                    used.Add((s, t, t - adoption));
            }
        }
        List<Entry> entries = [];
        int[] Add(EffectKind kind, int size, Func<(int Slot, int Period, int Event), int> key, Func<int, string> label)
        {
            int[] index = new int[size], count = new int[size], only = new int[size];
            foreach (var cell in used)
                only[key(cell)] = count[key(cell)]++ == 0 || only[key(cell)] == cell.Slot ? cell.Slot : -1;
            int[] keys = Vec.Where(size, k => count[k] > 0);
            foreach (int k in kind == EffectKind.Unit ? keys.InLabelOrder(label) : keys)
            {
                index[k] = entries.Count;
                entries.Add(new Entry(kind, label(k), count[k], only[k], k));
            }
            return index;
        }

        Add(EffectKind.Overall, 1, _ => 0, _ => "");
        Add(EffectKind.MeanOfPeriods, 1, _ => 0, _ => "");
        int[] byPeriod = Add(EffectKind.Period, grid.Periods.Length, c => c.Period, t => grid.Periods[t].Label);
        periodCount = Math.Max(0, entries.Count - 2);
        int[] byEvent = Add(EffectKind.EventTime, grid.Periods.Length, c => c.Event, e => Text.Exact(e));
        int[] byUnit = Add(EffectKind.Unit, Slots.Length, c => c.Slot, s => grid.Units[Slots[s]]);
        for (int p = 0, total = 0, only = 0; p < periodCount; p++)
        {
            Entry period = entries[2 + p];
            only = p == 0 || only == period.OnlySlot ? period.OnlySlot : -1;
            entries.Add(new Entry(EffectKind.Cumulative, period.Label, total += period.Cells, only, period.Index, p + 1));
        }
        Entries = entries;
        cells = [.. used.Select(c => (c.Slot, c.Period, byPeriod[c.Period], byEvent[c.Event], byUnit[c.Slot]))];
    }

    /// <summary>The row of each treated unit.</summary>
    public int[] Slots { get; }

    /// <summary>The effects, the overall one first.</summary>
    public IReadOnlyList<Entry> Entries { get; }

    /// <summary>Every effect, from observed less predicted outcomes in the rows that fill the slots. NaN where it has no cell.</summary>
    public double[] Summarise(Matrix outcomes, Matrix predictions, int[] rows)
    {
        double[] sums = new double[Entries.Count], counts = new double[Entries.Count];
        foreach (var cell in cells)
        {
            int row = rows[cell.Slot];
            double gap = row < 0 ? double.NaN : outcomes[row, cell.Period] - predictions[row, cell.Period];
            if (!double.IsFinite(gap))
                continue;
            foreach (int k in (ReadOnlySpan<int>)[0, cell.ByPeriod, cell.ByEvent, cell.ByUnit])
            {
                sums[k] += gap;
                counts[k]++;
            }
        }
        double[] means = Vec.Of(sums.Length, k => sums[k] / counts[k]);
        double total = 0, seen = 0;
        for (int p = 0; p < periodCount; p++)
        {
            if (counts[2 + p] > 0)
                (total, seen) = (total + means[2 + p], seen + 1);
            // A placebo that misses some periods stands in for them with its mean so far.
            means[^(periodCount - p)] = total * ((p + 1) / seen);
        }
        means[1] = total / seen;
        return means;
    }

    /// <param name="Kind">Which cells it averages.</param>
    /// <param name="Label">Its label in outputs.</param>
    /// <param name="Cells">How many cells.</param>
    /// <param name="OnlySlot">The slot, if it rests on one unit alone; else -1.</param>
    /// <param name="Index">The period, event time or slot.</param>
    /// <param name="Response">How far it moves when every cell's effect moves by one.</param>
    public sealed record Entry(EffectKind Kind, string Label, int Cells, int OnlySlot, int Index, int Response = 1);
}
