using System.Globalization;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Violations;

namespace RnnCounterfactual;

/// <summary>How far trends may depart from parallel before a finding is undone.</summary>
public sealed class SensitivityResult
{
    // The breakdown values are found to about a thousandth of themselves. No search goes beyond 2^20 times its start.
    private const int Halvings = 12;
    private const int MostDoublings = 20;

    private static readonly double[] UsualMagnitudes = [0.5, 1, 1.5, 2];

    private readonly double alpha;

    internal SensitivityResult(
        SensitivityAnalysis settings,
        ReferencedPath path,
        double alpha,
        int seed,
        CancellationToken cancellation
    )
    {
        this.alpha = alpha;
        Effect = path.Effect;
        Interval = Interval.FromError(Effect, path.StandardError, alpha);
        var relative = new RelativeViolations(path, alpha, seed);
        var smooth = new SmoothViolations(path, alpha);
        MagnitudeBreakdown = Interval.Contains(0) ? 0 : Breakdown(relative.Interval, start: 1, cancellation);
        SmoothnessBreakdown = Breakdown(smooth.Interval, start: path.StandardError, cancellation);
        Warnings = path.IsEvenlySpaced
            ? []
            : ["The horizons are not evenly spaced. The sensitivity analysis takes each to be one step from the next."];

        object?[] RelativeRow(double multiple)
        {
            var (lower, upper) = relative.Interval(multiple);
            var (least, most) = relative.IdentifiedSet(multiple);
            return ["relative-magnitudes", multiple, lower, upper, least, most];
        }
        object?[] SmoothRow(double bound)
        {
            var (lower, upper) = smooth.Interval(bound);
            return ["smoothness", bound, lower, upper, null, null];
        }
        object?[][] rows =
        [
            ["parallel-trends", null, Interval.Lower, Interval.Upper, Effect, Effect],
            .. (settings.Magnitudes.Count > 0 ? settings.Magnitudes : Magnitudes()).Select(RelativeRow),
            .. (settings.Smoothness.Count > 0 ? settings.Smoothness : Bounds(path.StandardError)).Select(SmoothRow),
        ];
        Intervals = Table.Of(
            "sensitivity",
            "restriction,bound,lower,upper,identified_lower,identified_upper",
            rows,
            row => row
        );
    }

    /// <summary>The effect that was analysed.</summary>
    public double Effect { get; }

    /// <summary>Its interval under parallel trends.</summary>
    public Interval Interval { get; }

    /// <summary>The interval under each restriction and bound.</summary>
    public Table Intervals { get; }

    /// <summary>The multiple of the largest step before treatment at which the interval reaches zero.</summary>
    public double MagnitudeBreakdown { get; }

    /// <summary>The change in slope at which it does. Zero if a linear trend alone could explain the effect.</summary>
    public double SmoothnessBreakdown { get; }

    /// <summary>What was assumed.</summary>
    public IReadOnlyList<string> Warnings { get; private set; }

    internal SensitivityResult Noting(string[] warnings)
    {
        Warnings = [.. Warnings, .. warnings];
        return this;
    }

    /// <summary>How large a violation would undo the finding, in a sentence.</summary>
    public string Finding
    {
        get
        {
            if (Interval.Contains(0))
                return $"Even with parallel trends, the {Wording.Percent(1 - alpha)} confidence interval for the effect of "
                    + $"{Wording.Short(Effect)} includes zero.";
            string bend =
                SmoothnessBreakdown > 0
                    ? $"or if their gap bent away from a straight line by {Rounded(SmoothnessBreakdown)} a period"
                    : "or if a steady difference in trends simply went on";
            return $"The effect of {Wording.Short(Effect)} could be zero if, after treatment, "
                + "the groups' trends parted by "
                + $"{Rounded(MagnitudeBreakdown)} times as much in a period as they ever did before it, {bend}.";
        }
    }

    private static string Rounded(double value) =>
        double.IsFinite(value) ? value.ToString("G3", CultureInfo.InvariantCulture) : "any amount";

    private static double Breakdown(
        Func<double, (double Lower, double Upper)> interval,
        double start,
        CancellationToken cancellation
    )
    {
        bool HoldsZero(double bound)
        {
            cancellation.ThrowIfCancellationRequested();
            return interval(bound) is { Lower: <= 0, Upper: >= 0 };
        }
        if (HoldsZero(0))
            return 0;

        double low = 0;
        double high = start;
        for (int doubling = 0; !HoldsZero(high); doubling++)
        {
            if (doubling == MostDoublings)
                return double.PositiveInfinity;
            (low, high) = (high, 2 * high);
        }
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = (low + high) / 2;
            (low, high) = HoldsZero(middle) ? (low, middle) : (middle, high);
        }
        return high;
    }

    /// <summary>The usual multiples, and one beyond the breakdown if they stop short of it.</summary>
    private double[] Magnitudes() =>
        MagnitudeBreakdown > UsualMagnitudes[^1] && double.IsFinite(MagnitudeBreakdown)
            ? [.. UsualMagnitudes, Math.Ceiling(MagnitudeBreakdown)]
            : UsualMagnitudes;

    /// <summary>Zero and five round steps, which reach beyond the breakdown.</summary>
    private double[] Bounds(double standardError)
    {
        const int Steps = 5;
        double reach = SmoothnessBreakdown is > 0 and < double.PositiveInfinity ? SmoothnessBreakdown : standardError;
        double least = reach / (Steps - 1);
        int exponent = (int)Math.Floor(Math.Log10(least));
        int digit = Array.Find([1, 2, 5, 10], candidate => candidate * Math.Pow(10, exponent) >= least);
        return Vec.Of(Steps + 1, k =>
            double.Parse($"{k * digit}e{Wording.Exact(exponent)}", CultureInfo.InvariantCulture)
        );
    }
}
