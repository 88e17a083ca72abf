using System.Runtime.CompilerServices;
using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// Measures the noise of a group of real or pretended treated units, in the periods before their adoption.
/// </summary>
internal sealed class NoiseMeter
{
    // The group's mean gap shows what its units share, and each block's own gaps are the steadier measure. These shares
    // gave the best coverage for noisy units on the two placebo suites.
    private const double GroupShare = 0.6;
    private const double BlockShare = 0.4;

    // A group that moves far from the common trend is harder to forecast than its fit suggests, and some methods fit
    // the history exactly. This much of that movement covers units that were chosen for their size, and widens other
    // intervals by about 3%.
    private const double MovementShare = 0.12;

    // Where the method predicts its own error, that has this share in a geometric mean. The history still shows what
    // units share.
    private const double ExpectedShare = 0.5;

    // Recent gaps say more. They fade over half of the forecast's length, and no faster than this.
    private const double ShortestMemory = 4;

    private readonly Grid grid;
    private readonly int[] adoptions;
    private readonly double[] unitWeights;
    private readonly int[] blockOf;
    private readonly bool readsFit;

    /// <summary>Units by periods: the outcomes less the period's mean and what moving covariates explain.</summary>
    private readonly Matrix deviations;

    /// <summary>For each treated unit, the periods in which it and its stand-ins are measured.</summary>
    private readonly Dictionary<int, int[]> histories;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its outcomes under the null.</param>
    /// <param name="readsFit">
    /// Whether a unit's misfit is the method's own. Otherwise it is the unit's change from period to period, for
    /// stand-ins whose fits had other donors and another size than the real one, and so overfit differently.
    /// </param>
    public NoiseMeter(Estimate estimate, Matrix untreated, bool readsFit)
    {
        this.readsFit = readsFit;
        grid = estimate.Grid;
        blockOf = new int[grid.UnitCount];
        foreach (var (block, units) in grid.Blocks().Index())
            Array.ForEach(units, unit => blockOf[unit] = block);
        adoptions = Vec.Of(grid.UnitCount, grid.Adoption);
        unitWeights = Vec.Of(grid.UnitCount, grid.Weight);
        histories = estimate.Layout.Slots.ToDictionary(unit => unit, History);
        deviations = untreated.Copy();
        if (estimate.Method.UsesCovariates && grid.Covariates.Length > 0)
        {
            double[] slopes = CovariateSlopes.Of(new UntreatedPanel(grid), grid.Covariates);
            foreach (var (covariate, slope) in CovariateGaps.Fill(grid, grid.Covariates).Covariates.Zip(slopes))
                deviations.Add(covariate.Values, -slope);
        }

        // Period effects, and not plain means, since units come and go.
        // Where the deviations stand for the misfit, the trend is the controls' alone, as a counterfactual's would be.
        const double Negligible = 1e-6;
        double Share(int unit) => readsFit || grid.IsControl(unit) ? 1 : Negligible;
        Matrix known = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
            grid.IsUntreatedObservation(i, t) ? Share(i) : 0
        );
        deviations.Add(new TwoWayEffects(known).Fit(deviations), -1);
    }

    /// <summary>What a seated unit shows in the history of its model.</summary>
    /// <param name="seat">The seat.</param>
    /// <param name="fit">Its fit.</param>
    public Trace TraceOf(Seat seat, UnitFit fit)
    {
        double[] gaps = fit.Gaps;
        int[] history = Array.FindAll(histories[seat.Model], t => double.IsFinite(deviations[seat.Unit, t]));
        double[] movement = Array.ConvertAll(history, t => deviations[seat.Unit, t]);
        Vec.Centre(movement);
        // A change carries the noise of two periods.
        double Change(int k) =>
            history.Length < 2 ? 0 : (movement[Math.Max(k, 1)] - movement[Math.Max(k, 1) - 1]) / Math.Sqrt(2);
        double[] misfit = readsFit
            ? Array.ConvertAll(history, t => double.IsFinite(gaps[t]) ? gaps[t] : 0)
            : Vec.Of(history.Length, Change);
        double[] InHistory(double[] values) => Vec.Scatter(grid.PeriodCount, history, values);
        return new Trace(
            seat,
            InHistory(misfit),
            InHistory(movement),
            InHistory(Vec.Ones(history.Length)),
            history.Length,
            fit.ExpectedError
        );
    }

    /// <summary>The number of the block of a seat's unit.</summary>
    public int BlockOf(Seat seat) => blockOf[seat.Unit];

    /// <param name="members">The group, block by block.</param>
    /// <param name="donorBlocks">How many blocks are donors in its design.</param>
    public NoiseSize Of(Member[] members, double donorBlocks)
    {
        var (own, blockVariances, expectedVariance, smallness, groupGaps, movement, measured) = SumsOf(members);
        int forecastLength = grid.PeriodCount - members.Min(member => adoptions[member.Trace.Seat.Model]);
        double memory = Math.Max(ShortestMemory, forecastLength / 2.0);
        double recentMisfit = RecentMeanSquare(groupGaps.Pick(measured), memory);
        double movementVariance = Math.Pow(Vec.Rms(movement.Pick(measured)), 2);
        double groupVariance = GroupShare * recentMisfit + MovementShare * movementVariance;

        double donors = 1.0 / donorBlocks;
        double observed = groupVariance / (own + donors) + BlockShare * blockVariances / own;

        // A method takes a filled history for a real one, so its own expectation counts only as far as the history was
        // seen.
        int history = members.Max(member => adoptions[member.Trace.Seat.Model]) - grid.Anticipation;
        double seen = Math.Min(1, (double)measured.Length / Math.Max(1, history));
        double trust = ExpectedShare * seen;
        if (expectedVariance > 0)
            observed = Math.Pow(expectedVariance / own, trust) * Math.Pow(observed, 1 - trust);
        return new NoiseSize(own, donors, smallness / own, observed, measured.Length);
    }

    /// <summary>
    /// Adds a group up block by block, with weights that sum to one. A block's members stand together.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private GroupSums SumsOf(Member[] members)
    {
        double total = members.Sum(member => member.Weight);
        double[] groupGaps = new double[grid.PeriodCount];
        double[] blockGaps = new double[grid.PeriodCount];
        double[] movement = new double[grid.PeriodCount];
        double[] presence = new double[grid.PeriodCount];
        double own = 0;
        double blockVariances = 0;
        double expectedVariance = 0;
        double smallness = 0;
        for (int k = 0; k < members.Length; )
        {
            Array.Clear(blockGaps);
            double blockShare = 0;
            double expectedError = 0;
            int periods = 1;
            for (
                int block = BlockOf(members[k].Trace.Seat);
                k < members.Length && BlockOf(members[k].Trace.Seat) == block;
                k++
            )
            {
                var (trace, weight, sign) = members[k];
                double share = weight / total;
                Vec.AddScaled(blockGaps, sign * share, trace.Gaps);
                Vec.AddScaled(movement, sign * share, trace.Movement);
                Vec.AddScaled(presence, 1, trace.Presence);
                blockShare += share;
                expectedError += share * trace.ExpectedError;
                smallness += share * share / unitWeights[trace.Seat.Unit];
                periods = Math.Max(periods, trace.Periods);
            }
            own += blockShare * blockShare;
            expectedVariance += expectedError * expectedError;
            blockVariances += Vec.SumOfSquares(blockGaps) / periods;
            Vec.AddScaled(groupGaps, 1, blockGaps);
        }
        int[] measured = Vec.Where(grid.PeriodCount, t => presence[t] > 0);
        return new GroupSums(own, blockVariances, expectedVariance, smallness, groupGaps, movement, measured);
    }

    private static double RecentMeanSquare(double[] series, double memory)
    {
        double[] weights = Vec.Of(series.Length, t => Math.Exp((t + 1 - series.Length) / memory));
        return series.Length == 0 ? 0 : Vec.Dot(weights, Vec.Times(series, series)) / weights.Sum();
    }

    /// <summary>The periods before adoption. A unit that starts treated has only those after its treatment.</summary>
    private int[] History(int unit)
    {
        int[] untreated = Vec.Where(grid.PeriodCount, t => grid.IsUntreatedObservation(unit, t));
        int[] before = Array.FindAll(untreated, t => t < grid.Adoption(unit));
        return before.Length > 1 ? before : untreated;
    }

    /// <summary>One unit's history, by period, with zero in the periods that are not measured.</summary>
    /// <param name="Seat">Its seat.</param>
    /// <param name="Gaps">Its observed less predicted outcomes.</param>
    /// <param name="Movement">Its deviation from the common trend, less the mean of that.</param>
    /// <param name="Presence">One in each measured period.</param>
    /// <param name="Periods">How many those are.</param>
    /// <param name="ExpectedError">See <see cref="UnitFit"/>.</param>
    public sealed record Trace(
        Seat Seat,
        double[] Gaps,
        double[] Movement,
        double[] Presence,
        int Periods,
        double ExpectedError
    );

    /// <summary>A unit of a group, with its weight in the group's mean, and the sign that its series gets.</summary>
    public readonly record struct Member(Trace Trace, double Weight, int Sign = 1);

    /// <param name="Own">The sum of the blocks' squared shares.</param>
    /// <param name="BlockVariances">The sum of the variances of their weighted gaps.</param>
    /// <param name="ExpectedVariance">The same, as the method expects it.</param>
    /// <param name="Smallness">The sum of the units' squared shares over their weights.</param>
    /// <param name="Gaps">The group's mean gaps.</param>
    /// <param name="Movement">Its mean movement.</param>
    /// <param name="Measured">The periods in which some member is measured.</param>
    private sealed record GroupSums(
        double Own,
        double BlockVariances,
        double ExpectedVariance,
        double Smallness,
        double[] Gaps,
        double[] Movement,
        int[] Measured
    );
}
