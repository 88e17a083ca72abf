using RnnCounterfactual.Common;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.TimeSeries;

namespace RnnCounterfactual;

/// <summary>
/// A sharp regression discontinuity in time series (Liu and others, section 3.4): local linear at each horizon, with
/// robust bias-corrected intervals. The policy is on from the cutoff upwards. Rows count as independent, which is right
/// in large samples unless the running variable lingers near the cutoff.
/// </summary>
/// <param name="Cutoff">The threshold of the rule.</param>
public sealed record Discontinuity(double Cutoff)
{
    private const int Bins = 20;

    /// <summary>The bandwidth. By default, the one with the least mean squared error at each horizon.</summary>
    [Setting("Fix the bandwidth. By default it is chosen from the data, for each horizon.", 1e-300)]
    public double? Bandwidth { get; init; }

    /// <summary>
    /// The bandwidth of the bias correction. By default it is chosen from the data, and is at least a given
    /// <see cref="Bandwidth"/>.
    /// </summary>
    [Setting("Fix the bandwidth of the bias correction.", 1e-300)]
    public double? BiasBandwidth { get; init; }

    /// <summary>The kernel.</summary>
    [Setting("The kernel.")]
    public DiscontinuityKernel Kernel { get; init; }

    /// <summary>Estimates the jump at each horizon.</summary>
    /// <exception cref="InputException">One side of the cutoff has no data, or too little.</exception>
    public DiscontinuityResult Estimate(IReadOnlyList<double> running, Leads outcomes, double alpha = 0.05)
    {
        Setting.Check(this);
        Stats.CheckAlpha(alpha);
        InputException.Unless(
            running.Count == outcomes.Values.Columns,
            "The running variable and the outcomes must have one value for each row."
        );
        var influence = new Matrix(outcomes.Horizons.Count, running.Count);
        CutoffSide[] SidesAt(int h) =>
            [Side(running, outcomes, h, above: false), Side(running, outcomes, h, above: true)];
        CutoffSide[][] sides = Vec.Of(influence.Rows, SidesAt);
        Jump[] jumps = Vec.Of(influence.Rows, h => JumpAt(outcomes.Horizons[h], sides[h], influence[h], alpha));

        double[] corrected = Array.ConvertAll(jumps, jump => jump.BiasCorrected);
        var path = new EffectPath([.. outcomes.Horizons], corrected, influence.Gram().ToArray());
        IEnumerable<object?[]> points = sides[0].SelectMany(side => PlotPoints(side, jumps[0].Bandwidth));
        var plot = new Table("discontinuity-plot", ["kind", "side", "running", "outcome"], points);
        int missing = running.Count - sides[0].Sum(side => side.Rows.Length);
        string leftOut =
            $"Left out {Wording.Count(missing, "row")} outside the range, or without the running variable "
            + "or the outcome.";
        return new DiscontinuityResult(jumps, path, plot, missing == 0 ? [] : [leftOut]);
    }

    private CutoffSide Side(IReadOnlyList<double> running, Leads outcomes, int h, bool above)
    {
        bool IsUsed(int r) => double.IsFinite(running[r] + outcomes.Values[h, r]) && (running[r] >= Cutoff) == above;
        int[] rows = [.. Vec.Where(running.Count, IsUsed).OrderBy(r => Math.Abs(running[r] - Cutoff))];
        InputException.Unless(
            rows.Length > 0,
            $"There are no data {(above ? "at or above" : "below")} the cutoff {Wording.Short(Cutoff)} at "
                + $"horizon {outcomes.Horizons[h]}. "
                + $"The running variable lies between {Wording.Short(Stats.Quantile(running, 0))} and "
                + $"{Wording.Short(Stats.Quantile(running, 1))}."
        );
        return new CutoffSide(
            rows,
            Array.ConvertAll(rows, r => running[r] - Cutoff),
            outcomes.Values.Row(h).Pick(rows),
            Kernel
        );
    }

    private Jump JumpAt(int horizon, CutoffSide[] sides, Span<double> influence, double alpha)
    {
        var (h, b) = Bandwidths(sides);
        double estimate = 0;
        double corrected = 0;
        double variance = 0;
        foreach (var (side, sign) in sides.Zip([-1, 1]))
        {
            double[] linear = side.Smoother(1, 0, h);
            double[] residuals = side.Residuals(Math.Max(h, b));

            // The local line's bias is its response to x^2, times the curvature that a local quadratic finds.
            double biasPerCurvature = linear.Zip(side.X, (weight, x) => weight * x * x).Sum();
            double[] robust = [.. linear];
            Vec.AddScaled(robust, -biasPerCurvature, side.Smoother(order: 2, coefficient: 2, b));
            estimate += sign * Vec.Dot(linear, side.Y);
            corrected += sign * Vec.Dot(robust, side.Y);
            variance += side.Variance(linear, Math.Max(h, b));
            for (int k = 0; k < side.Rows.Length; k++)
                influence[side.Rows[k]] = sign * robust[k] * residuals[k];
        }
        Interval interval = Interval.FromError(corrected, Vec.Norm(influence), alpha);
        return new Jump(
            horizon,
            estimate,
            Math.Sqrt(variance),
            corrected,
            interval,
            h,
            b,
            sides[0].Within(h),
            sides[1].Within(h)
        );
    }

    private (double Main, double Bias) Bandwidths(CutoffSide[] sides)
    {
        if (Bandwidth is { } given && (BiasBandwidth.HasValue || !DiscontinuityBandwidth.CanChoose(sides)))
            return (given, BiasBandwidth ?? given);
        var (main, bias) = DiscontinuityBandwidth.Choose(sides[0], sides[1]);
        return (Bandwidth ?? main, BiasBandwidth ?? Math.Max(Bandwidth ?? 0, bias));
    }

    private IEnumerable<object?[]> PlotPoints(CutoffSide side, double bandwidth)
    {
        int BinOf(int row) => Math.Min(Bins - 1, (int)(Bins * Math.Abs(side.X[row]) / side.Range));
        foreach (IGrouping<int, int> bin in Vec.Range(side.X.Length).GroupBy(BinOf))
            yield return ["bin", side.Name, Cutoff + bin.Average(row => side.X[row]), bin.Average(row => side.Y[row])];

        double level = Vec.Dot(side.Smoother(order: 1, coefficient: 0, bandwidth), side.Y);
        double slope = Vec.Dot(side.Smoother(order: 1, coefficient: 1, bandwidth), side.Y);
        double edge = Math.CopySign(Math.Min(bandwidth, side.Range), side.X[^1]);
        yield return ["fit", side.Name, Cutoff, level];
        yield return ["fit", side.Name, Cutoff + edge, level + slope * edge];
    }
}
