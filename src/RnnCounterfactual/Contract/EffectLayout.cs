using System.Runtime.InteropServices;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>
/// Which cells each reported effect averages. A stand-in takes the cells of its treated unit, so the real
/// effects and their placebos go through the same sums.
/// </summary>
internal sealed class EffectLayout
{
    // The entries start with these two and the periods. Kept fits store intervals by position, so a new kind goes last.
    private const int OverallEntry = 0;
    private const int MeanOfPeriodsEntry = 1;
    private const int FirstPeriodEntry = 2;

    private readonly Grid grid;
    private readonly List<Entry> entries = [];
    private readonly int periodCount;
    private readonly int firstCumulative;

    /// <summary>The cells of each row; none for a control.</summary>
    private readonly Member[][] members;

    /// <summary>
    /// The entries that all treated cells of a row count in: its own, its cohort's and its subgroup's.
    /// </summary>
    private readonly Dictionary<int, int[]> ownEntries;

    /// <summary>The entry of each treated row's own effect.</summary>
    private readonly Dictionary<int, int> unitEntries;

    /// <param name="grid">The panel.</param>
    /// <param name="predictions">Cells without a prediction are left out, as are unobserved ones.</param>
    public EffectLayout(Grid grid, Matrix predictions)
    {
        this.grid = grid;
        Clock = new EventClock(grid);
        TreatedUnits = grid.TreatedUnits();
        RealAssignment = Array.ConvertAll(TreatedUnits, unit => new StandIn(unit, unit));
        TimedCell[] usable = [.. UsableCells(predictions)];
        TimedCell[] cells = Array.FindAll(usable, cell => cell.EventTime >= 0);
        TimedCell[] anticipating = cells.Length > 0 ? Array.FindAll(usable, cell => cell.EventTime < 0) : [];

        AddEntries(EffectKind.Overall, cells, _ => 0, _ => "");
        AddEntries(EffectKind.MeanOfPeriods, cells, _ => 0, _ => "");
        var byPeriod = AddEntries(EffectKind.Period, cells, cell => cell.Period, t => grid.Periods[t].Label);
        var byEventTime = AddEntries(EffectKind.EventTime, cells, cell => cell.EventTime, e => Wording.Exact(e));
        unitEntries = AddEntries(EffectKind.Unit, cells, cell => cell.Unit, unit => grid.Units[unit]);
        var byLead = AddEntries(EffectKind.Anticipation, anticipating, cell => cell.EventTime, e => Wording.Exact(e));
        periodCount = byPeriod.Count;
        firstCumulative = entries.Count;
        AddCumulativeEntries();
        ownEntries = AddGroupEntries(cells);

        Member MemberOf(TimedCell cell) =>
            cell.EventTime < 0
                ? new Member(cell.Period, null, byLead[cell.EventTime])
                : new Member(cell.Period, byPeriod[cell.Period], byEventTime[cell.EventTime]);
        members = Vec.Of<Member[]>(grid.UnitCount, _ => []);
        for (int start = 0, end = 1; start < usable.Length && cells.Length > 0; start = end++)
        {
            while (end < usable.Length && usable[end].Unit == usable[start].Unit)
                end++;
            members[usable[start].Unit] = Array.ConvertAll(usable[start..end], MemberOf);
        }
    }

    public EventClock Clock { get; }

    /// <summary>The row of each treated unit.</summary>
    public int[] TreatedUnits { get; }

    /// <summary>Every treated unit in its own place.</summary>
    public StandIn[] RealAssignment { get; }

    /// <summary>The effects, the overall one first.</summary>
    public IReadOnlyList<Entry> Entries => entries;

    /// <summary>Where the effects of one kind stand among the entries.</summary>
    public int[] PositionsOf(EffectKind kind) => Vec.Where(entries.Count, k => entries[k].Kind == kind);

    /// <summary>How many cells a treated unit has in the overall effect.</summary>
    public int CellsOf(int unit) => unitEntries.TryGetValue(unit, out int entry) ? entries[entry].Cells : 0;

    /// <summary>
    /// Every effect in a real or pretended design, in which each unit has its own weights. NaN where an effect has no
    /// cell.
    /// </summary>
    public double[] Summarise(Grid design, Matrix predictions, StandIn[] standIns) =>
        Summarise(standIns, GapsIn(design.Outcomes, predictions, standIns), (k, period) =>
            design.Weight(standIns[k].Unit, period)
        );

