using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// Who takes the treated units' places in each placebo. Whole blocks are assigned: clusters, or else single units.
/// </summary>
/// <remarks>
/// As a rule only controls are assigned, and the treated blocks sit out. Their effects, however those vary, then never
/// reach a placebo. Where the controls are too few for that, the schedules are permuted over all blocks. </remarks>
internal sealed class PlaceboPlan
{
    // With fewer control blocks, the treated ones' noise is worth more than it costs. More are needed where a placebo can
    // imitate only some of the treated blocks, and each of those must still be imitated often.
    private const int EnoughControls = 10;
    private const int EnoughForSampling = 15;
    private const int MostTreatedPerControl = 2;

    // From here on, losing a third of the donors changes a fit little, and refits grow costly. On request, fewer do.
    private const int ManyControls = 200;
    private const int FewestToCrossFit = 60;

    // With more treated blocks, each has too few cross-fitted stand-ins of its own for its units' intervals.
    private const int MostWithOwnStandIns = 5;

    private readonly Grid grid;
    private readonly int[][] treated;

    /// <summary>The blocks that are assigned.</summary>
    private readonly int[][] pool;
    private readonly Rng rng;

    public PlaceboPlan(Grid grid, RandomizationTest test)
    {
        this.grid = grid;
        Test = test;
        rng = new Rng(test.Seed, Streams.Placebos);
        treated = grid.TreatedBlocks();
        int[][] controls = grid.ControlBlocks();
        ControlBlocks = controls.Length;
        bool controlsSuffice =
            2 * treated.Length <= controls.Length
                ? controls.Length >= EnoughControls
                : controls.Length >= EnoughForSampling && treated.Length <= MostTreatedPerControl * controls.Length;
        bool crossFits = CrossFits(test, controls.Length);
        AmongControls = crossFits || treated.Length == 1 || (controlsSuffice && test.Rule != PlaceboRule.Exact);
        pool = AmongControls ? controls : grid.Blocks();
        PoolUnits = [.. pool.SelectMany(block => block).Order()];
        if (crossFits)
        {
            CrossFit = new CrossFitPlan(grid, Array.ConvertAll(Cohorts(), treated.Pick), controls, test.Draws, rng);
            Assignment AssignmentOf(SignedBlock[] draw) =>
                new([.. draw.SelectMany(own => CrossFit.Blocks[own.Position].StandIns)], IsReal: false);
            Assignments = Array.ConvertAll(CrossFit.Draws, AssignmentOf);
            IsExhaustive = treated.Length == 1 && pool.Length <= test.Draws;
        }
        else
        {
            (Assignments, IsExhaustive) = treated.Length == 1 ? EachInTurn() : Sampled();
        }
    }

    /// <summary>The fits that the placebos are drawn from; null if each placebo is fitted.</summary>
    public CrossFitPlan? CrossFit { get; }

    public RandomizationTest Test { get; }

    public Assignment[] Assignments { get; }

    /// <summary>Whether the treated blocks sit out.</summary>
    public bool AmongControls { get; }

    /// <summary>Whether every possible placebo is there.</summary>
    public bool IsExhaustive { get; }

    public int ControlBlocks { get; }

    /// <summary>How many independent blocks the placebos are made of.</summary>
    public int PoolSize => CrossFit?.DistinctBlocks ?? pool.Length;

    /// <summary>The units that placebos are made of, in order.</summary>
    public int[] PoolUnits { get; }

    /// <summary>Whether the units' own effects take their placebos from <see cref="CrossFitErrors.UnitLines"/>.</summary>
    public bool UnitsShareStandIns => CrossFit?.TreatedBlocks > MostWithOwnStandIns;

    /// <summary>Whether one unit is treated, and each placebo is one other unit.</summary>
    public bool HasOneTreatedUnit => treated is [[_]] && grid.Clusters is null;

