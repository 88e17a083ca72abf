using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// Measures the noise of a group of real or pretended treated units, in the periods before their adoption.
/// </summary>
internal sealed class NoiseMeter
{
    // The group's mean gap shows what its units share, and each block's own gaps are the steadier measure. These shares
    // gave the best coverage for noisy units on the two placebo suites.
    private const double GroupShare = 0.6;
    private const double BlockShare = 0.4;

    // Some methods fit the history exactly. A little of the group's movement around the common trend then decides.
    private const double MovementShare = 0.03;

    // Recent gaps say more. They fade over half of the forecast's length, and no faster than this.
    private const double ShortestMemory = 4;

    private readonly Grid grid;

    /// <summary>Units by periods: the outcomes less the period's mean and what moving covariates explain.</summary>
    private readonly Matrix deviations;

    /// <summary>For each treated unit, the periods in which it and its stand-ins are measured.</summary>
    private readonly Dictionary<int, int[]> histories;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its outcomes under the null.</param>
    public NoiseMeter(Estimate estimate, Matrix untreated)
    {
        grid = estimate.Grid;
        histories = estimate.Layout.Slots.ToDictionary(unit => unit, History);
        deviations = untreated.Copy();
        if (estimate.Method.UsesCovariates && grid.Covariates.Length > 0)
        {
            double[] slopes = CovariateSlopes.Of(new UntreatedPanel(grid), grid.Covariates);
            foreach (var (covariate, slope) in CovariateGaps.Fill(grid, grid.Covariates).Covariates.Zip(slopes))
                deviations.Add(covariate.Values, -slope);
        }

        // Period effects, and not plain means, since units come and go.
        Matrix known = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) => grid.IsUntreatedObservation(i, t) ? 1 : 0);
        deviations.Add(new TwoWayEffects(known).Fit(deviations), -1);
    }

    /// <param name="members">The group.</param>
    /// <param name="donorBlocks">How many blocks are donors in its design.</param>
    public NoiseSize Of(Member[] members, double donorBlocks)
    {
        double total = members.Sum(member => member.Weight);
        double[] groupGaps = new double[grid.PeriodCount];
        double[] movement = new double[grid.PeriodCount];
        bool[] isMeasured = new bool[grid.PeriodCount];
        double own = 0;
        double blockVariances = 0;
        string[] blockOf = grid.Clusters?.Labels ?? grid.Units;
        foreach (IGrouping<string, Member> block in members.GroupBy(member => blockOf[member.Seat.Unit]))
        {
            double[] blockGaps = new double[grid.PeriodCount];
            int periods = 1;
            foreach (var ((model, unit), weight, gaps) in block)
            {
                int[] history = Array.FindAll(histories[model], t => double.IsFinite(deviations[unit, t]));
                double level = Vec.Mean(Array.ConvertAll(history, t => deviations[unit, t]));
                foreach (int t in history)
                {
                    blockGaps[t] += double.IsFinite(gaps[t]) ? weight / total * gaps[t] : 0;
                    movement[t] += weight / total * (deviations[unit, t] - level);
                    isMeasured[t] = true;
                }
                periods = Math.Max(periods, history.Length);
            }
            own += Math.Pow(block.Sum(member => member.Weight) / total, 2);
            blockVariances += Vec.SumOfSquares(blockGaps) / periods;
            Vec.AddScaled(groupGaps, 1, blockGaps);
        }

        int[] measured = Vec.Where(grid.PeriodCount, t => isMeasured[t]);
        int forecastLength = grid.PeriodCount - members.Min(member => grid.Adoption(member.Seat.Model));
        double groupVariance =
            GroupShare * RecentMeanSquare(groupGaps.Pick(measured), Math.Max(ShortestMemory, forecastLength / 2.0))
            + MovementShare * Math.Pow(Vec.Rms(movement.Pick(measured)), 2);

        double donors = 1.0 / donorBlocks;
        double observed = groupVariance / (own + donors) + BlockShare * blockVariances / own;
        double smallness =
            members.Sum(member => Math.Pow(member.Weight / total, 2) / grid.Weight(member.Seat.Unit)) / own;
        return new NoiseSize(own, donors, smallness, observed, measured.Length);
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

    /// <summary>
    /// A unit of the group: its seat, its weight in the group's mean, and its observed less predicted outcomes.
    /// </summary>
    public sealed record Member(Seat Seat, double Weight, double[] Gaps);
}
