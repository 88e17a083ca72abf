using System.Globalization;

namespace RnnCounterfactual.Contract;

/// <summary>Words an estimate as journals do, with the same decimals in all of its numbers.</summary>
/// <param name="Decimals">How many.</param>
internal readonly record struct EstimateText(int Decimals)
{
    // Beyond these, numbers are given in scientific notation.
    private const int MostDecimals = 9;
    private const double Largest = 1e15;

    /// <summary>"ATT 0.110 (SE 0.039), 95% CI [0.034, 0.186], p = 0.004".</summary>
    public static string Of(string name, double value, double error, Interval? interval, double alpha) =>
        For(value, error, interval).Line(name, value, error, interval, alpha);

    /// <summary>Decimals that give an estimate's uncertainty two digits, and the larger of the two three.</summary>
    public static EstimateText For(double value, double error, Interval? interval)
    {
        static int Showing(int digits, double size) =>
            size > 0 && double.IsFinite(size) ? digits - 1 - (int)Math.Floor(Math.Log10(size)) : 0;

        // An error below this share of the estimate is rounding.
        const double Rounding = 1e-6;
        double noise = error > 0 ? error : (interval?.Upper - interval?.Lower) / 4 ?? double.NaN;
        if (!(noise > Rounding * Math.Abs(value)) || double.IsInfinity(noise))
            return new(Math.Max(0, Showing(3, Math.Abs(value))));
        int decimals = Showing(2, noise);
        bool isCoarse = Math.Max(Math.Abs(value), noise) >= 1;
        return new(
            Math.Max(
                0,
                isCoarse ? Math.Max(decimals, Showing(3, Math.Max(Math.Abs(value), noise))) : Math.Max(3, decimals)
            )
        );
    }

    /// <summary>"0.004", or "&lt; 0.001".</summary>
    public static string PValue(double p) => p < 0.001 ? "< 0.001" : new EstimateText(3).Number(p);

    /// <summary>"p = 0.004", or "p &lt; 0.001".</summary>
    public static string PEquals(double p) => p < 0.001 ? $"p {PValue(p)}" : $"p = {PValue(p)}";

    public static string Level(double alpha) => Wording.Percent(1 - alpha);

    public string Number(double value)
    {
        if (Decimals > MostDecimals || !(Math.Abs(value) < Largest))
            return Wording.Short(value);

        // Adding zero turns a negative zero into a plain one.
        return (Math.Round(value, Decimals) + 0.0).ToString($"N{Decimals}", CultureInfo.InvariantCulture);
    }

    /// <summary>Thousands have commas, so such limits are parted by a semicolon.</summary>
    public string Limits(double lower, double upper, string unit = "")
    {
        string[] limits = [Number(lower) + unit, Number(upper) + unit];
        return $"[{string.Join(limits.Any(limit => limit.Contains(',')) ? "; " : ", ", limits)}]";
    }

    public string Line(string name, double value, double error, Interval? interval, double alpha)
    {
        string line = $"{name} {Number(value)}" + (double.IsFinite(error) ? $" (SE {Number(error)})" : "");
        if (interval is null)
            return line;
        string limits = interval.IsBounded
            ? $"{Level(alpha)} CI {Limits(interval.Lower, interval.Upper)}"
            : $"no bounded {Level(alpha)} CI";
        return $"{line}, {limits}, {PEquals(interval.PValue)}";
    }
}