    /// <summary>Every effect, from other series in the place of the treated units', one row for each.</summary>
    public double[] Summarise(Matrix outcomes, Matrix predictions, int[] rows)
    {
        StandIn[] standIns = Vec.Of(TreatedUnits.Length, k => new StandIn(TreatedUnits[k], rows[k]));
        return Summarise(standIns, GapsIn(outcomes, predictions, standIns), (k, period) =>
            grid.Weight(standIns[k].TreatedUnit, period)
        );
    }

    /// <summary>Every real effect, from the gap of a unit in a period.</summary>
    public double[] Summarise(Func<int, int, double> gap) =>
        Summarise(
            RealAssignment,
            (k, period) => gap(TreatedUnits[k], period),
            (k, period) => grid.Share(TreatedUnits[k], period)
        );

    /// <summary>Every effect of a placebo.</summary>
    public double[] Summarise(IReadOnlyList<StandInGaps> placebo) =>
        Summarise(
            Vec.Of(placebo.Count, k => placebo[k].StandIn),
            (k, period) => placebo[k].Sign * placebo[k].Gaps[period],
            (k, period) => placebo[k].StandIn.Weight(grid, period)
        );

    /// <summary>The mean of a stand-in's gaps over its treated unit's cells.</summary>
    public double OwnEffect(StandIn standIn, double[] gaps)
    {
        int[] periods =
        [
            .. members[standIn.TreatedUnit]
                .Where(cell => cell.PeriodEntry is not null && double.IsFinite(gaps[cell.Period]))
                .Select(cell => cell.Period),
        ];
        return periods.Sum(t => standIn.Weight(grid, t) * gaps[t]) / periods.Sum(t => standIn.Weight(grid, t));
    }

    private static Func<int, int, double> GapsIn(Matrix outcomes, Matrix predictions, StandIn[] standIns) =>
        (k, period) => outcomes[standIns[k].Unit, period] - predictions[standIns[k].Unit, period];

    /// <param name="standIns">The stand-ins.</param>
    /// <param name="gapOf">The gap of the k-th stand-in in a period.</param>
    /// <param name="weightOf">Its weight there.</param>
    private double[] Summarise(StandIn[] standIns, Func<int, int, double> gapOf, Func<int, int, double> weightOf)
    {
        double[] sums = new double[entries.Count];
        double[] totals = new double[entries.Count];
        HashSet<int> imitated = [];
        for (int k = 0; k < standIns.Length; k++)
        {
            // A large cluster has several stand-ins for one treated unit. The first alone stands for its own effect.
            int treated = standIns[k].TreatedUnit;
            ReadOnlySpan<int> own = ownEntries.TryGetValue(treated, out int[]? all)
                ? all.AsSpan(imitated.Add(treated) ? 0 : 1)
                : [];
            foreach (var (period, periodEntry, eventEntry) in members[treated])
            {
                double gap = gapOf(k, period);
                if (!double.IsFinite(gap))
                    continue;

                double weight = weightOf(k, period);
                void Count(int entry)
                {
                    sums[entry] += weight * gap;
                    totals[entry] += weight;
                }
                Count(eventEntry);
                if (periodEntry is null)
                    continue;

                Count(OverallEntry);
                Count(periodEntry.Value);
                foreach (int entry in own)
                    Count(entry);
            }
        }

        double[] effects = Vec.Of(sums.Length, k => sums[k] / totals[k]);
        Cumulate(effects);
        return effects;
    }

