using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>Summaries of the end of a series. Each gives a sensible value for a series that is too short.</summary>
internal static class Series
{
    public static ReadOnlySpan<double> Last(ReadOnlySpan<double> x, int count) => x[Math.Max(0, x.Length - count)..];

    /// <summary>The root mean squared change over a lag, in the last periods.</summary>
    public static double Change(ReadOnlySpan<double> x, int lag, int periods = 40)
    {
        x = Last(x, periods);
        lag = Math.Min(lag, x.Length - 1);
        double sum = 0;
        for (int t = lag; t < x.Length; t++)
            sum += (x[t] - x[t - lag]) * (x[t] - x[t - lag]);
        return Math.Sqrt(sum / (x.Length - lag));
    }

    /// <summary>The skewness, drawn towards zero where the spread is no more than some noise.</summary>
    public static double Skewness(ReadOnlySpan<double> x, double noise)
    {
        double[] centred = x.ToArray();
        Vec.Centre(centred);
        Vec.Scale(centred, 1 / (Vec.Rms(centred) + noise));
        double cubes = 0;
        foreach (double value in centred)
            cubes += value * value * value;
        return cubes / centred.Length;
    }

    /// <summary>The least-squares slope of the last periods.</summary>
    public static double Slope(ReadOnlySpan<double> x, int periods)
    {
        x = Last(x, periods);
        double n = x.Length;
        double sum = 0;
        for (int t = 0; t < n; t++)
            sum += (t - (n - 1) / 2) * (x[t] - x[0]);
        return n < 2 ? 0 : 12 * sum / (n * (n * n - 1));
    }

    /// <summary>
    /// The mean excess of each phase over the cycle around it, with phase 0 for the period after the series.
    /// </summary>
    public static double[] Seasonal(ReadOnlySpan<double> x, int season)
    {
        // Each cycle counts for this much of the one after it, since patterns shift.
        const double Fading = 0.85;
        double[] pattern = new double[season];
        double total = 0;
        double weight = 1;
        for (int end = x.Length; end >= season; end -= season, weight *= Fading)
        {
            Vec.AddScaled(pattern, weight, x[(end - season)..end]);
            total += weight;
        }
        Vec.Scale(pattern, 1 / total);
        Vec.Centre(pattern);

        // A trend would show as a rise within each cycle.
        double drift = x.Length > season ? (Vec.Mean(x[^season..]) - Vec.Mean(x[..season])) / (x.Length - season) : 0;
        return Vec.Of(season, phase => pattern[phase] - drift * (phase - (season - 1) / 2.0));
    }
}
