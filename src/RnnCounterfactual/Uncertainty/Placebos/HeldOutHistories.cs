using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>
/// The units' deviations u from the common trend before adoption, and the noise N(u) that they show. The trend is that
/// of the other units, so a unit cannot hide its noise by pulling a fit towards itself.
/// </summary>
internal sealed class HeldOutHistories
{
    // Recent deviations say more. They fade over half of the forecast's length, and no faster than this.
    private const double ShortestMemory = 4;

    private readonly Grid grid;

    /// <summary>Units by periods: the outcomes less the pool's period effects and what moving covariates explain.</summary>
    private readonly Matrix deviations;
    private readonly bool[] isInPool;
    private readonly int poolSize;

    /// <summary>For each treated unit, the periods in which it and its stand-ins are measured.</summary>
    private readonly Dictionary<int, int[]> periods;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its outcomes under the null.</param>
    /// <param name="pool">The units that placebos are made of, and that set the trend.</param>
    public HeldOutHistories(Estimate estimate, Matrix untreated, int[] pool)
    {
        grid = estimate.Grid;
        poolSize = pool.Length;
        isInPool = new bool[grid.UnitCount];
        Array.ForEach(pool, unit => isInPool[unit] = true);
        periods = estimate.Layout.TreatedUnits.ToDictionary(unit => unit, PeriodsOf);
        deviations = untreated.Copy();
        if (estimate.Method.UsesCovariates && grid.Covariates.Length > 0)
        {
            double[] slopes = CovariateSlopes.Of(new UntreatedPanel(grid), grid.Covariates);
            foreach (var (covariate, slope) in CovariateGaps.Fill(grid, grid.Covariates).Covariates.Zip(slopes))
                deviations.Add(covariate.Values, -slope);
        }

        // Period effects, and not plain means, since units come and go. Other units count only where the pool has no cell.
        const double Negligible = 1e-9;
        Matrix known = Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, t) =>
            grid.IsUntreatedObservation(i, t) ? (isInPool[i] ? 1 : Negligible) : 0
        );
        deviations.Add(new TwoWayEffects(known).Fit(deviations), -1);
    }

    /// <summary>
    /// N(u): half the mean squared change from one mean of h periods to the next, plus the recent mean square, where h
    /// is half of the forecast's length. The first shows shocks that last, and the second a unit that has drifted from
    /// its usual place.
    /// </summary>
    /// <param name="history">A series with mean zero.</param>
    /// <param name="forecastLength">How many periods are forecast.</param>
    public static double Noise(double[] history, int forecastLength)
    {
        if (history.Length < 2)
            return 0;
        int span = Math.Clamp((forecastLength + 1) / 2, 1, history.Length / 2);
        double fading = Math.Exp(-1 / Math.Max(ShortestMemory, forecastLength / 2.0));
        double[] sums = new double[history.Length + 1];
        double squares = 0;
        double weights = 0;
        for (int t = 0; t < history.Length; t++)
        {
            sums[t + 1] = sums[t] + history[t];
            squares = fading * squares + history[t] * history[t];
            weights = fading * weights + 1;
        }

        int count = history.Length - 2 * span + 1;
        double changes = 0;
        for (int t = 0; t < count; t++)
        {
            double change = (sums[t + 2 * span] - 2 * sums[t + span] + sums[t]) / span;
            changes += change * change;
        }
        return changes / (2 * count) + squares / weights;
    }

    /// <summary>A stand-in's deviations in its treated unit's history, less their mean.</summary>
    public double[] Of(StandIn standIn)
    {
        double[] history = Stats.Observed(periods[standIn.TreatedUnit].Select(t => deviations[standIn.Unit, t]));
        Vec.Centre(history);
        return history;
    }

    /// <summary>
    /// The weighted sum of some units' histories, each lined up at its adoption, as deviations from the trend of the
    /// pool without them. The pool's deviations sum to zero, so leaving m of its n units out adds 1 / (n - m) of each.
    /// </summary>
    /// <param name="members">The units, with weights that sum to one.</param>
    /// <param name="leavesOut">False for units with random signs, in whose sum the trend cancels.</param>
    public double[] Sum(ReadOnlySpan<Member> members, bool leavesOut)
    {
        int length = 0;
        int others = poolSize;
        foreach (Member member in members)
        {
            length = Math.Max(length, member.Fit.History.Length);
            others -= isInPool[member.Fit.StandIn.Unit] ? 1 : 0;
        }

        double[] sum = new double[length];
        foreach (var (fit, weight, sign) in members)
        {
            double leftOut = leavesOut && isInPool[fit.StandIn.Unit] && others > 0 ? 1.0 / others : 0;
            Vec.AddScaled(sum.AsSpan(length - fit.History.Length), sign * (weight + leftOut), fit.History);
        }
        return sum;
    }

    /// <summary>The periods before adoption. A unit that starts treated has only those after its treatment.</summary>
    private int[] PeriodsOf(int unit)
    {
        int adoption = grid.Adoption(unit);
        int[] untreated = Vec.Where(grid.PeriodCount, t => grid.IsUntreatedObservation(unit, t));
        int[] before = Array.FindAll(untreated, t => t < adoption);
        return before.Length > 1 ? before : untreated;
    }
}
