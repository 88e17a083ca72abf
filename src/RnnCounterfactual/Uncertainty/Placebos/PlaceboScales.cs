using RnnCounterfactual.Contract;
using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// Studentises the placebos, as Ferman and Pinto (2019) do. Without it a steady unit would get the interval of the
/// noisiest control, and a noisy one would be covered too seldom. Each effect's placebos are scaled by the noise of the
/// units that it rests on over the noise of their stand-ins. Both are measured by one rule, so the test stays a rank
/// test.
/// </summary>
internal sealed class PlaceboScales
{
    // A lucky history understates a unit's noise, so each has a soft floor: a share of a steady unit's noise, and more
    // the shorter the history is. A higher floor covers noisy units too seldom, and a lower one widens every interval.
    public const double SteadyQuantile = 0.25;
    private const double LeastFloor = 0.4;
    private const double PriorPeriods = 4;

    // Units that a design chose are known to be steady, so their floor is low.
    public const double PlannedFloor = 0.1;

    // Noise below this share of the outcomes' size is rounding.
    private const double Rounding = 1e-13;

    // Sizes whose logs spread less than this are equal.
    private const double EqualSizes = 1e-6;

    // With more treated blocks, each has too few cross-fitted stand-ins of its own for its units' intervals.
    private const int MostWithOwnStandIns = 5;

    private readonly Estimate estimate;
    private readonly PlaceboPlan plan;
    private readonly NoiseMeter meter;
    private readonly List<Group> groups = [];
    private readonly int[] groupOfEffect;
    private readonly double negligible;

    /// <summary>
    /// The errors in the periods that a design did not see; null if the units were not chosen by one.
    /// </summary>
    private readonly ErrorProfiles? unseen;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its panel under the null.</param>
    /// <param name="plan">The placebos.</param>
    public PlaceboScales(Estimate estimate, Grid untreated, PlaceboPlan plan)
    {
        this.estimate = estimate;
        this.plan = plan;
        meter = new NoiseMeter(estimate, untreated.Outcomes, readsFit: plan.CrossFit is null);
        unseen = plan.Test.UnseenPeriods is { } periods ? UnseenErrors(estimate, periods) : null;
        SharesStandIns = plan.CrossFit?.ModelCount > MostWithOwnStandIns;
        negligible = Math.Pow(Rounding * Stats.Rms(estimate.Grid.Erased().Data), 2);

        // Most effects rest on the same few sets of units, which are measured once.
        Dictionary<string, int> known = [];
        int GroupOf(EffectLayout.Entry entry)
        {
            if (SharesStandIns && entry.Kind == EffectKind.Unit)
                return 0;

            var group = new Group(entry.Units, entry.Kind);
            string key = $"{group.WeighsCells} {group.IsOneUnit} {string.Join(' ', entry.Units)}";
            if (known.TryAdd(key, groups.Count))
                groups.Add(group);
            return known[key];
        }
        groupOfEffect = [.. estimate.Layout.Entries.Select(GroupOf)];
    }

    /// <summary>
    /// Whether the units' own effects take their placebos from <see cref="CrossFitErrors.UnitLines"/>.
    /// </summary>
    public bool SharesStandIns { get; }

    public NoiseMeter.Trace TraceOf(Seat seat, UnitFit fit) => meter.TraceOf(seat, fit);

    public NoiseMeter.Trace[] RealTraces() =>
        Array.ConvertAll(estimate.Layout.RealSeats, seat =>
            TraceOf(seat, UnitFit.Of(estimate.Grid, estimate.Fit, seat.Unit))
        );

    /// <summary>The noise of each group in one placebo, from the fit of the unit in each seat.</summary>
    public NoiseSize[] Measure(Seat[] seats, UnitFit[] fits)
    {
        int seated = seats.DistinctBy(meter.BlockOf).Count();
        return Measure([.. seats.Zip(fits, TraceOf).Select(MemberOf)], donorBlocks: plan.PoolSize - seated);
    }

    /// <summary>The noise of each group among some seated units.</summary>
    public NoiseSize[] Measure(NoiseMeter.Member[] seated, double donorBlocks)
    {
        NoiseMeter.Member[] byBlock = estimate.Grid.Clusters is null
            ? seated
            : [.. seated.OrderBy(member => meter.BlockOf(member.Trace.Seat))];
        NoiseMeter.Member[] byCells = Array.ConvertAll(byBlock, member =>
            member with
            {
                Weight = member.Weight * estimate.Layout.CellsOf(member.Trace.Seat.Model),
            }
        );
        ILookup<int, NoiseMeter.Member>? byModel = null;
        NoiseSize SizeOf(Group group)
        {
            NoiseMeter.Member[] members = group.IsOneUnit
                ? [.. (byModel ??= seated.ToLookup(member => member.Trace.Seat.Model))[group.Models[0]].Take(1)]
                : Array.FindAll(group.WeighsCells ? byCells : byBlock, member => group.Has(member.Trace.Seat.Model));

            // Without a never-treated block, the later adopters are the donors.
            return members.Length == 0 ? default : NoiseOf(members, donorBlocks > 0 ? donorBlocks : plan.PoolSize);
        }
        return [.. groups.Select(SizeOf)];
    }

