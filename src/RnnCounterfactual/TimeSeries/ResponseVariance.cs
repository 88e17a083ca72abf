using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>The covariance of a response across horizons, from each row's influence on it.</summary>
/// <param name="Covariance">Horizons by horizons.</param>
/// <param name="Degrees">Its degrees of freedom.</param>
internal sealed record ResponseVariance(Matrix Covariance, double Degrees)
{
    // Bartlett's kernel has this many degrees of freedom for each window that fits into the series (Sun 2014).
    private const double DegreesPerWindow = 1.5;

    // The policy counts as common from this correlation between the units of one period on, if that is beyond chance.
    private const double CommonCorrelation = 0.1;
    private const double StandardErrorsBeyondChance = 3;

    /// <summary>The Gram matrix of the sums over each unit.</summary>
    public static ResponseVariance Clustered(Matrix influence, PolicySample sample) =>
        new(SumsOverWindows(influence, 1, row => (sample.Unit[row], 0)), sample.UnitCount - 1);

    /// <summary>Bartlett's kernel within each unit, as the Gram matrix of the sums over every window.</summary>
    public static ResponseVariance NeweyWest(Matrix influence, PolicySample sample)
    {
        int width = Width(sample);
        Matrix covariance = SumsOverWindows(influence, width, row => (sample.Unit[row], sample.Rows[row]));
        return new ResponseVariance(covariance, DegreesPerWindow * sample.Rows.Length / width);
    }

    /// <summary>The same for the sums over all units in each period (Driscoll and Kraay 1998).</summary>
    public static ResponseVariance AcrossUnits(Matrix influence, PolicySample sample)
    {
        int width = Width(sample);
        Matrix covariance = SumsOverWindows(influence, width, row => (0, sample.Period[row]));

        // Windows of demeaned scores lose about their share of the series.
        double periods = sample.Period.Distinct().Count();
        Vec.Scale(covariance.Data, periods / Math.Max(periods - width, 1));
        return new ResponseVariance(covariance, DegreesPerWindow * periods / width);
    }

    /// <summary>
    /// Whether the units tend to have the policy in the same periods, and so meet the same shocks under it.
    /// </summary>
    public static bool IsPolicyCommon(PolicySample sample)
    {
        double[] departs = Array.ConvertAll(sample.Level, level => level > 0 ? 1.0 : 0);
        Vec.Centre(departs);
        double pairs = 0;
        double products = 0;
        foreach (IGrouping<int, int> period in Vec.Range(departs.Length).GroupBy(row => sample.Period[row]))
        {
            double[] own = departs.Pick([.. period]);
            pairs += own.Length * (own.Length - 1.0) / 2;
            products += (Math.Pow(own.Sum(), 2) - Vec.SumOfSquares(own)) / 2;
        }
        double correlation = products / pairs / Math.Pow(Vec.Rms(departs), 2);
        return correlation > Math.Max(CommonCorrelation, StandardErrorsBeyondChance / Math.Sqrt(pairs));
    }

    /// <summary>
    /// One more than Newey and West's rule of thumb, or than the longest horizon, over which the outcomes overlap.
    /// </summary>
    private static int Width(PolicySample sample)
    {
        double periods = (double)sample.Rows.Length / sample.UnitCount;
        return 1 + Math.Max(sample.Horizons[^1], (int)(4 * Math.Pow(periods / 100, 2.0 / 9)));
    }

    private static Matrix SumsOverWindows(Matrix influence, int width, Func<int, (int Series, int Time)> placeOf)
    {
        Dictionary<(int Series, int Window), double[]> sums = [];
        for (int row = 0; row < influence.Rows; row++)
        {
            var (series, time) = placeOf(row);
            for (int lag = 0; lag < width; lag++)
            {
                var window = (series, time + lag);
                sums.TryAdd(window, new double[influence.Columns]);
                Vec.AddScaled(sums[window], 1 / Math.Sqrt(width), influence[row]);
            }
        }
        return Matrix.OfRows([.. sums.Values]).Transpose().Gram();
    }
}
