namespace RnnCounterfactual;

/// <summary>
/// One unit at one real or pretended adoption date, as the network sees it. The forecast at horizon h is
/// base + scale (sum_b share_b (path_b(h) + sum_k gain_k offset_bk) + sum_c gain_c correction_c(h)),
/// where the network gives the shares and gains. Every input is free of the outcome's level, units and sign.
/// </summary>
internal sealed class Episode
{
    public const int OffsetCount = 3;
    public const int CorrectionCount = 6;
    public static readonly int PathCount = PathRecipe.All.Length;
    public static readonly int StepSize = PathCount + 4;
    public static readonly int SummarySize = 2 * PathCount + 17;
    public static readonly int BandSize = PathCount + CorrectionCount + PathBank.ContextSize + 2;
    public static readonly string[] GainNames = ["last residual", "mean of 4 residuals", "mean of 12 residuals", "last change", "short drift", "medium drift", "long drift", "season", "seasonal part of the last residual"];

    /// <summary>The gains of a network whose output is zero. With equal shares, they give the plain mean of the paths.</summary>
    public static readonly double[] PlainGains = [1 / 3.0, 1 / 3.0, 0, 0, 0, 0, 0, 0, 0];

    private readonly double origin;
    private readonly (double[] Path, double[] Weights)[] fits;
    private readonly double[] history;
    private readonly double[] baseline;
    private readonly double[][] residuals;
    private readonly double[] common;
    private readonly double[] seasonal;
    private readonly double[] drifts;

    /// <param name="bank">The donors at the adoption date.</param>
    /// <param name="series">The unit's outcomes. Only those before adoption are read.</param>
    /// <param name="self">The unit's row among the donors, or -1.</param>
    /// <param name="horizons">How many periods to predict.</param>
    public Episode(PathBank bank, ReadOnlySpan<double> series, int self, int horizons)
    {
        (origin, HorizonCount) = (bank.Origin, horizons);
        history = series[bank.First..bank.Adoption].ToArray();
        Vec.Scale(history, 1, -bank.Origin);
        fits = bank.Fit(history, self);
        residuals = Array.ConvertAll(fits, f => Vec.Minus(history, f.Path));
        baseline = new double[fits[0].Path.Length];
        foreach (var fit in fits)
            Vec.AddScaled(baseline, 1.0 / PathCount, fit.Path);
        common = Vec.Minus(history, baseline);
        seasonal = Series.Seasonal(common, bank.Season);
        drifts = [Series.Slope(common, 5), Series.Slope(common, 12), Series.Slope(residuals[0], 60)];

        double size = 0.5 * (Series.Change(residuals[0], 1) + Series.Change(common, 1, 16)) + 0.05 * bank.Volatility;
        double lean = residuals.Sum(r => r[^1] + 0.7 * Vec.Mean(Series.Last(r, 6))) / PathCount + 0.31 * drifts[2];
        Scale = lean < -1e-5 * size ? -size : size;
        Offsets = Matrix.Of(PathCount, OffsetCount, (b, k) => Vec.Mean(Series.Last(residuals[b], k switch { 0 => 1, 1 => 4, _ => 12 })) / Scale);
        // Taken now, so that the episode does not keep the bank, which is far larger.
        (Summary, Bands) = (Summarise(bank, self), Vec.Of(Horizons.Bands(horizons), band => Band(bank, self, band)));
    }

    public int HorizonCount { get; }

    public int HistoryLength => history.Length;

    /// <summary>The unit of every input. It is negative where the episode is mirrored, so that its last residuals are positive.</summary>
    public double Scale { get; }

    /// <summary>Paths by the means of their last residuals.</summary>
    public Matrix Offsets { get; }

    /// <summary>What describes the whole history: each path's fit and how concentrated its weights are, and how persistent the residuals are.</summary>
    public double[] Summary { get; }

    /// <summary>The decoder's input for each band of horizons: how the anchored paths stand from their mean, and what the donors did.</summary>
    public double[][] Bands { get; }

    public double[] DonorWeights(int path) => fits[path].Weights;

    /// <summary>The mean of the paths at a horizon, in the outcome's units. Negative horizons lie before adoption.</summary>
    public double Base(int horizon) => baseline[history.Length + horizon] + origin;