    /// <summary>The size of a single unit's error, up to a constant, under the floor that some stand-ins set.</summary>
    public Func<NoiseMeter.Trace, double> UnitNoise(NoiseMeter.Trace[] standIns)
    {
        if (!plan.Test.ScalePlacebos || standIns.Length == 0)
            return _ => 1;

        NoiseSize SizeOf(NoiseMeter.Trace trace) => NoiseOf([MemberOf(trace)], double.PositiveInfinity);
        NoiseSize[] sizes = Array.ConvertAll(standIns, SizeOf);

        // The floor goes by the length of the history, so each length has its own. One period shows no noise at all.
        var floored = sizes.GroupBy(size => size.Periods).ToDictionary(own => own.Key, own => Shrunk([.. own]));
        int[] lengths = [.. floored.Keys.Order()];
        return trace => Math.Sqrt(floored[lengths.MinBy(length => Math.Abs(length - trace.Periods))](SizeOf(trace)));
    }

    /// <summary>For each placebo, the factor of each effect.</summary>
    public double[][] Factors(NoiseSize[][] placebos)
    {
        // Donors that are reweighted for traits count as fewer.
        double donors = plan.ControlBlocks / estimate.Fit.DonorLeverage;
        NoiseSize[] real = Measure(Array.ConvertAll(RealTraces(), MemberOf), donors);
        double[][] byGroup = Vec.Of(groups.Count, g => Factors(real[g], Array.ConvertAll(placebos, sizes => sizes[g])));
        return Vec.Of(placebos.Length, draw => Array.ConvertAll(groupOfEffect, g => byGroup[g][draw]));
    }

    private static ErrorProfiles UnseenErrors(Estimate estimate, int periods)
    {
        Grid grid = estimate.Grid;
        int adoption = estimate.Layout.Slots.Min(grid.FirstWithheld);
        var history = new UntreatedPanel(grid.PickPeriods(Vec.Range(adoption)).Assign([], _ => []));
        var (filled, _) = Imputer.Fill(history, Imputation.TwoWay, estimate.Method.Seed, Work.None);
        return new QuickForecasts(filled.Y).Profiles(
            adoption - periods,
            adoption,
            Math.Min(periods, grid.PeriodCount - adoption)
        );
    }

    private NoiseSize NoiseOf(NoiseMeter.Member[] members, double donorBlocks)
    {
        NoiseSize size = meter.Of(members, donorBlocks);
        if (unseen is null)
            return size;

        double error = unseen.ErrorOf(
            Array.ConvertAll(members, member => member.Trace.Seat.Unit),
            estimate.Grid.Weight
        );
        return size with { Observed = error * error / size.Own };
    }

    private NoiseMeter.Member MemberOf(NoiseMeter.Trace trace) => new(trace, estimate.Grid.Weight(trace.Seat.Unit));

    private double[] Factors(NoiseSize real, NoiseSize[] placebos)
    {
        if (!plan.Test.ScalePlacebos && (plan.HasOneSeat || !plan.AmongControls))
            return Vec.Ones(placebos.Length);

        // A placebo has fewer donors than the real design, and may have fewer treated blocks.
        double realDesign = real.Own + real.Donors;
        Func<NoiseSize, double> noiseOf = plan.Test.ScalePlacebos
            ? Shrunk([real, .. placebos.Where(size => size.Own > 0)])
            : _ => 1;
        double Factor(NoiseSize placebo) =>
            placebo.Own > 0
                ? Math.Sqrt(realDesign / (placebo.Own + placebo.Donors) * noiseOf(real) / noiseOf(placebo))
                : 1;
        return Array.ConvertAll(placebos, Factor);
    }

    /// <summary>Each group's noise, kept above a floor for blocks of its size.</summary>
    private Func<NoiseSize, double> Shrunk(NoiseSize[] all)
    {
        double power = PowerOfSmallness(Array.FindAll(all, size => size.Observed > negligible));
        double steady = Stats.Quantile(
            all.Select(size => size.Observed / Math.Pow(size.Smallness, power)),
            SteadyQuantile
        );
        if (steady <= negligible)
            return _ => 1;
        double floor =
            steady * (unseen is null ? LeastFloor + PriorPeriods / Math.Max(1, all[0].Periods) : PlannedFloor);
        return size => double.Hypot(size.Observed, floor * Math.Pow(size.Smallness, power));
    }

    /// <summary>
    /// How noise falls with a block's size: from 0 if its units share all of it, to 1 if they share none.
    /// </summary>
    private static double PowerOfSmallness(NoiseSize[] sizes)
    {
        double[] smallness = Array.ConvertAll(sizes, size => Math.Log(size.Smallness));
        double[] noise = Array.ConvertAll(sizes, size => Math.Log(size.Observed));
        Vec.Centre(smallness);
        return Vec.Rms(smallness) > EqualSizes
            ? Math.Clamp(Vec.Dot(smallness, noise) / Vec.SumOfSquares(smallness), 0, 1)
            : 0;
    }

    /// <summary>The treated units behind some effects.</summary>
    private sealed record Group(int[] Models, EffectKind Kind)
    {
        /// <summary>Whether a unit counts by its number of treated cells.</summary>
        public bool WeighsCells => Kind is EffectKind.Overall or EffectKind.MeanOfPeriods or EffectKind.Subgroup;

        public bool IsOneUnit => Kind == EffectKind.Unit;

        private HashSet<int> Set { get; } = [.. Models];

        public bool Has(int model) => Set.Contains(model);
    }
}
