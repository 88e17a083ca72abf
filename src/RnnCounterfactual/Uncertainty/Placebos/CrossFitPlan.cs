using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// The placebos of a design with many controls. A few fits each put a third of the controls in the treated blocks'
/// places. A placebo then takes one of those stand-ins for each treated block, at no further cost.
/// </summary>
/// <remarks>
/// With many treated blocks each has only a stand-in or two, so placebos would hardly differ. Each stand-in's errors
/// therefore get a random sign, as in a wild bootstrap.
/// </remarks>
internal sealed class CrossFitPlan
{
    // With a third standing in, the stand-ins keep enough donors to be predicted about as well as the treated units are.
    private const int Folds = 3;

    // This many errors pin a spread down to 3%, and show its tails.
    private const int FewestStandIns = 600;

    // The stand-ins' mean error shows the method's bias. With two for each treated block, a bias that matters stands
    // out.
    private const int StandInsPerTreated = 2;

    // A small cohort's own effects need this many, unless the cohorts are so many that it would take more fits than
    // these.
    private const int FewestPerCohort = 60;
    private const int MostFits = 24;

    // A mean over this many blocks is as normal as one over more, so a placebo imitates a sample and is scaled.
    private const int MostImitated = 2000;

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
        TreatedBlocks = cohorts.Sum(cohort => cohort.Length);
        int[][] imitated =
            TreatedBlocks == 1
                ? Vec.Of(Math.Min(draws, controls.Length), _ => cohorts[0][0])
                : Imitated(cohorts, controls.Length);
        Blocks = Assign(imitated, controls);
        Fits =
        [
            .. Blocks
                .GroupBy(block => block.Fit)
                .Select(own => new Assignment([.. own.SelectMany(block => block.StandIns)], IsReal: false)),
        ];
        DistinctBlocks = Math.Min(Blocks.Length, controls.Length);

        Dictionary<int, int[]> standInsOf = Vec.Range(imitated.Length)
            .GroupBy(k => imitated[k][0])
            .ToDictionary(own => own.Key, own => own.ToArray());
        int[][][] choices = Array.ConvertAll(cohorts, cohort =>
            cohort.Select(block => standInsOf.GetValueOrDefault(block[0])).OfType<int[]>().ToArray()
        );
        Draws =
            TreatedBlocks == 1
                ? Vec.Of(imitated.Length, k => new[] { new SignedBlock(k, 1) })
                : Vec.Of(draws, _ => Draw(choices));
    }

    /// <summary>The number of treated blocks.</summary>
    public int TreatedBlocks { get; }

    /// <summary>The designs to fit. Each holds the members of its blocks, in their order.</summary>
    public Assignment[] Fits { get; }

    /// <summary>In the order of their fits.</summary>
    public StandInBlock[] Blocks { get; }

    /// <summary>How many different control blocks stand in.</summary>
    public int DistinctBlocks { get; }

    /// <summary>The stand-ins of each placebo.</summary>
    public SignedBlock[][] Draws { get; }

    /// <summary>
    /// The treated block of each stand-in. A cohort gets its share of them, and its blocks take turns.
    /// </summary>
    private int[][] Imitated(int[][][] cohorts, int controls)
    {
        int wanted = Math.Min(controls, Math.Max(FewestStandIns, StandInsPerTreated * TreatedBlocks));
        int fewest = Math.Clamp(MostFits * (controls / Folds) / cohorts.Length, 1, Math.Min(FewestPerCohort, controls));
        IEnumerable<int[]> InTurn(int[][] cohort)
        {
            int[][] shuffled = rng.Shuffle(cohort);
            int share = (int)((long)wanted * cohort.Length / TreatedBlocks);
            return Vec.Of(Math.Max(fewest, share), k => shuffled[k % shuffled.Length]);
        }
        return [.. cohorts.SelectMany(InTurn)];
    }

    /// <summary>
    /// Each fit takes the next run of a shuffled list of the controls, so that none stands in twice in one fit.
    /// </summary>
    private StandInBlock[] Assign(int[][] imitated, int[][] controls)
    {
        int[][] shuffled = rng.Shuffle(controls);
        int perFit = (controls.Length + Folds - 1) / Folds;
        int fits = (imitated.Length + perFit - 1) / perFit;
        return Vec.Of(imitated.Length, k => new StandInBlock(
            (int)((long)k * fits / imitated.Length),
            [.. Imitation.StandIns(grid, imitated[k], shuffled[k % shuffled.Length], rng)]
        ));
    }

    /// <param name="choices">By cohort and treated block: its stand-ins.</param>
    private SignedBlock[] Draw(int[][][] choices)
    {
        double share = Math.Min(1, (double)MostImitated / choices.Sum(cohort => cohort.Length));
        List<SignedBlock> drawn = [];
        foreach (int[][] cohort in choices)
        {
            int count = (int)Math.Ceiling(share * cohort.Length);
            int first = rng.Below(cohort.Length);
            for (int k = 0; k < count; k++)
            {
                int[] own = cohort[(first + (int)((long)k * cohort.Length / count)) % cohort.Length];
                drawn.Add(new SignedBlock(own[rng.Below(own.Length)], rng.Chance(0.5) ? 1 : -1));
            }
        }
        return [.. drawn];
    }
}

/// <summary>A control block in a treated block's place, and the fit that predicts it there.</summary>
internal sealed record StandInBlock(int Fit, StandIn[] StandIns);

/// <summary>Such a block, by its position, with the sign that its errors get in one placebo.</summary>
internal readonly record struct SignedBlock(int Position, int Sign);
