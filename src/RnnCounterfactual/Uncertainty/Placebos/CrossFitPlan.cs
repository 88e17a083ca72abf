using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// The placebos of a design with many controls. A few fits each seat a third of the controls in the treated blocks'
/// places. A placebo then takes one of those stand-ins for each treated block, at no further cost.
/// </summary>
/// <remarks>
/// With many treated blocks each has only a stand-in or two, so placebos would hardly differ. Each stand-in's errors
/// therefore get a random sign, as in a wild bootstrap.
/// </remarks>
internal sealed class CrossFitPlan
{
    // With a third seated, the stand-ins keep enough donors to be predicted about as well as the treated units are.
    private const int SeatedShare = 3;

    // This many errors pin a spread down to 3%, and show its tails.
    private const int FewestStandIns = 600;

    // The stand-ins' mean error shows the method's bias. With two for each treated block, a bias that matters stands
    // out.
    private const int StandInsPerModel = 2;

    // A small cohort's own effects need this many, unless the cohorts are so many that it would take more fits than
    // these.
    private const int FewestPerCohort = 60;
    private const int MostFits = 24;

    // A mean over this many blocks is as normal as one over more, so a placebo imitates a sample and is scaled.
    private const int MostModels = 2000;

    private readonly Grid grid;
    private readonly Rng rng;

    /// <param name="grid">The panel.</param>
    /// <param name="cohorts">The treated blocks, by their schedules.</param>
    /// <param name="controls">The control blocks.</param>
    /// <param name="draws">How many placebos are wanted.</param>
    /// <param name="rng">The source of chance.</param>
    public CrossFitPlan(Grid grid, int[][][] cohorts, int[][] controls, int draws, Rng rng)
    {
        this.grid = grid;
        this.rng = rng;
        ModelCount = cohorts.Sum(cohort => cohort.Length);
        int[][] models =
            ModelCount == 1
                ? Vec.Of(Math.Min(draws, controls.Length), _ => cohorts[0][0])
                : Models(cohorts, controls.Length);
        StandIns = Seat(models, controls);
        Fits =
        [
            .. StandIns
                .GroupBy(standIn => standIn.Fit)
                .Select(own => new Deal([.. own.SelectMany(standIn => standIn.Seats)], IsReal: false)),
        ];
        DistinctBlocks = Math.Min(StandIns.Length, controls.Length);

        Dictionary<int, int[]> standInsOf = Vec.Range(models.Length)
            .GroupBy(k => models[k][0])
            .ToDictionary(own => own.Key, own => own.ToArray());
        int[][][] choices = Array.ConvertAll(cohorts, cohort =>
            cohort.Select(block => standInsOf.GetValueOrDefault(block[0])).OfType<int[]>().ToArray()
        );
        Draws =
            ModelCount == 1
                ? Vec.Of(models.Length, k => new[] { new SignedStandIn(k, 1) })
                : Vec.Of(draws, _ => Draw(choices));
    }

    /// <summary>The number of treated blocks.</summary>
    public int ModelCount { get; }

    /// <summary>The designs to fit. Each holds the seats of its stand-ins, in their order.</summary>
    public Deal[] Fits { get; }

    /// <summary>In the order of their fits.</summary>
    public StandIn[] StandIns { get; }

    /// <summary>How many different control blocks stand in.</summary>
    public int DistinctBlocks { get; }

    /// <summary>The stand-ins of each placebo.</summary>
    public SignedStandIn[][] Draws { get; }

    /// <summary>
    /// The treated block of each stand-in. A cohort gets its share of them, and its blocks take turns.
    /// </summary>
    private int[][] Models(int[][][] cohorts, int controls)
    {
        int wanted = Math.Min(controls, Math.Max(FewestStandIns, StandInsPerModel * ModelCount));
        int fewest = Math.Clamp(
            MostFits * (controls / SeatedShare) / cohorts.Length,
            1,
            Math.Min(FewestPerCohort, controls)
        );
        IEnumerable<int[]> InTurn(int[][] cohort)
        {
            int[][] shuffled = rng.Shuffle(cohort);
            int share = (int)((long)wanted * cohort.Length / ModelCount);
            return Vec.Of(Math.Max(fewest, share), k => shuffled[k % shuffled.Length]);
        }
        return [.. cohorts.SelectMany(InTurn)];
    }

    /// <summary>
    /// Each fit takes the next run of a shuffled deck of the controls, so that none sits twice in one fit.
    /// </summary>
    private StandIn[] Seat(int[][] models, int[][] controls)
    {
        int[][] deck = rng.Shuffle(controls);
        int perFit = (controls.Length + SeatedShare - 1) / SeatedShare;
        int fits = (models.Length + perFit - 1) / perFit;
        return Vec.Of(models.Length, k => new StandIn(
            (int)((long)k * fits / models.Length),
            [.. Imitation.Seats(grid, models[k], deck[k % deck.Length], rng)]
        ));
    }

    /// <param name="choices">By cohort and treated block: its stand-ins.</param>
    private SignedStandIn[] Draw(int[][][] choices)
    {
        double share = Math.Min(1, (double)MostModels / choices.Sum(cohort => cohort.Length));
        List<SignedStandIn> drawn = [];
        foreach (int[][] cohort in choices)
        {
            int count = (int)Math.Ceiling(share * cohort.Length);
            int first = rng.Below(cohort.Length);
            for (int k = 0; k < count; k++)
            {
                int[] own = cohort[(first + (int)((long)k * cohort.Length / count)) % cohort.Length];
                drawn.Add(new SignedStandIn(own[rng.Below(own.Length)], rng.Chance(0.5) ? 1 : -1));
            }
        }
        return [.. drawn];
    }
}

/// <summary>A control block in a treated block's place, and the fit that predicts it there.</summary>
internal sealed record StandIn(int Fit, Seat[] Seats);

/// <summary>A stand-in, by its position, with the sign that its errors get in one placebo.</summary>
internal readonly record struct SignedStandIn(int Position, int Sign);
