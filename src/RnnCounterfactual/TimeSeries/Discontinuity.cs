namespace RnnCounterfactual;

/// <summary>
/// A sharp regression discontinuity in time series (Liu and others, section 3.4): local linear at each horizon, with robust
/// bias-corrected intervals. The policy is on from the cutoff upwards. Rows count as independent, which is right in large samples
/// unless the running variable lingers near the cutoff.
/// </summary>
/// <param name="Cutoff">The threshold of the rule.</param>
public sealed record Discontinuity(double Cutoff)
{
    private const int Bins = 20;

    /// <summary>The bandwidth. By default, the one with the least mean squared error at each horizon.</summary>
    [Setting("Fix the bandwidth. By default it is chosen from the data, for each horizon.", 1e-300)]
    public double? Bandwidth { get; init; }

    /// <summary>The bandwidth of the bias correction. By default it is chosen from the data, and is at least a given <see cref="Bandwidth"/>.</summary>
    [Setting("Fix the bandwidth of the bias correction.", 1e-300)]
    public double? BiasBandwidth { get; init; }

    /// <summary>The kernel.</summary>
    [Setting("The kernel.")]
    public DiscontinuityKernel Kernel { get; init; }

    /// <summary>Estimates the jump at each horizon.</summary>
    /// <exception cref="InputException">One side of the cutoff has no data, or too little.</exception>
    public DiscontinuityResult Estimate(IReadOnlyList<double> running, Leads outcomes, double alpha = 0.05)
    {
        SettingAttribute.Check(this);
        Stats.CheckAlpha(alpha);
        InputException.Unless(running.Count == outcomes.Values.Columns, "The running variable and the outcomes must have one value for each row.");
        var influence = new Matrix(outcomes.Horizons.Count, running.Count);
        CutoffSide[][] sides = Vec.Of(influence.Rows, h => new[] { Side(running, outcomes, h, above: false), Side(running, outcomes, h, above: true) });
        Jump[] jumps = Vec.Of(influence.Rows, h => JumpAt(outcomes.Horizons[h], sides[h], influence[h], alpha));
        int missing = running.Count - sides[0].Sum(s => s.Rows.Length);
        return new DiscontinuityResult(jumps, new EffectPath([.. outcomes.Horizons.Select(h => (double)h)], [.. jumps.Select(j => j.BiasCorrected)], influence.Gram().ToArray()),
            new Table("discontinuity-plot", ["kind", "side", "running", "outcome"], sides[0].SelectMany(s => PlotPoints(s, jumps[0].Bandwidth))),
            missing == 0 ? [] : [$"Left out {Text.Count(missing, "row")} outside the range, or without the running variable or the outcome."]);
    }

    private CutoffSide Side(IReadOnlyList<double> running, Leads outcomes, int h, bool above)
    {
        int[] rows = [.. Vec.Where(running.Count, r => double.IsFinite(running[r] + outcomes.Values[h, r]) && running[r] >= Cutoff == above).OrderBy(r => Math.Abs(running[r] - Cutoff))];
        InputException.Unless(rows.Length > 0, $"There are no data {(above ? "at or above" : "below")} the cutoff {Text.Short(Cutoff)} at horizon {outcomes.Horizons[h]}. " +
            $"The running variable lies between {Text.Short(Stats.Quantile(running, 0))} and {Text.Short(Stats.Quantile(running, 1))}.");
        return new CutoffSide(rows, Array.ConvertAll(rows, r => running[r] - Cutoff), outcomes.Values.Row(h).Pick(rows), Kernel);
    }

    private Jump JumpAt(int horizon, CutoffSide[] sides, Span<double> influence, double alpha)
    {
        bool given = Bandwidth.HasValue && (BiasBandwidth.HasValue || sides.Any(s => s.X.Distinct().Count() < 10));
        var chosen = given ? default : DiscontinuityBandwidth.Choose(sides[0], sides[1]);
        double h = Bandwidth ?? chosen.Main, b = BiasBandwidth ?? Math.Max(Bandwidth ?? 0, chosen.Bias), estimate = 0, corrected = 0, variance = 0;
        foreach (var (side, sign) in sides.Zip([-1, 1]))
        {
            double[] linear = side.Smoother(1, 0, h), robust = [.. linear], residuals = side.Residuals(Math.Max(h, b));
            Vec.AddScaled(robust, -linear.Zip(side.X, (l, x) => l * x * x).Sum(), side.Smoother(2, 2, b));
            estimate += sign * Vec.Dot(linear, side.Y);
            corrected += sign * Vec.Dot(robust, side.Y);
            variance += side.Variance(linear, Math.Max(h, b));
            for (int k = 0; k < side.Rows.Length; k++)
                influence[side.Rows[k]] = sign * robust[k] * residuals[k];
        }
        return new Jump(horizon, estimate, Math.Sqrt(variance), corrected, Interval.FromError(corrected, Math.Sqrt(Vec.SumOfSquares(influence)), alpha), h, b, sides[0].Within(h), sides[1].Within(h));
    }

    private IEnumerable<object?[]> PlotPoints(CutoffSide side, double bandwidth)
    {
        string name = side.X[^1] < 0 ? "below" : "above";
        double level = Vec.Dot(side.Smoother(1, 0, bandwidth), side.Y), slope = Vec.Dot(side.Smoother(1, 1, bandwidth), side.Y), edge = Math.CopySign(Math.Min(bandwidth, side.Range), side.X[^1]);
        return side.X.Zip(side.Y).GroupBy(p => Math.Min(Bins - 1, (int)(Bins * Math.Abs(p.First) / side.Range)))
            .Select(bin => (object?[])["bin", name, Cutoff + bin.Average(p => p.First), bin.Average(p => p.Second)])
            .Concat([["fit", name, Cutoff, level], ["fit", name, Cutoff + edge, level + slope * edge]]);
    }
}
