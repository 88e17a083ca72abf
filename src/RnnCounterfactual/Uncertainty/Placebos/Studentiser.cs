using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>What the placebos of an effect are scaled by.</summary>
internal enum Scaling
{
    /// <summary>Only the numbers of treated blocks and donors.</summary>
    None,

    /// <summary>The noise before adoption.</summary>
    History,

    /// <summary>The spread among the treated blocks' effects, where the history is too short to show the noise.</summary>
    Spread,
}

/// <summary>
/// Scales each placebo by root(V of the real assignment / V of its own), as Ferman and Pinto (2019) do. Without that a
/// steady unit would get the interval of the noisiest control, and a noisy one would be covered too seldom. One rule
/// gives every V, so their ranks still make a test.
/// </summary>
internal sealed class Studentiser
{
    // Noise below this share of the outcomes' size is rounding.
    private const double Rounding = 1e-13;

    private readonly Estimate estimate;
    private readonly PlaceboPlan plan;
    private readonly Histories histories;
    private readonly int[] blockOf;

    private readonly double negligible;
    private readonly double oneEvent;
    private readonly double poolWeight;

    /// <summary>The errors in the periods that a design did not see; null if the units were not chosen by one.</summary>
    private readonly ErrorProfiles? unseen;

    /// <summary>Most effects rest on the same few groups of treated units, which are measured once.</summary>
    private readonly List<Group> groups = [];
    private readonly int[] groupOfEffect;
    private readonly ErrorVariance[] real;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its panel under the null.</param>
    /// <param name="plan">The placebos.</param>
    public Studentiser(Estimate estimate, Grid untreated, PlaceboPlan plan)
    {
        this.estimate = estimate;
        this.plan = plan;
        Grid grid = estimate.Grid;
        histories = new Histories(estimate, untreated.Outcomes, plan.PoolUnits);
        blockOf = grid.BlockNumbers();
        poolWeight = plan.PoolUnits.Sum(grid.Weight);
        unseen = plan.Test.UnseenPeriods is { } periods ? ErrorProfiles.BeforeAdoption(estimate, periods) : null;
        negligible = Math.Pow(Rounding * Stats.Rms(grid.Erased().Data), 2);
        oneEvent = RareEvents.SizeOfOne(grid);
        groupOfEffect = GroupEffects();

        double[][] gaps = Array.ConvertAll(estimate.Layout.TreatedUnits, estimate.Gaps);
        Real = Describe(estimate.Layout.RealAssignment, gaps, grid.Controls().Sum(grid.Weight));

        // Donors that are reweighted for traits count as fewer.
        real = Measure(Array.ConvertAll(Real, fit => MemberOf(fit)), plan.ControlBlocks / estimate.Fit.DonorLeverage);
    }

    /// <summary>The treated units, each in its own place.</summary>
    public StandInFit[] Real { get; }

    /// <summary>That of the overall effect.</summary>
    public Scaling Scaling => ScalingOf(real[0]);

    /// <summary>The stand-ins of one fit, given their gaps.</summary>
    public StandInFit[] Describe(StandIn[] standIns, double[][] gaps) =>
        Describe(standIns, gaps, donorWeight: poolWeight - standIns.Sum(standIn => estimate.Grid.Weight(standIn.Unit)));

    public Member MemberOf(StandInFit fit, int sign = 1) => new(fit, fit.StandIn.Weight(estimate.Grid), sign);

    /// <summary>How many blocks some units are in.</summary>
    public int BlockCount(Member[] members) => members.DistinctBy(BlockOf).Count();

