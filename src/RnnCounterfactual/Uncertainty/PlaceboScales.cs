using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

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
    private const double SteadyQuantile = 0.25;
    private const double LeastFloor = 0.4;
    private const double PriorPeriods = 4;

    // Noise below this share of the outcomes' size is rounding.
    private const double Rounding = 1e-13;

    // Sizes whose logs spread less than this are equal.
    private const double EqualSizes = 1e-6;

    private readonly Estimate estimate;
    private readonly PlaceboPlan plan;
    private readonly NoiseMeter meter;
    private readonly List<Group> groups = [];
    private readonly int[] groupOfEffect;
    private readonly double negligible;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its panel under the null.</param>
    /// <param name="plan">The placebos.</param>
    public PlaceboScales(Estimate estimate, Grid untreated, PlaceboPlan plan)
    {
        this.estimate = estimate;
        this.plan = plan;
        meter = new NoiseMeter(estimate, untreated.Outcomes);
        negligible = Math.Pow(Rounding * Stats.Rms(estimate.Grid.Erased().Data), 2);

        // Most effects rest on the same few sets of units, which are measured once.
        Dictionary<string, int> known = [];
        int GroupOf(EffectLayout.Entry entry)
        {
            var group = new Group(entry.Units, entry.Kind);
            string key = $"{group.WeighsCells} {group.IsOneUnit} {string.Join(' ', entry.Units)}";
            if (known.TryAdd(key, groups.Count))
                groups.Add(group);
            return known[key];
        }
        groupOfEffect = [.. estimate.Layout.Entries.Select(GroupOf)];
    }

    /// <summary>The noise of each group in one placebo, from the fit of the unit in each seat.</summary>
    public NoiseSize[] Measure(Seat[] seats, UnitFit[] fits)
    {
        int seated = seats.DistinctBy(seat => estimate.Grid.BlockOf(seat.Unit)).Count();
        return Measure(seats, fits, donorBlocks: plan.PoolSize - seated);
    }

    /// <summary>For each placebo, the factor of each effect.</summary>
    public double[][] Factors(NoiseSize[][] placebos)
    {
        EffectLayout layout = estimate.Layout;

        // Donors that are reweighted for traits count as fewer.
        double donors = plan.ControlBlocks / estimate.Fit.DonorLeverage;
        UnitFit[] fits = Array.ConvertAll(layout.Slots, unit => UnitFit.Of(estimate.Grid, estimate.Fit, unit));
        NoiseSize[] real = Measure(layout.RealSeats, fits, donors);
        double[][] byGroup = Vec.Of(groups.Count, g => Factors(real[g], Array.ConvertAll(placebos, sizes => sizes[g])));
        return Vec.Of(placebos.Length, draw => Array.ConvertAll(groupOfEffect, g => byGroup[g][draw]));
    }

    private NoiseSize[] Measure(Seat[] seats, UnitFit[] fits, double donorBlocks)
    {
        NoiseMeter.Trace[] traces = [.. seats.Zip(fits, meter.TraceOf)];
        double[] weights = Array.ConvertAll(seats, seat => estimate.Grid.Weight(seat.Unit));
        ILookup<int, int> seatsOf = Vec.Range(seats.Length).ToLookup(k => seats[k].Model);
        NoiseSize SizeOf(Group group)
        {
            IEnumerable<int> taken = group.Models.SelectMany(model =>
                group.IsOneUnit ? seatsOf[model].Take(1) : seatsOf[model]
            );
            double Weight(int k) => weights[k] * (group.WeighsCells ? estimate.Layout.CellsOf(seats[k].Model) : 1);
            NoiseMeter.Member[] members = [.. taken.Select(k => new NoiseMeter.Member(traces[k], Weight(k)))];

            // Without a never-treated block, the later adopters are the donors.
            return members.Length == 0 ? default : meter.Of(members, donorBlocks > 0 ? donorBlocks : plan.PoolSize);
        }
        return [.. groups.Select(SizeOf)];
    }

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
        double floor = steady * (LeastFloor + PriorPeriods / Math.Max(1, all[0].Periods));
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
    }
}
