using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>How a unit, or a weighted sum of units, fared before adoption. Both series end there, and NaN marks a gap.</summary>
/// <param name="Gaps">The outcomes less the method's own fit.</param>
/// <param name="Changes">The outcomes' changes from one observation to the next, less the median unit's.</param>
/// <param name="Horizon">How many periods are forecast after it.</param>
internal sealed record History(double[] Gaps, double[] Changes, int Horizon)
{
    // Recent periods say more. They fade over half of the horizon, and no faster than this.
    private const double ShortestMemory = 4;

    // scm can fit a short history exactly, and its gaps then show no noise. So this share of the unit's own movement
    // counts too. From 0.05 to 0.4 the intervals score alike.
    private const double ChangeShare = 0.15;

    /// <summary>F: the recent mean of the squared gaps.</summary>
    public double Misfit { get; } = RecentMeanSquare(Gaps, Horizon);

    /// <summary>C: a share of the recent mean of the squared changes.</summary>
    public double Movement { get; } = ChangeShare * RecentMeanSquare(Changes, Horizon);

    /// <summary>How many changes were seen. With none, it shows no noise.</summary>
    public int Observations { get; } = Changes.Count(change => !double.IsNaN(change));

    /// <summary>The weighted sum of some units' histories, lined up at their adoptions.</summary>
    public static History Sum(Member[] members) =>
        new(
            Sum(members, history => history.Gaps),
            Sum(members, history => history.Changes),
            members.Max(member => member.Fit.History.Horizon)
        );

    private static double[] Sum(Member[] members, Func<History, double[]> seriesOf)
    {
        double[] sum = Vec.Filled(members.Max(member => seriesOf(member.Fit.History).Length), double.NaN);
        foreach (var (fit, weight, sign) in members)
        {
            double[] series = seriesOf(fit.History);
            Span<double> recent = sum.AsSpan(sum.Length - series.Length);
            for (int t = 0; t < series.Length; t++)
            {
                if (!double.IsNaN(series[t]))
                    recent[t] = sign * weight * series[t] + (double.IsNaN(recent[t]) ? 0 : recent[t]);
            }
        }
        return sum;
    }

    private static double RecentMeanSquare(double[] series, int horizon)
    {
        double fading = Math.Exp(-1 / Math.Max(ShortestMemory, horizon / 2.0));
        double squares = 0;
        double weights = 0;
        foreach (double value in series)
        {
            bool isSeen = !double.IsNaN(value);
            squares = fading * squares + (isSeen ? value * value : 0);
            weights = fading * weights + (isSeen ? 1 : 0);
        }
        return weights > 0 ? squares / weights : 0;
    }
}

/// <summary>Reads the histories of treated units and their stand-ins from a fit.</summary>
internal sealed class Histories
{
    private readonly Grid grid;
    private readonly Matrix untreated;
    private readonly bool poolsAllUnits;

    /// <summary>The sum of the pool's median changes up to each period. What all units share is no noise of any.</summary>
    private readonly double[] trend;

    /// <summary>For each treated unit, the periods in which it and its stand-ins are measured.</summary>
    private readonly Dictionary<int, int[]> periods;

    /// <param name="estimate">The estimate.</param>
    /// <param name="untreated">Its outcomes under the null.</param>
    /// <param name="pool">The units that placebos are made of.</param>
    public Histories(Estimate estimate, Matrix untreated, int[] pool)
    {
        grid = estimate.Grid;
        this.untreated = untreated;
        poolsAllUnits = estimate.Refit.PoolsAllUnits;
        periods = estimate.Layout.TreatedUnits.ToDictionary(unit => unit, PeriodsOf);
        trend = new double[grid.PeriodCount];
        for (int t = 1; t < trend.Length; t++)
        {
            double[] changes = Stats.Observed(pool.Select(unit => untreated[unit, t] - untreated[unit, t - 1]));
            trend[t] = trend[t - 1] + (changes.Length > 0 ? Stats.Median(changes) : 0);
        }
    }

    /// <param name="standIns">All units that one fit took as treated.</param>
    /// <param name="gaps">Their observed less predicted outcomes.</param>
    /// <param name="donorWeight">The total weight of that fit's controls.</param>
    public History[] Of(StandIn[] standIns, double[][] gaps, double donorWeight)
    {
        double[] pull =
            poolsAllUnits && donorWeight > 0 ? Pull(standIns, gaps, donorWeight) : new double[grid.PeriodCount];
        History HistoryOf(StandIn standIn, double[] own)
        {
            int[] measured = periods[standIn.TreatedUnit];
            double Outcome(int t) => grid.IsObserved(standIn.TreatedUnit, t) ? untreated[standIn.Unit, t] : double.NaN;
            double[] outcomes = Array.ConvertAll(measured, Outcome);
            return new History(
                Array.ConvertAll(measured, t => own[t] + pull[t]),
                Changes(Vec.Minus(outcomes, trend.Pick(measured))),
                Horizon: grid.PeriodCount - grid.Adoption(standIn.TreatedUnit)
            );
        }
        return [.. standIns.Zip(gaps, HistoryOf)];
    }

    private static double[] Changes(double[] series)
    {
        double[] changes = new double[series.Length];
        double last = double.NaN;
        for (int t = 0; t < series.Length; t++)
        {
            changes[t] = series[t] - last;
            last = double.IsNaN(series[t]) ? last : series[t];
        }
        return changes;
    }

    /// <summary>
    /// Before adoption, treated units that help to fit the period effects pull those towards themselves, which hides
    /// their noise. This is how far: added to their gaps, it gives the gaps against the controls alone.
    /// </summary>
    private double[] Pull(StandIn[] standIns, double[][] gaps, double donorWeight)
    {
        double[] pull = new double[grid.PeriodCount];
        foreach (var (standIn, own) in standIns.Zip(gaps))
        {
            foreach (int t in periods[standIn.TreatedUnit].Where(t => !double.IsNaN(own[t])))
                pull[t] += grid.Weight(standIn.WeightsFrom, t) * own[t] / donorWeight;
        }
        return pull;
    }

    /// <summary>The periods before adoption. A unit that starts treated has only those after its treatment.</summary>
    private int[] PeriodsOf(int unit)
    {
        int[] before = Vec.Range(grid.FirstWithheld(unit));
        return before.Count(t => grid.IsObserved(unit, t)) > 1
            ? before
            : Vec.Where(grid.PeriodCount, t => grid.IsUntreatedObservation(unit, t));
    }
}