    /// <summary>What there would have to be more of, for more placebos.</summary>
    public string Bottleneck =>
        (IsExhaustive, treated.Length) switch
        {
            (false, _) => "draw",
            (true, 1) => grid.Clusters is null ? "control" : "control cluster",
            _ => "other assignment",
        };

    /// <summary>One placebo's design on a series, and each stand-in's row in that design.</summary>
    public (Grid Design, int[] Rows) Design(Grid series, Assignment assignment)
    {
        Grid design = Imitation.Design(series, assignment.StandIns);
        int[] rows = Array.ConvertAll(assignment.StandIns, standIn => Array.BinarySearch(PoolUnits, standIn.Unit));
        return (AmongControls ? design.PickUnits(PoolUnits) : design, rows);
    }

    private static bool CrossFits(RandomizationTest test, int controls)
    {
        if (test.Placebos != PlaceboFits.CrossFit)
            return test.Placebos == PlaceboFits.Automatic
                && controls >= ManyControls
                && test is { ScalePlacebos: true, Rule: not PlaceboRule.Exact };

        InputException.Unless(
            test.Rule != PlaceboRule.Exact,
            "The exact test refits every placebo, and cannot cross-fit.",
            "placebos"
        );
        InputException.Unless(
            controls >= FewestToCrossFit,
            $"Cross-fitted placebos need {FewestToCrossFit} control units or clusters, and there are {controls}.",
            "placebos"
        );
        return true;
    }

    private (Assignment[] Assignments, bool IsExhaustive) EachInTurn()
    {
        int[] chosen = [.. rng.Permutation(pool.Length).Take(Test.Draws).Order()];
        return (Array.ConvertAll(chosen, block => Assign(treated, [block])), pool.Length <= Test.Draws);
    }

    private (Assignment[] Assignments, bool IsExhaustive) Sampled()
    {
        // At least half of the controls stay donors. If that leaves too few to go round, each placebo imitates a sample.
        int size = AmongControls ? Math.Min(treated.Length, pool.Length / 2) : treated.Length;
        Assignment Random(int _) => Assign(rng.Shuffle(treated)[..size], rng.Permutation(pool.Length)[..size]);

        // Over all blocks, one of the assignments is the real one, which is no placebo.
        var every = new PossibleAssignments(Cohorts(), pool.Length);
        double count = AmongControls ? every.Count() : every.Count() - 1;
        if (size < treated.Length || count > Test.Draws)
            return (Vec.Of(Test.Draws, Random), false);
        return (
            [.. every.All(rng).Select(blocks => Assign(treated, blocks)).Where(assignment => !assignment.IsReal)],
            true
        );
    }

    private Assignment Assign(int[][] imitated, int[] blocks)
    {
        StandIn[] standIns =
        [
            .. imitated.Zip(blocks).SelectMany(pair => Imitation.StandIns(grid, pair.First, pool[pair.Second], rng)),
        ];

        // Fisher's test is of the assignment alone, so there every unit keeps its weights.
        if (Test.Rule == PlaceboRule.Exact && !AmongControls)
            standIns = Array.ConvertAll(standIns, standIn => standIn with { WeightsFrom = standIn.Unit, Share = 1 });
        bool HasItsOwnSchedule(StandIn standIn) =>
            grid.Treated[standIn.Unit].AsSpan().SequenceEqual(grid.Treated[standIn.TreatedUnit]);
        return new Assignment(standIns, standIns.All(HasItsOwnSchedule));
    }

    /// <summary>The treated blocks, grouped by their schedules.</summary>
    private int[][] Cohorts()
    {
        string Schedule(int unit) => new(Array.ConvertAll(grid.Treated[unit], isTreated => isTreated ? '1' : '0'));
        string Schedules(int block) =>
            string.Join(' ', treated[block].Select(Schedule).Distinct().Order(StringComparer.Ordinal));
        return [.. Vec.Range(treated.Length).GroupBy(Schedules).Select(blocks => blocks.ToArray())];
    }
}
