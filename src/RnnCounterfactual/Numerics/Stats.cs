using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace RnnCounterfactual.Numerics;

/// <summary>Summaries that skip missing (NaN) values, and the reference distributions.</summary>
internal static class Stats
{
    // Beyond this many degrees of freedom, Student's t is the normal to five digits.
    private const double NormalDegrees = 1e5;

    // MathNet's t distribution squares its argument.
    private const double LargestStatistic = 1e100;

    // A spread below this share of the mean is rounding.
    private const double Rounding = 1e-14;

    public static double[] Observed(IEnumerable<double> x)
    {
        double[] values = x is double[] array ? (double[])array.Clone() : x.ToArray();
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
                values[count++] = value;
        }
        return count == values.Length ? values : values[..count];
    }

    public static double Mean(IEnumerable<double> x) => Vec.Mean(Observed(x));

    public static double Rms(IEnumerable<double> x)
    {
        double[] values = Observed(x);
        return values.Length > 0 ? Vec.Rms(values) : double.NaN;
    }

    public static double MeanSquare(IEnumerable<double> x) => Math.Pow(Rms(x), 2);

    /// <summary>The sample standard deviation, or 0 for fewer than two values.</summary>
    public static double Sd(IEnumerable<double> x)
    {
        double[] values = Observed(x);
        Vec.Centre(values);
        return values.Length < 2 ? 0 : Math.Sqrt(Vec.SumOfSquares(values) / (values.Length - 1));
    }

    public static double StandardError(IEnumerable<double> x)
    {
        double[] values = Observed(x);
        return values.Length > 1 ? Sd(values) / Math.Sqrt(values.Length) : double.NaN;
    }

    /// <summary>Standard scores. A gap, and every value of a constant, becomes zero.</summary>
    public static double[] Standardised(double[] values)
    {
        double mean = Mean(values);
        double sd = Sd(values);
        bool isConstant = sd <= Rounding * Math.Abs(mean);
        return Array.ConvertAll(values, value => double.IsNaN(value) || isConstant ? 0 : (value - mean) / sd);
    }

    /// <summary>How many equal weights some weights are worth (Kish).</summary>
    public static double EffectiveCount(IEnumerable<double> weights)
    {
        double[] all = [.. weights];
        return Math.Pow(all.Sum(), 2) / Vec.SumOfSquares(all);
    }

    /// <summary>The first autocorrelation about zero; 0 for a series of zeros.</summary>
    public static double Autocorrelation(double[] series)
    {
        double total = Vec.SumOfSquares(series);
        return total > 0 ? Vec.Dot(series.AsSpan(1), series) / total : 0;
    }

    public static double Quantile(IEnumerable<double> x, double p) =>
        ArrayStatistics.QuantileCustomInplace(Observed(x), p, QuantileDefinition.R7);

    public static double Median(IEnumerable<double> x) => Quantile(x, 0.5);

    /// <summary>The two-sided critical value of Student's t, or of the normal.</summary>
    public static double Critical(double alpha, double degrees = double.PositiveInfinity) =>
        degrees > NormalDegrees ? Normal.InvCDF(0, 1, 1 - alpha / 2) : StudentT.InvCDF(0, 1, degrees, 1 - alpha / 2);

    public static double TwoSidedP(double t, double degrees = double.PositiveInfinity)
    {
        if (double.IsNaN(t))
            return double.NaN;
        double lowerTail = -Math.Min(Math.Abs(t), LargestStatistic);
        return 2 * (degrees > NormalDegrees ? Normal.CDF(0, 1, lowerTail) : StudentT.CDF(0, 1, degrees, lowerTail));
    }

    public static void CheckAlpha(double alpha) =>
        InputException.Unless(
            alpha is > 0 and < 1,
            $"alpha must lie between 0 and 1, such as 0.05 for a 95% interval; it is {Wording.Short(alpha)}."
        );

    /// <summary>The sample covariance of the columns.</summary>
    public static Matrix Covariance(Matrix draws)
    {
        Matrix centred = draws.Transpose();
        centred.CentreRows();
        return centred.Gram().Map(sum => sum / (draws.Rows - 1));
    }
}
