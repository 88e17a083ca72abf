using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace RnnCounterfactual;

/// <summary>Summaries that skip missing (NaN) values, and the reference distributions.</summary>
internal static class Stats
{
    public static double[] Observed(IEnumerable<double> x) => [.. x.Where(v => !double.IsNaN(v))];

    public static double Mean(IEnumerable<double> x) => Vec.Mean(Observed(x));

    public static double Rms(IEnumerable<double> x) => Observed(x) is { Length: > 0 } v ? Vec.Rms(v) : double.NaN;

    /// <summary>The sample standard deviation, or 0 for fewer than two values.</summary>
    public static double Sd(IEnumerable<double> x)
    {
        double[] v = Observed(x);
        Vec.Centre(v);
        return v.Length < 2 ? 0 : Math.Sqrt(Vec.SumOfSquares(v) / (v.Length - 1));
    }

    public static double StandardError(IEnumerable<double> x) => Observed(x) is { Length: > 1 } v ? Sd(v) / Math.Sqrt(v.Length) : double.NaN;

    public static double Quantile(IEnumerable<double> x, double p) => ArrayStatistics.QuantileCustomInplace(Observed(x), p, QuantileDefinition.R7);

    public static double Median(IEnumerable<double> x) => Quantile(x, 0.5);

    /// <summary>The two-sided critical value of Student's t, or of the normal.</summary>
    public static double Critical(double alpha, double degrees = double.PositiveInfinity) =>
        degrees > 1e5 ? Normal.InvCDF(0, 1, 1 - alpha / 2) : StudentT.InvCDF(0, 1, degrees, 1 - alpha / 2);

    public static double TwoSidedP(double t, double degrees = double.PositiveInfinity) => double.IsNaN(t) ? t :
        2 * (degrees > 1e5 ? Normal.CDF(0, 1, -Math.Abs(t)) : StudentT.CDF(0, 1, degrees, -Math.Min(Math.Abs(t), 1e100)));

    public static void CheckAlpha(double alpha) =>
        InputException.Unless(alpha is > 0 and < 1, $"alpha must lie between 0 and 1, such as 0.05 for a 95% interval; it is {Text.Short(alpha)}.");

    /// <summary>The sample covariance of the columns.</summary>
    public static Matrix Covariance(Matrix draws)
    {
        Matrix centred = draws.Transpose();
        centred.CentreRows();
        return centred.Gram().Map(v => v / (draws.Rows - 1));
    }
}
