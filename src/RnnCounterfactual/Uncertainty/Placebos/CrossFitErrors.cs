using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>One series' cross-fitted errors, and the placebos that are drawn from them.</summary>
internal sealed class CrossFitErrors
{
    // A unit's own effect is compared with this many stand-ins, those whose design is most like its own.
    private const int StandInsPerUnit = 199;

    private readonly Estimate estimate;
    private readonly CrossFitPlan plan;
    private readonly PlaceboScales scales;

    /// <summary>The seated units of each stand-in; none where its fit was refused.</summary>
    private readonly Seated[][] byStandIn;

    /// <param name="estimate">The estimate.</param>
    /// <param name="plan">The stand-ins and the draws.</param>
    /// <param name="scales">Measures the noise.</param>
    /// <param name="fits">For each of the plan's fits, that of every seat; null if it was refused.</param>
    public CrossFitErrors(Estimate estimate, CrossFitPlan plan, PlaceboScales scales, UnitFit[]?[] fits)
    {
        this.estimate = estimate;
        this.plan = plan;
        this.scales = scales;
        Queue<UnitFit>[] waiting = Array.ConvertAll(fits, own => new Queue<UnitFit>(own ?? []));
        Seated Next(Seat seat, int fit)
        {
            UnitFit own = waiting[fit].Dequeue();
            return new Seated(seat, own.Gaps, scales.TraceOf(seat, own));
        }
        byStandIn = Array.ConvertAll(plan.StandIns, standIn =>
            fits[standIn.Fit] is null ? [] : Array.ConvertAll(standIn.Seats, seat => Next(seat, standIn.Fit))
        );
    }

    /// <summary>One placebo; null if none of its stand-ins could be fitted.</summary>
    public SeriesFit? Placebo(SignedStandIn[] draw)
    {
        List<SeatedGaps> gaps = [];
        List<NoiseMeter.Member> members = [];
        foreach (var (position, sign) in draw)
        {
            foreach (Seated unit in byStandIn[position])
            {
                gaps.Add(new SeatedGaps(unit.Seat, unit.Gaps, sign, 1));
                members.Add(new NoiseMeter.Member(unit.Trace, estimate.Grid.Weight(unit.Seat.Unit), sign));
            }
        }
        if (gaps.Count == 0)
            return null;

        // One stand-in's error includes its donors' noise. In a mean of several, the random signs cancel that out.
        NoiseSize[] sizes = scales.Measure(
            [.. members],
            donorBlocks: plan.ModelCount == 1 ? estimate.ControlCount : double.PositiveInfinity
        );
        return new SeriesFit(estimate.Layout.Summarise(gaps), gaps[0].Gaps, sizes);
    }

    /// <summary>
    /// Gives the placebos the bias that the stand-ins' mean error shows beyond its own noise. The random signs hide it,
    /// and among many treated units even a small one outweighs chance.
    /// </summary>
    public void AddBias(double[][] placebos)
    {
        if (plan.ModelCount == 1 || placebos.Length == 0)
            return;

        Seated[] all = [.. byStandIn.SelectMany(units => units)];
        Dictionary<int, int> turns = all.CountBy(unit => unit.Seat.Model).ToDictionary();
        double[] means = estimate.Layout.Summarise([
            .. all.Select(unit => new SeatedGaps(unit.Seat, unit.Gaps, 1, 1.0 / turns[unit.Seat.Model])),
        ]);

        // The variance of that mean, over the variance of the estimate.
        double donors = 1.0 / estimate.Grid.ControlBlocks().Length;
        double noiseShare = (1.0 / plan.DistinctBlocks + donors) / (1.0 / plan.ModelCount + donors);
        foreach (int k in Vec.Where(means.Length, k => estimate.Layout.Entries[k].Blocks > 1))
        {
            double noise = noiseShare * Stats.MeanSquare(placebos.Select(effects => effects[k]));
            double bias = Math.CopySign(Math.Sqrt(Math.Max(0, means[k] * means[k] - noise)), means[k]);
            Array.ForEach(placebos, effects => effects[k] += double.IsFinite(bias) ? bias : 0);
        }
    }

    /// <summary>Gives the placebos of each treated unit's own effect, by its row.</summary>
    public Func<int, List<PlaceboLine>> UnitLines()
    {
        Grid grid = estimate.Grid;
        Seated[] all =
        [
            .. byStandIn.Where(units => units.Length > 0).Select(units => units[0]).DistinctBy(unit => unit.Seat.Unit),
        ];
        Dictionary<int, NoiseMeter.Trace> real = scales.RealTraces().ToDictionary(trace => trace.Seat.Model);
        Func<NoiseMeter.Trace, double> noiseOf = scales.UnitNoise([.. all.Select(unit => unit.Trace)]);
        UnitShape ShapeOf(int model) => new(estimate.Layout.CellsOf(model), real[model].Periods);
        var errors = all.Select(unit =>
                (
                    Shape: ShapeOf(unit.Seat.Model),
                    Error: estimate.Layout.OwnEffect(unit.Seat, unit.Gaps) / noiseOf(unit.Trace)
                )
            )
            .Where(unit => double.IsFinite(unit.Error))
            .ToArray();

        double[] Nearest(UnitShape shape)
        {
            var ranked = errors.OrderBy(unit => unit.Shape.DistanceTo(shape)).Take(StandInsPerUnit).ToArray();

            // Those of another shape only make up the number that a 95% interval needs twice over.
            const int Enough = 39;
            return [.. ranked.Where((unit, rank) => unit.Shape == shape || rank < Enough).Select(unit => unit.Error)];
        }
        Dictionary<UnitShape, double[]> byShape = real
            .Keys.Select(ShapeOf)
            .Distinct()
            .ToDictionary(shape => shape, Nearest);

        return model =>
        {
            double noise = noiseOf(real[model]);
            return [.. byShape[ShapeOf(model)].Select(error => new PlaceboLine(noise * error))];
        };
    }

    private sealed record Seated(Seat Seat, double[] Gaps, NoiseMeter.Trace Trace);

    /// <summary>How many treated cells a unit has, and how many periods of history.</summary>
    private readonly record struct UnitShape(int Cells, int History)
    {
        public double DistanceTo(UnitShape other) =>
            Math.Abs(Math.Log((Cells + 1.0) / (other.Cells + 1)))
            + Math.Abs(Math.Log((History + 1.0) / (other.History + 1)));
    }
}