    /// <summary>The error variance of each group of effects in one assignment.</summary>
    /// <param name="members">The assignment.</param>
    /// <param name="donorBlocks">How many blocks are its donors; infinite where random signs cancel their noise.</param>
    public ErrorVariance[] Measure(Member[] members, double donorBlocks)
    {
        Member[] byBlock = estimate.Grid.Clusters is null ? members : [.. members.OrderBy(BlockOf)];
        Member[] byCells = Array.ConvertAll(byBlock, member =>
            member with
            {
                Weight = member.Weight * estimate.Layout.CellsOf(member.Fit.StandIn.TreatedUnit),
            }
        );
        ILookup<int, Member>? byTreatedUnit = null;
        ErrorVariance Of(Group group)
        {
            Member[] own = group.IsOneUnit
                ?
                [
                    .. (byTreatedUnit ??= members.ToLookup(member => member.Fit.StandIn.TreatedUnit))[group.Units[0]]
                        .Take(1),
                ]
                : Array.FindAll(group.WeighsCells ? byCells : byBlock, member =>
                    member.Weight > 0 && group.Has(member.Fit.StandIn.TreatedUnit)
                );

            // Without a never-treated block, the later adopters are the donors.
            return own.Length == 0 ? default : VarianceOf(own, donorBlocks > 0 ? donorBlocks : plan.PoolSize);
        }
        return [.. groups.Select(Of)];
    }

    /// <summary>For each placebo, the factor of each effect.</summary>
    public double[][] Factors(ErrorVariance[][] placebos)
    {
        double[][] byGroup = Vec.Of(groups.Count, g => Factors(real[g], Array.ConvertAll(placebos, own => own[g])));
        return Vec.Of(placebos.Length, draw => Array.ConvertAll(groupOfEffect, g => byGroup[g][draw]));
    }

    /// <summary>The size of a single unit's error, up to a constant, where some stand-ins set the typical noise.</summary>
    public Func<StandInFit, double> UnitErrors(StandInFit[] standIns)
    {
        ErrorVariance Of(StandInFit fit) => VarianceOf([MemberOf(fit)], plan.ControlBlocks);
        Func<ErrorVariance, double> variance = Rule(
            plan.Test.ScalePlacebos ? Scaling.History : Scaling.None,
            [.. Real.Concat(standIns).Select(Of)]
        );
        return fit => Math.Sqrt(variance(Of(fit)));
    }

    private StandInFit[] Describe(StandIn[] standIns, double[][] gaps, double donorWeight)
    {
        History[] before = histories.Of(standIns, gaps, donorWeight);
        return Vec.Of(standIns.Length, k => new StandInFit(
            standIns[k],
            gaps[k],
            estimate.Layout.OwnEffect(standIns[k], gaps[k]),
            before[k]
        ));
    }

    private int[] GroupEffects()
    {
        Dictionary<string, int> known = [];
        int GroupOf(EffectLayout.Entry entry)
        {
            if (plan.UnitsShareStandIns && entry.Kind == EffectKind.Unit)
                return 0;

            var group = new Group(entry.Units, entry.Kind);
            string key = $"{group.WeighsCells} {group.IsOneUnit} {string.Join(' ', entry.Units)}";
            if (known.TryAdd(key, groups.Count))
                groups.Add(group);
            return known[key];
        }
        return [.. estimate.Layout.Entries.Select(GroupOf)];
    }

    /// <summary>The spread depends on the tested effect, so the exact test does without it.</summary>
    private Scaling ScalingOf(ErrorVariance ofReal) =>
        !plan.Test.ScalePlacebos ? Scaling.None
        : ofReal.Observations > 0 ? Scaling.History
        : double.IsFinite(ofReal.Spread) && plan.Test.Rule != PlaceboRule.Exact ? Scaling.Spread
        : Scaling.None;

    private Func<ErrorVariance, double> Rule(Scaling scaling, ErrorVariance[] all) =>
        scaling switch
        {
            Scaling.History when unseen is not null => ErrorVariance.FromUnseenPeriods(all, negligible),
            Scaling.History => ErrorVariance.FromHistory(all, negligible, oneEvent),
            Scaling.Spread => ErrorVariance.FromSpread(all, negligible),
            _ => own => own.OfDesign,
        };

