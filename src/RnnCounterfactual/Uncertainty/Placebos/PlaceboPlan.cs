using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// Who takes the treated units' places in each placebo. Whole blocks are dealt: clusters, or else single units.
/// </summary>
/// <remarks>
/// As a rule only controls are dealt, and the treated blocks sit out. Their effects, however those vary, then never
/// reach a placebo. Where the controls are too few for that, the schedules are dealt over all blocks. </remarks>
internal sealed class PlaceboPlan
{
    // With fewer control blocks, the treated ones' noise is worth more than it costs. More are needed where a deal can
    // imitate only some of the treated blocks, and each of those must still be imitated often.
    private const int EnoughControls = 10;
    private const int EnoughForSampling = 15;
    private const int MostTreatedPerControl = 2;

    // From here on, losing a third of the donors changes a fit little, and refits grow costly. On request, fewer do.
    private const int ManyControls = 200;
    private const int FewestToCrossFit = 60;

    private readonly Grid grid;
    private readonly int[][] treated;

    /// <summary>The blocks that are dealt, and their units.</summary>
    private readonly int[][] pool;
    private readonly int[] poolUnits;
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
        poolUnits = [.. pool.SelectMany(block => block).Order()];
        if (crossFits)
        {
            CrossFit = new CrossFitPlan(grid, Array.ConvertAll(Cohorts(), treated.Pick), controls, test.Draws, rng);
            Deal DealOf(SignedStandIn[] draw) =>
                new([.. draw.SelectMany(own => CrossFit.StandIns[own.Position].Seats)], IsReal: false);
            Deals = Array.ConvertAll(CrossFit.Draws, DealOf);
            IsExhaustive = treated.Length == 1 && pool.Length <= test.Draws;
        }
        else
        {
            (Deals, IsExhaustive) = treated.Length == 1 ? EachInTurn() : Dealt();
        }
    }

    /// <summary>The fits that the deals are drawn from; null if each deal is fitted.</summary>
    public CrossFitPlan? CrossFit { get; }

    public RandomizationTest Test { get; }

    public Deal[] Deals { get; }

    /// <summary>Whether the treated blocks sit out.</summary>
    public bool AmongControls { get; }

    /// <summary>Whether every possible placebo is there.</summary>
    public bool IsExhaustive { get; }

    public int ControlBlocks { get; }

    /// <summary>How many independent blocks the placebos are made of.</summary>
    public int PoolSize => CrossFit?.DistinctBlocks ?? pool.Length;

    /// <summary>How many equal blocks they are worth, given their sizes and weights (Kish).</summary>
    public double EffectivePoolSize
    {
        get
        {
            double[] weights = Array.ConvertAll(pool, block => block.Sum(grid.Weight));
            return Math.Pow(weights.Sum(), 2) / Vec.SumOfSquares(weights) * ((double)PoolSize / pool.Length);
        }
    }

    /// <summary>Whether one unit is treated, and each placebo is one other unit.</summary>
    public bool HasOneSeat => treated is [[_]] && grid.Clusters is null;

    /// <summary>What there would have to be more of, for more placebos.</summary>
    public string Bottleneck =>
        (IsExhaustive, treated.Length) switch
        {
            (false, _) => "draw",
            (true, 1) => grid.Clusters is null ? "control" : "control cluster",
            _ => "other assignment",
        };

    /// <summary>One placebo's design on a series, and its seats with each stand-in's row in that design.</summary>
    public (Grid Design, Seat[] Seats) Design(Grid series, Deal deal)
    {
        Grid design = Imitation.Design(series, deal.Seats);
        if (!AmongControls)
            return (design, deal.Seats);
        Seat InPool(Seat seat) => seat with { Unit = Array.BinarySearch(poolUnits, seat.Unit) };
        return (design.PickUnits(poolUnits), Array.ConvertAll(deal.Seats, InPool));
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

    private (Deal[] Deals, bool IsExhaustive) EachInTurn()
    {
        int[] chosen = [.. rng.Permutation(pool.Length).Take(Test.Draws).Order()];
        return (Array.ConvertAll(chosen, block => Seat(treated, [block])), pool.Length <= Test.Draws);
    }

    private (Deal[] Deals, bool IsExhaustive) Dealt()
    {
        // At least half of the controls stay donors. If that leaves too few to go round, each deal imitates a sample.
        int size = AmongControls ? Math.Min(treated.Length, pool.Length / 2) : treated.Length;
        Deal Random(int _) => Seat(rng.Shuffle(treated)[..size], rng.Permutation(pool.Length)[..size]);

        // Over all blocks, one of the deals is the real one, which is no placebo.
        var every = new Deals(Cohorts(), pool.Length);
        double count = AmongControls ? every.Count() : every.Count() - 1;
        if (size < treated.Length || count > Test.Draws)
            return (Vec.Of(Test.Draws, Random), false);
        return ([.. every.All(rng).Select(blocks => Seat(treated, blocks)).Where(deal => !deal.IsReal)], true);
    }

    private Deal Seat(int[][] models, int[] standIns)
    {
        Seat[] seats =
        [
            .. models.Zip(standIns).SelectMany(pair => Imitation.Seats(grid, pair.First, pool[pair.Second], rng)),
        ];
        bool HasItsOwnSchedule(Seat seat) => grid.Treated[seat.Unit].AsSpan().SequenceEqual(grid.Treated[seat.Model]);
        return new Deal(seats, seats.All(HasItsOwnSchedule));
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
