using System.Runtime.InteropServices;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// The cells behind a panel. Nothing writes to them once they are built, so panels share them freely.
/// </summary>
/// <param name="Units">The unit labels.</param>
/// <param name="Periods">The periods, in order.</param>
/// <param name="Outcomes">Units by periods, with NaN for a gap.</param>
/// <param name="Treated">Each unit's treatment, by period.</param>
/// <param name="Covariates">The covariates.</param>
/// <param name="OutcomeName">What the outcome is called.</param>
internal sealed record Grid(
    string[] Units,
    Period[] Periods,
    Matrix Outcomes,
    bool[][] Treated,
    Variable[] Covariates,
    string OutcomeName
)
{
    /// <summary>Columns that a synthetic control may match on, and that are no covariates.</summary>
    public Variable[] Predictors { get; init; } = [];

    /// <summary>Every cell's weight, positive and with mean one; null where all cells count alike.</summary>
    public Variable? Weights { get; init; }

    /// <summary>Each unit's cluster; null where every unit is its own.</summary>
    public Clusters? Clusters { get; init; }

    /// <summary>Each unit's subgroup, for which effects are also reported apart; null where there are none.</summary>
    public Clusters? Subgroups { get; init; }

    /// <summary>What a count is in proportion to.</summary>
    public Variable? Exposure { get; init; }

    /// <summary>A treatment that is any number. A unit then counts as treated from its first change.</summary>
    public Variable? Dose { get; init; }

    public Eligibility? Eligibility { get; init; }

    /// <summary>The people whose means the cells are, in repeated cross-sections.</summary>
    public Survey? People { get; init; }

    /// <summary>The same, where a method fits their means alone. Totals count them.</summary>
    public Survey? Respondents { get; init; }

    /// <summary>Whether a cell is the mean of several rows, so that a sum over cells is no total of the rows.</summary>
    public bool AveragesRows { get; init; }

    /// <summary>Whether some outcomes are zero only because their rows are absent.</summary>
    public bool HasImpliedZeros { get; init; }

    /// <summary>Whether some treated periods or units of the source were left out.</summary>
    public bool LacksTreatedCells { get; init; }

    /// <summary>Each cell's weight in an average of effects, where that is not its weight in the fit.</summary>
    public Matrix? Shares { get; init; }

    /// <summary>Another outcome's untreated cells, to order the units by, so that several outcomes share their draws.</summary>
    public Matrix? OrderedBy { get; init; }

    /// <summary>How many periods before treatment are kept out of every fit.</summary>
    public int Anticipation { get; init; }

    /// <summary>Each period's place on a calendar from which some are absent; null if they are consecutive.</summary>
    public int[]? Places { get; init; }

    /// <summary>How many absent periods each unit was treated in before its first treated one; null if none.</summary>
    public int[]? UnseenTreated { get; init; }

    /// <summary>For each unit that adopts after the panel's end, how many untreated periods lie between.</summary>
    public int?[]? LaterAdoptions { get; init; }

    /// <summary>
    /// A column of the source by whose groups the treatment seems to have been assigned, and that is no cluster.
    /// </summary>
    public string? LikelyCluster { get; init; }

    /// <summary>When each period starts, in years, where the source has dates.</summary>
    public double[]? Years { get; init; }

    /// <summary>Whether this is one treated series, whose controls are other series in units of their own.</summary>
    public bool IsSeries { get; init; }

    /// <summary>What was left out or combined on the way from the source, as sentences for a paper.</summary>
    public string[] Preparation { get; init; } = [];

    /// <summary>Whether the source held the outcome as a natural log already.</summary>
    public bool ComesInLogs { get; init; }

    public int UnitCount => Units.Length;

    public int PeriodCount => Periods.Length;

    /// <summary>Lasting treatment from one period on.</summary>
    public static bool[] Schedule(int periods, int adoption) => Vec.Of(periods, t => t >= adoption);

    /// <summary>Each unit's treatment. Units with the same share one array, which keeps a wide panel small and fast.</summary>
    /// <param name="units">The number of units.</param>
    /// <param name="periods">The number of periods.</param>
    /// <param name="fill">Writes a unit's treatment into every place of an array.</param>
    public static bool[][] Schedules(int units, int periods, Action<int, bool[]> fill)
    {
        Dictionary<int, bool[]> byAdoption = [];
        bool[] schedule = new bool[periods];
        bool[] Shared(int unit)
        {
            fill(unit, schedule);
            int adoption = schedule.AsSpan().IndexOf(true);
            if (!byAdoption.TryGetValue(adoption, out bool[]? known) || !known.AsSpan().SequenceEqual(schedule))
                byAdoption[adoption] = known = [.. schedule];
            return known;
        }
        return Vec.Of(units, Shared);
    }

    /// <summary>The k-th of some adoption dates that are spread evenly from the first up to the end.</summary>
    public static int Staggered(int k, int count, int first, int end) => first + k * (end - first) / count;

    /// <summary>The same cells, with more steps of their preparation on record.</summary>
    public Grid Noting(params IEnumerable<string> steps) => this with { Preparation = [.. Preparation, .. steps] };

    /// <summary>The first treated period, or the number of periods for a unit that is never treated.</summary>
    public int Adoption(int unit)
    {
        int first = MemoryMarshal.AsBytes(Treated[unit].AsSpan()).IndexOf((byte)1);
        return first >= 0 ? first : PeriodCount;
    }

    /// <summary>The periods' dates, or else their positions, which are years if they are dates at all.</summary>
    public double[] TimesInYears() => Years ?? Array.ConvertAll(Periods, period => period.Position);

    public bool IsControl(int unit) => Adoption(unit) == PeriodCount;

    /// <summary>The units that are never treated.</summary>
    public int[] Controls() => Vec.Where(UnitCount, IsControl);

    /// <summary>The units that are treated at some time.</summary>
    public int[] TreatedUnits() => Vec.Where(UnitCount, i => !IsControl(i));

    /// <summary>Every cell, unit after unit.</summary>
    public IEnumerable<Cell> Cells()
    {
        for (int i = 0; i < UnitCount; i++)
        {
            for (int t = 0; t < PeriodCount; t++)
                yield return new Cell(i, t);
        }
    }

    public IEnumerable<Cell> TreatedCells()
    {
        for (int i = 0; i < UnitCount; i++)
        {
            for (int t = Adoption(i); t < PeriodCount; t++)
            {
                if (Treated[i][t])
                    yield return new Cell(i, t);
            }
        }
    }

    /// <summary>How many units some rows are to the user, who counts a survey's place once for all its kinds of people.</summary>
    public int CountOf(int[] units) => (People ?? Respondents)?.Homes?.Pick(units).Distinct().Count() ?? units.Length;

    /// <summary>The same for the units in which nobody is ever treated.</summary>
    public int ControlCount() => CountOf(Vec.Range(UnitCount)) - CountOf(TreatedUnits());

    public int ObservedCount()
    {
        int count = 0;
        foreach (double outcome in Outcomes.Data)
            count += double.IsNaN(outcome) ? 0 : 1;
        return count;
    }

    /// <summary>For messages: the cell at a position in a matrix's data.</summary>
    public string Describe(int position) =>
        $"unit '{Units[position / PeriodCount]}' in period {Periods[position % PeriodCount]}";

    public bool IsObserved(int unit, int period) => !double.IsNaN(Outcomes[unit, period]);

    /// <summary>How many observed outcomes lack a covariate.</summary>
    public int GapsIn(Variable covariate) =>
        Cells()
            .Count(cell =>
                IsObserved(cell.Unit, cell.Period) && double.IsNaN(covariate.Values[cell.Unit, cell.Period])
            );

    /// <summary>Whether a cell is treated, or anticipates treatment. No fit may read such a cell.</summary>
    public bool IsWithheld(int unit, int period)
    {
        if (Anticipation == 0)
            return Treated[unit][period];
        int reach = Math.Min(Anticipation + 1, PeriodCount - period);
        return Treated[unit].AsSpan(period, reach).Contains(true);
    }

    /// <summary>The first period that is withheld, or the number of periods for a control.</summary>
    public int FirstWithheld(int unit) => IsControl(unit) ? PeriodCount : Math.Max(0, Adoption(unit) - Anticipation);

    /// <summary>The design as a fit sees it, in which anticipation is part of the treatment.</summary>
    public Grid Anticipated()
    {
        if (Anticipation == 0)
            return this;
        bool[] Withheld(int unit) => Vec.Of(PeriodCount, t => IsWithheld(unit, t));
        return this with
        {
            Treated = Vec.Of(UnitCount, Withheld),
            LaterAdoptions = LaterAdoptions?.Select(periods => periods - Anticipation).ToArray(),
            Anticipation = 0,
        };
    }

    public double Weight(int unit, int period) => Weights is null ? 1 : Weights.Values[unit, period];

    /// <summary>A cell's weight in an average of effects.</summary>
    public double Share(int unit, int period) => Shares is null ? Weight(unit, period) : Shares[unit, period];

    /// <summary>The mean weight of a unit's cells.</summary>
    public double Weight(int unit) => Weights is null ? 1 : Vec.Mean(Weights.Values[unit]);

    /// <summary>The units that are assigned together: the members of each cluster, or else each unit alone.</summary>
    public int[][] Blocks() => Clusters is null ? Alone(Vec.Range(UnitCount)) : Clusters.Members;

    public int BlockCount => Clusters?.Members.Length ?? UnitCount;

    /// <summary>Each unit's place among the blocks.</summary>
    public int[] BlockNumbers() => Clusters?.Numbers() ?? Vec.Range(UnitCount);

    /// <summary>The label of a unit's block.</summary>
    public string BlockOf(int unit) => (Clusters?.Labels ?? Units)[unit];

    /// <summary>The blocks in which no unit is ever treated.</summary>
    public int[][] ControlBlocks() =>
        Clusters is null ? Alone(Controls()) : [.. Blocks().Where(block => block.All(IsControl))];

    /// <summary>The blocks with a treated unit.</summary>
    public int[][] TreatedBlocks() =>
        Clusters is null ? Alone(TreatedUnits()) : [.. Blocks().Where(block => !block.All(IsControl))];

    /// <summary>How many equal blocks some blocks are worth, given their sizes and weights.</summary>
    public double EffectiveCount(int[][] blocks) =>
        Stats.EffectiveCount(Array.ConvertAll(blocks, block => Weights is null ? block.Length : block.Sum(Weight)));

    public bool IsUntreatedObservation(int unit, int period) => !IsWithheld(unit, period) && IsObserved(unit, period);

    public bool HasUntreatedObservation(int unit)
    {
        for (int t = 0; t < PeriodCount; t++)
        {
            if (IsUntreatedObservation(unit, t))
                return true;
        }
        return false;
    }

    public Grid PickUnits(IReadOnlyList<int> units) => PickUnits(units as int[] ?? [.. units]);

    public Grid PickUnits(int[] units) =>
        this with
        {
            Units = Units.Pick(units),
            Outcomes = Outcomes.PickRows(units),
            Treated = Treated.Pick(units),
            Covariates = Map(Covariates, values => values.PickRows(units)),
            Predictors = Map(Predictors, values => values.PickRows(units)),
            Weights = Weights?.Map(values => values.PickRows(units)),
            Exposure = Exposure?.Map(values => values.PickRows(units)),
            Dose = Dose?.Map(values => values.PickRows(units)),
            Eligibility = Eligibility?.PickUnits(units),
            People = People?.PickUnits(units),
            Respondents = Respondents?.PickUnits(units),
            Shares = null,
            OrderedBy = OrderedBy?.PickRows(units),
            Clusters = Clusters?.Pick(units),
            Subgroups = Subgroups?.Pick(units),
            UnseenTreated = UnseenTreated?.Pick(units),
            LaterAdoptions = LaterAdoptions?.Pick(units),
        };

    public Grid PickPeriods(IReadOnlyList<int> periods) =>
        this with
        {
            Periods = Periods.Pick(periods),
            Years = Years?.Pick(periods),
            Places = Rise(periods) ? Places?.Pick(periods) : null,
            UnseenTreated = Rise(periods) ? UnseenTreated : null,
            LaterAdoptions = null,
            Outcomes = Outcomes.PickColumns(periods),
            Treated = Array.ConvertAll(Treated, row => row.Pick(periods)),
            Covariates = Map(Covariates, values => values.PickColumns(periods)),
            Predictors = Map(Predictors, values => values.PickColumns(periods)),
            Weights = Weights?.Map(values => values.PickColumns(periods)),
            Exposure = Exposure?.Map(values => values.PickColumns(periods)),
            Dose = Dose?.Map(values => values.PickColumns(periods)),
            Eligibility = Eligibility?.PickPeriods(periods),
            People = People?.PickPeriods(periods),
            Respondents = Respondents?.PickPeriods(periods),
            Shares = null,
            OrderedBy = OrderedBy?.PickColumns(periods),
        };

    /// <summary>
    /// The same cells under another design: the k-th of these units gets the k-th schedule, and no other is treated.
    /// </summary>
    public Grid Assign(IReadOnlyList<int> units, Func<int, bool[]> schedule)
    {
        bool[] never = new bool[PeriodCount];
        bool[][] treated = Vec.Of(UnitCount, _ => never);
        for (int k = 0; k < units.Count; k++)
            treated[units[k]] = schedule(k);
        return this with { Treated = treated, UnseenTreated = null };
    }

    /// <summary>One in each treated cell, and zero elsewhere.</summary>
    public Matrix Treatment() => Matrix.Of(UnitCount, PeriodCount, (i, t) => Treated[i][t] ? 1 : 0);

    /// <summary>The outcomes with NaN in every withheld cell.</summary>
    public Matrix Erased()
    {
        Matrix erased = Outcomes.Copy();
        foreach (int unit in TreatedUnits())
        {
            for (int t = 0; t < PeriodCount; t++)
                erased[unit, t] = IsWithheld(unit, t) ? double.NaN : erased[unit, t];
        }
        return erased;
    }

    /// <summary>The outcomes with a constant added to every treated cell.</summary>
    public Grid Shifted(double effect)
    {
        Matrix shifted = Matrix.Of(UnitCount, PeriodCount, (i, t) => Outcomes[i, t] + (Treated[i][t] ? effect : 0));
        return this with { Outcomes = shifted };
    }

    /// <summary>
    /// The units in an order that depends on their data, not on their labels or rows, so that seeded folds and draws
    /// survive renaming and shuffling. Treated outcomes only separate units that an estimator cannot tell apart.
    /// </summary>
    public int[] CanonicalOrder()
    {
        IEnumerable<Variable> columns = Covariates
            .Concat(Predictors)
            .Concat([Weights, Exposure, Dose])
            .OfType<Variable>();
        Matrix[] keys = [OrderedBy ?? Erased(), .. columns.Select(column => column.Values)];
        int Compare(int a, int b)
        {
            int order = 0;
            for (int k = 0; k < keys.Length && order == 0; k++)
                order = keys[k][a].SequenceCompareTo(keys[k][b]);
            if (order == 0)
                order = Treated[a].AsSpan().SequenceCompareTo(Treated[b]);
            if (order == 0)
                order = OrderedBy is null ? Outcomes[a].SequenceCompareTo(Outcomes[b]) : 0;
            return order != 0 ? order : a - b;
        }

        // The first cell settles nearly every pair, and plain numbers sort many times faster.
        int[] units = Vec.Range(UnitCount);
        double[] firsts = keys[0].Column(0);
        Array.Sort(firsts, units);
        Comparison<int> inFull = Compare;
        for (int start = 0, end = 1; start < units.Length; start = end++)
        {
            while (end < units.Length && firsts[end].Equals(firsts[start]))
                end++;
            units.AsSpan(start..end).Sort(inFull);
        }
        return units;
    }

    private static int[][] Alone(int[] units) => Array.ConvertAll(units, unit => new[] { unit });

    private static bool Rise(IReadOnlyList<int> periods) =>
        periods.Zip(periods.Skip(1)).All(pair => pair.First < pair.Second);

    private static Variable[] Map(Variable[] variables, Func<Matrix, Matrix> change) =>
        Array.ConvertAll(variables, variable => variable.Map(change));
}
