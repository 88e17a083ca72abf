using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>The overall effect in percent of the counterfactual.</summary>
/// <param name="Value">The estimate.</param>
/// <param name="Interval">Its interval, from the same test as the effect's; null if there is none.</param>
public sealed record PercentEffect(double Value, Interval? Interval)
{
    // A mean counterfactual below this share of its cells' typical size, or of the outcome's, is as good as zero.
    private const double NearZero = 0.1;

    /// <summary>
    /// In logs, the change of the geometric mean. In levels, the mean effect over the mean counterfactual; that is null
    /// when the counterfactual is near or below zero, or may be so by the interval, and for an outcome that is named
    /// like a log and not marked as one.
    /// </summary>
    public static PercentEffect? Of(Estimate estimate, Interval? interval = null)
    {
        if (estimate.Panel.IsLog)
            return OfLog(estimate.Att, interval);
        if (estimate.Panel.LooksLogged || estimate.Fit.Signs?.Contains(-1) == true)
            return null;

        double counterfactual = estimate.MeanOverTreatedCells(estimate.Fit.Predictions);
        double observed = counterfactual + estimate.Att;
        Grid grid = estimate.Grid;
        double[] ownHistory = grid.PickUnits(estimate.Layout.TreatedUnits).Erased().Data;
        double size = Math.Max(
            estimate.MeanOverTreatedCells((unit, period) => Math.Abs(estimate.Fit.Predictions[unit, period])),
            Stats.Median(ownHistory.Select(Math.Abs))
        );

        // The observed mean is known, so a larger effect means a smaller counterfactual.
        double smallestCounterfactual = interval is { IsBounded: true } ? observed - interval.Upper : counterfactual;
        bool changesSign = ownHistory.Any(y => y < 0) && counterfactual < Stats.Sd(ownHistory);
        if (counterfactual <= NearZero * size || smallestCounterfactual <= 0 || observed < 0 || changesSign)
            return null;
        return Converted(estimate.Att, interval, effect => effect / (observed - effect));
    }

    internal static PercentEffect OfLog(double effect, Interval? interval) =>
        Converted(effect, interval, own => Math.Exp(own) - 1);

    private static PercentEffect Converted(double effect, Interval? interval, Func<double, double> share) =>
        new(
            100 * share(effect),
            interval is { IsBounded: true }
                ? interval with
                {
                    Lower = 100 * share(interval.Lower),
                    Upper = 100 * share(interval.Upper),
                }
                : null
        );
}
