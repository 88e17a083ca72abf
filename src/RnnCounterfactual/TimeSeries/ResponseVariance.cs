using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.TimeSeries;

/// <summary>The covariance of a response across horizons, from each row's influence on it.</summary>
internal static class ResponseVariance
{
    /// <summary>
    /// Newey and West's rule of thumb, and at least the longest horizon, over which the outcomes overlap.
    /// </summary>
    public static int Lags(double periods, int longestHorizon) =>
        Math.Max(longestHorizon, (int)(4 * Math.Pow(periods / 100, 2.0 / 9)));

    /// <summary>The Gram matrix of the sums over each unit.</summary>
    public static Matrix Clustered(Matrix influence, PolicySample sample) =>
        SumsOverWindows(influence, sample, 1, _ => 0);

    /// <summary>
    /// Bartlett's kernel, as the Gram matrix of the sums over every window of one more row than there are lags.
    /// </summary>
    public static Matrix NeweyWest(Matrix influence, PolicySample sample, int lags) =>
        SumsOverWindows(influence, sample, lags + 1, row => sample.Rows[row]);

    private static Matrix SumsOverWindows(Matrix influence, PolicySample sample, int width, Func<int, int> firstWindow)
    {
        Dictionary<(int Unit, int Window), double[]> sums = [];
        for (int row = 0; row < influence.Rows; row++)
        {
            for (int lag = 0; lag < width; lag++)
            {
                var window = (sample.Unit[row], firstWindow(row) + lag);
                sums.TryAdd(window, new double[influence.Columns]);
                Vec.AddScaled(sums[window], 1 / Math.Sqrt(width), influence[row]);
            }
        }
        return Matrix.OfRows([.. sums.Values]).Transpose().Gram();
    }
}