    /// <summary>The paths, then the corrections, at one horizon.</summary>
    public double[] Terms(int horizon)
    {
        double[] terms = new double[PathCount + CorrectionCount];
        for (int b = 0; b < PathCount; b++)
            terms[b] = fits[b].Path[history.Length + horizon] - baseline[history.Length + horizon];
        if (horizon >= 0)
        {
            double Damped(double periods) => periods * (1 - Math.Exp(-(horizon + 1) / periods));
            ReadOnlySpan<double> corrections =
            [
                common[^1] - Series.Last(common, 2)[0], drifts[0] * Damped(4), drifts[1] * Damped(12), drifts[2] * Damped(40), seasonal[horizon % seasonal.Length], seasonal[^1],
            ];
            corrections.CopyTo(terms.AsSpan(PathCount));
        }
        Vec.Scale(terms, 1 / Scale);
        return terms;
    }

    /// <summary>The encoder's input, <paramref name="back"/> periods before adoption; zero before the history starts.</summary>
    public double[] Step(int back)
    {
        int t = history.Length - back;
        return t < 0 ? new double[StepSize] :
        [
            .. residuals.Select(r => Squash(r[t] / Scale)), Squash((history[t] - history[Math.Max(t - 1, 0)]) / Scale),
            Squash((common[t] - common[Math.Max(t - 1, 0)]) / Scale), Squash(Math.Abs(common[t] / Scale)), 1,
        ];
    }

    private double[] Summarise(PathBank bank, int self)
    {
        double size = Math.Abs(Scale);
        double Log(double x) => 0.5 * Math.Log(0.02 + x / size);
        double[] deviation = residuals[0];
        return
        [
            .. residuals.Select(r => Log(Vec.Rms(Series.Last(r, 40)))), .. fits.Select(f => 0.3 * Math.Log(0.01 + Vec.SumOfSquares(f.Weights)) + 0.5),
            Log(Series.Change(deviation, 1)), Log(Series.Change(deviation, 2)), Log(Series.Change(deviation, 4)), Log(Series.Change(deviation, 8)),
            Log(Series.Change(common, 1)), Log(Series.Change(common, 2)), Log(Series.Change(common, 4)), Log(Series.Change(common, 1, 8)),
            Log(Series.Change(history, 1)), Log(bank.Volatility), Log(Vec.Rms(seasonal)), .. bank.Summary,
            0.5 * Math.Log(history.Length / 25.0), 0.5 * Math.Log(Math.Min(bank.DonorCount - (self < 0 ? 0 : 1), 300) / 25.0),
        ];
    }

    private double[] Band(PathBank bank, int self, int band)
    {
        var (from, to) = Horizons.Of(band, HorizonCount);
        double[] terms = new double[PathCount + CorrectionCount];
        int count = Math.Min(4, to - from);
        for (int k = 0; k < count; k++)
            Vec.AddScaled(terms, 1.0 / count, Terms(from + k * (to - from) / count));
        Vec.AddScaled(terms.AsSpan(0, PathCount), 1, Offsets.Times(PlainGains));
        Vec.Centre(terms.AsSpan(0, PathCount));
        double reach = (from + to + 1) / 2.0;
        return [.. terms.Select(x => Squash(x / Math.Sqrt(reach))), .. bank.Context(from, to, self, Math.Abs(Scale)), 0.5 * Math.Log(reach) - 1, 0.5 * Math.Log(reach / history.Length)];
    }

    /// <summary>The forecast at a horizon, in the outcome's units, from the network's shares and gains.</summary>
    public double Forecast(int horizon, ReadOnlySpan<double> mix)
    {
        double[] terms = Terms(horizon);
        ReadOnlySpan<double> shares = mix[..PathCount], gains = mix[PathCount..];
        double offset = Vec.Dot(Offsets.Combine(shares), gains);
        return Base(horizon) + Scale * (Vec.Dot(shares, terms) + offset + Vec.Dot(gains[OffsetCount..], terms.AsSpan(PathCount)));
    }

    private static double Squash(double x) => 0.7 * Math.Asinh(x);
}