    private double[] Factors(ErrorVariance ofReal, ErrorVariance[] placebos)
    {
        // These placebos have the real design's numbers of blocks, or are to be synthdid's.
        if (!plan.Test.ScalePlacebos && (plan.HasOneTreatedUnit || !plan.AmongControls))
            return Vec.Ones(placebos.Length);

        var variance = Rule(ScalingOf(ofReal), [ofReal, .. placebos.Where(own => own.Treated > 0)]);
        return Array.ConvertAll(placebos, own => own.Treated > 0 ? Math.Sqrt(variance(ofReal) / variance(own)) : 1);
    }

    /// <param name="members">A group, in which each block's members stand together.</param>
    /// <param name="donorBlocks">How many blocks are its donors.</param>
    private ErrorVariance VarianceOf(Member[] members, double donorBlocks)
    {
        Member[] shares = Normalised(members);
        List<Block> blocks = [];
        for (int first = 0, end = 1; first < shares.Length; end++)
        {
            if (end < shares.Length && BlockOf(shares[end]) == BlockOf(shares[first]))
                continue;
            blocks.Add(Summarise(shares.AsSpan(first..end)));
            first = end;
        }

        int observations = blocks.Max(block => block.History.Observations);
        return new ErrorVariance(blocks.Sum(block => block.Share * block.Share), 1 / donorBlocks)
        {
            OfMean = blocks is [var alone] ? alone.History.Misfit : History.Sum(shares).Misfit,
            OfBlocks = blocks.Sum(block =>
                block.Share * block.Share * (block.History.Misfit / 2 + block.History.Movement)
            ),
            Sizes = blocks.Sum(block => Math.Sqrt(block.History.Misfit + block.History.Movement)),
            Blocks = blocks.Count,

            Observations = observations,
            Spread = observations > 0 ? double.NaN : WelchVariance(blocks),
            Unseen = unseen is null
                ? 0
                : Math.Pow(
                    unseen.ErrorOf(Array.ConvertAll(members, member => member.Fit.StandIn.Unit), estimate.Grid.Weight),
                    2
                ),
        };
    }

    /// <summary>The sum of a^2 (effect - mean)^2 / (1 - a), which for equal shares is the variance over the count.</summary>
    private static double WelchVariance(List<Block> blocks)
    {
        List<Block> seen = blocks.FindAll(block => double.IsFinite(block.Effect));
        double total = seen.Sum(block => block.Share);
        double mean = seen.Sum(block => block.Share * block.Effect) / total;
        double Term(Block block) =>
            Math.Pow(block.Share / total * (block.Effect - mean), 2) / (1 - block.Share / total);
        return seen.Count > 1 ? seen.Sum(Term) : double.NaN;
    }

    private static Block Summarise(ReadOnlySpan<Member> members)
    {
        if (members is [var (alone, share, sign)])
            return new Block(share, alone.History, sign * alone.Effect);

        Member[] all = members.ToArray();
        Member[] within = Normalised(all);
        return new Block(
            all.Sum(member => member.Weight),
            History.Sum(within),
            within.Sum(member => member.Weight * member.Sign * member.Fit.Effect)
        );
    }

    private static Member[] Normalised(Member[] members)
    {
        double total = members.Sum(member => member.Weight);
        return Array.ConvertAll(members, member => member with { Weight = member.Weight / total });
    }

    private int BlockOf(Member member) => blockOf[member.Fit.StandIn.Unit];

    /// <summary>One block of a group: its share a, and the rest as means over its members.</summary>
    private readonly record struct Block(double Share, History History, double Effect);

    /// <summary>The treated units behind some effects.</summary>
    private sealed record Group(int[] Units, EffectKind Kind)
    {
        /// <summary>Whether a unit counts by its number of treated cells.</summary>
        public bool WeighsCells => Kind is EffectKind.Overall or EffectKind.MeanOfPeriods or EffectKind.Subgroup;

        public bool IsOneUnit => Kind == EffectKind.Unit;

        private HashSet<int> Set { get; } = [.. Units];

        public bool Has(int unit) => Set.Contains(unit);
    }
}
