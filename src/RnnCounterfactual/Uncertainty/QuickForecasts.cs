using System.Collections.Concurrent;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty;

/// <summary>
/// Every unit's forecast errors from every date, by a method that costs next to nothing: a ridge regression across the
/// other units, of the change after the date on the changes before it. The mean error of a few units is then close to
/// the error of forecasting their mean, so any set can be judged without a fit.
/// </summary>
/// <param name="outcomes">Units by periods, untreated and without gaps.</param>
internal sealed class QuickForecasts(Matrix outcomes)
{
    /// <summary>A forecast needs this many periods before it.</summary>
    public const int ShortestHistory = 2;

    // Enough to see a year of weeks.
    private const int Lookback = 56;

    // The ridge, in mean squares of a unit's history. On the two suites, a quarter and four times as much did worse.
    private const double Ridge = 1;

    private readonly ConcurrentDictionary<(int Origin, int Length), Matrix> known = [];

    /// <summary>
    /// Each unit's errors in the windows that lie within some periods: those of the first period, of the first half and
    /// of the whole. Each window's errors are divided by their typical size, so that a turbulent time counts as much as
    /// a calm one, and a short horizon as much as a long one.
    /// </summary>
    /// <param name="first">The first of the periods.</param>
    /// <param name="end">The period after the last.</param>
    /// <param name="duration">The length of a window. The last ones are cut short.</param>
    /// <param name="skips">Whether to leave a window out, by its first period and its length.</param>
    public ErrorProfiles Profiles(int first, int end, int duration, Func<int, int, bool>? skips = null)
    {
        List<double[]> columns = [];
        List<double> sizes = [];
        for (int origin = Math.Max(first, ShortestHistory); origin < end; origin++)
        {
            int reach = Math.Min(duration, end - origin);
            Matrix errors = known.GetOrAdd((origin, reach), key => MeanErrors(key.Origin, key.Length));
            int[] lengths =
            [
                .. new[] { 1, (duration + 1) / 2, duration }
                    .Distinct()
                    .Where(length => length <= reach && skips?.Invoke(origin, length) != true),
            ];
            foreach (int length in lengths)
            {
                double[] column = errors.Row(length - 1);
                double size = column.Average(Math.Abs);
                Vec.Scale(column, size > 0 ? 1 / size : 0);
                columns.Add(column);
                if (length == duration)
                    sizes.Add(size);
            }
        }
        return new ErrorProfiles(Matrix.OfRows(columns, outcomes.Rows).Transpose(), sizes.DefaultIfEmpty(1).Average());
    }

    /// <summary>
    /// By length and unit: the mean error over the first periods from an origin, with the unit left out.
    /// </summary>
    private Matrix MeanErrors(int origin, int reach)
    {
        int units = outcomes.Rows;
        int lags = Math.Min(Lookback, origin) - 1;
        Matrix past = Matrix.Of(units, lags, (i, lag) =>
            (outcomes[i, origin - 2 - lag] - outcomes[i, origin - 1]) / Math.Sqrt(lag + 1)
        );
        past.CentreColumns();

        // Noisy units count for less, as in generalised least squares, though no quiet one may count for everything.
        double[] noise = Vec.Of(units, i => Vec.SumOfSquares(past[i]));
        double typical = Stats.Median(noise);
        double[] weights = Array.ConvertAll(noise, own => typical > 0 ? 2 * typical / (own + typical) : 1);
        Matrix design = Matrix.Of(units, lags + 1, (i, k) => k < lags ? past[i, k] : 1);
        Matrix weighted = design.Copy().ScaleRows(weights);
        Matrix normal = weighted.Transpose().Times(design);
        for (int k = 0; k < lags; k++)
            normal[k, k] += Ridge * typical;
        Matrix solved = new Cholesky(normal).SolveRows(weighted);

        var errors = new Matrix(reach, units);
        double[] sums = new double[units];
        for (int h = 0; h < reach; h++)
        {
            double[] change = Vec.Of(units, i => outcomes[i, origin + h] - outcomes[i, origin - 1]);
            double[] fitted = design.Times(solved.Combine(change));
            for (int i = 0; i < units; i++)
            {
                // Dividing a residual by one less its leverage gives the error of the fit without that unit.
                sums[i] += (change[i] - fitted[i]) / (1 - Vec.Dot(solved[i], design[i]));
                errors[h, i] = double.IsFinite(sums[i]) ? sums[i] / (h + 1) : 0;
            }
        }
        return errors;
    }
}