    /// <summary>Fills in the effects that are built from the periods' means.</summary>
    private void Cumulate(double[] effects)
    {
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

    /// <summary>The treated cells, and those that anticipate the first adoption.</summary>
    private IEnumerable<TimedCell> UsableCells(Matrix predictions)
    {
        foreach (int unit in TreatedUnits)
        {
            int adoption = grid.Adoption(unit);
            for (int t = grid.FirstWithheld(unit); t < grid.PeriodCount; t++)
            {
                bool counts = t < adoption || grid.Treated[unit][t];
                if (counts && double.IsFinite(grid.Outcomes[unit, t] - predictions[unit, t]))
                    yield return new TimedCell(unit, t, Clock.Since(unit, t));
            }
        }
    }

    /// <summary>Adds an entry for each key that some cell has, and returns where each stands.</summary>
    private Dictionary<int, int> AddEntries(
        EffectKind kind,
        TimedCell[] cells,
        Func<TimedCell, int> keyOf,
        Func<int, string> label
    )
    {
        Dictionary<int, List<int>> unitsByKey = [];
        foreach (TimedCell cell in cells)
            (CollectionsMarshal.GetValueRefOrAddDefault(unitsByKey, keyOf(cell), out _) ??= []).Add(cell.Unit);
        IEnumerable<int> keys = unitsByKey.Keys.Order();
        Dictionary<int, int> positions = [];
        foreach (int key in kind == EffectKind.Unit ? keys.InLabelOrder(label) : keys)
        {
            positions[key] = entries.Count;
            entries.Add(
                NewEntry(kind, label(key), unitsByKey[key].Count, CollectionsMarshal.AsSpan(unitsByKey[key]), key)
            );
        }
        return positions;
    }

    /// <summary>Adds the cohorts and the subgroups, and returns each unit's entries, its own first.</summary>
    private Dictionary<int, int[]> AddGroupEntries(TimedCell[] cells)
    {
        int[] adoptions = Clock.Adoptions;
        bool isStaggered = cells.Any(cell => adoptions[cell.Unit] != adoptions[cells[0].Unit]);
        var byCohort = AddEntries(
            EffectKind.Cohort,
            isStaggered ? cells : [],
            cell => adoptions[cell.Unit],
            t => grid.Periods[t].Label
        );

        string[] labels = grid.Subgroups?.Labels ?? [];
        string[] names = [.. labels.Distinct().InLabelOrder(label => label)];
        Dictionary<string, int> numbers = names.Index().ToDictionary(name => name.Item, name => name.Index);
        var bySubgroup = AddEntries(
            EffectKind.Subgroup,
            names.Length > 0 ? cells : [],
            cell => numbers[labels[cell.Unit]],
            k => names[k]
        );

        IEnumerable<int> EntriesOf(int unit)
        {
            yield return unitEntries[unit];
            if (isStaggered)
                yield return byCohort[adoptions[unit]];
            if (names.Length > 0)
                yield return bySubgroup[numbers[labels[unit]]];
        }
        return unitEntries.Keys.ToDictionary(unit => unit, unit => EntriesOf(unit).ToArray());
    }

    private void AddCumulativeEntries()
    {
        int cells = 0;
        bool[] isIn = new bool[grid.UnitCount];
        for (int p = 0; p < periodCount; p++)
        {
            Entry period = entries[FirstPeriodEntry + p];
            cells += period.Cells;
            Array.ForEach(period.Units, unit => isIn[unit] = true);
            int[] units = Vec.Where(isIn.Length, unit => isIn[unit]);
            entries.Add(
                NewEntry(EffectKind.Cumulative, period.Label, cells, units, period.Index) with
                {
                    Response = p + 1,
                }
            );
        }
    }

    private Entry NewEntry(EffectKind kind, string label, int cells, ReadOnlySpan<int> units, int index)
    {
        // Cells come unit by unit, so a unit's repeats stand together.
        List<int> rows = [];
        foreach (int unit in units)
        {
            if (rows.Count == 0 || rows[^1] != unit)
                rows.Add(unit);
        }
        int[] distinct = [.. rows];
        int blocks = grid.Clusters?.Labels.Pick(distinct).Distinct().Count() ?? distinct.Length;
        return new Entry(kind, label, cells, distinct, blocks, index);
    }

    /// <param name="Kind">Which cells it averages.</param>
    /// <param name="Label">Its label in outputs.</param>
    /// <param name="Cells">How many cells.</param>
    /// <param name="Units">The rows that it rests on, in order.</param>
    /// <param name="Blocks">How many clusters those are in; without clusters, their number.</param>
    /// <param name="Index">The period, event time, row, period of adoption or number of the subgroup.</param>
    public sealed record Entry(EffectKind Kind, string Label, int Cells, int[] Units, int Blocks, int Index)
    {
        /// <summary>How far it moves when every cell's effect moves by one.</summary>
        public int Response { get; init; } = 1;
    }

    private readonly record struct TimedCell(int Unit, int Period, int EventTime);

    /// <summary>
    /// One period of a unit, with its entries. A period of anticipation counts in that of its event time alone.
    /// </summary>
    private readonly record struct Member(int Period, int? PeriodEntry, int EventEntry);
}
