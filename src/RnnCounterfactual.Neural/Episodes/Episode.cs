using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// One unit at one real or pretended adoption date, as the network sees it. The forecast at horizon h is
/// base + scale (sum_b share_b (path_b(h) + sum_k gain_k offset_bk) + sum_c gain_c correction_c(h)),
/// where the network gives the shares and gains. Every input is free of the outcome's level, units and sign.
/// </summary>
/// <remarks>
/// Saved networks were trained on exactly these terms, so none of the numbers here can change within a model format.
/// </remarks>
internal sealed class Episode
{
    public const int OffsetCount = 3;
    public const int CorrectionCount = 6;

    // The scale is the mean of two measures of the unit's own noise, and a little of the donors' in case it has none.
    private const int RecentNoisePeriods = 16;
    private const double DonorNoiseShare = 0.05;

    // The lean adds up the last residual, the recent ones and the long drift. Its weights are uneven so that they
    // seldom cancel.
    private const int LeanPeriods = 6;
    private const double RecentLeanWeight = 0.7;
    private const double DriftLeanWeight = 0.31;
    private const double SignTolerance = 1e-5;

    public static readonly string[] GainNames =
    [
        "last residual",
        "mean of 4 residuals",
        "mean of 12 residuals",
        "last change",
        "short drift",
        "medium drift",
        "long drift",
        "season",
        "seasonal part of the last residual",
    ];

    /// <summary>
    /// The gains of a network whose output is zero. With equal shares, they give the plain mean of the paths.
    /// </summary>
    public static readonly double[] PlainGains = [1 / 3.0, 1 / 3.0, 0, 0, 0, 0, 0, 0, 0];

    // A path can be anchored at its last residual, or at the mean of a year's quarters or months.
    private static readonly int[] OffsetWindows = [1, 4, 12];

    private readonly double origin;
    private readonly double[] meanPath;
    private readonly Drift[] drifts;

    /// <param name="bank">The donors at the adoption date.</param>
    /// <param name="series">The unit's outcomes. Only those before adoption are read.</param>
    /// <param name="self">The unit's row among the donors, or -1.</param>
    /// <param name="horizons">How many periods to predict.</param>
    public Episode(PathBank bank, ReadOnlySpan<double> series, int self, int horizons)
    {
        origin = bank.Origin;
        Repertoire = bank.Repertoire;
        HorizonCount = horizons;
        History = series[bank.First..bank.Adoption].ToArray();
        Vec.Shift(History, -origin);

        Fits = bank.Fit(History, self);
        Residuals = Array.ConvertAll(Fits, fit => Vec.Minus(History, fit.Path));
        meanPath = new double[Fits[0].Path.Length];
        foreach (PathFit fit in Fits)
            Vec.AddScaled(meanPath, 1.0 / PathCount, fit.Path);
        MeanResidual = Vec.Minus(History, meanPath);
        Seasonal = Series.Seasonal(MeanResidual, bank.SeasonLength);

        // A slope that was seen for longer is trusted to last longer.
        var shortDrift = new Drift(Series.Slope(MeanResidual, 5), Lasts: 4);
        var mediumDrift = new Drift(Series.Slope(MeanResidual, 12), Lasts: 12);
        var longDrift = new Drift(Series.Slope(Deviation, 60), Lasts: 40);
        drifts = [shortDrift, mediumDrift, longDrift];

        double ownNoise = 0.5 * (Series.Change(Deviation, 1) + Series.Change(MeanResidual, 1, RecentNoisePeriods));
        double size = ownNoise + DonorNoiseShare * bank.Volatility;

        // Mirror the episode so that the unit ends above its paths. The network then has half as much to learn.
        bool endsBelowPaths = RecentLean(longDrift) < -SignTolerance * size;
        Scale = endsBelowPaths ? -size : size;
        Offsets = Matrix.Of(PathCount, OffsetCount, (path, k) =>
            Vec.Mean(Series.Last(Residuals[path], OffsetWindows[k])) / Scale
        );

        // Taken now, so that the episode does not keep the bank, which is far larger.
        Summary = EpisodeInputs.Summary(this, bank, self);
        Bands = Vec.Of(Horizons.Bands(horizons), band => EpisodeInputs.Band(this, bank, self, band));
    }

    public Repertoire Repertoire { get; }

    public int PathCount => Repertoire.PathCount;

    public int HorizonCount { get; }

    /// <summary>The unit's outcomes before adoption, less the bank's origin.</summary>
    public double[] History { get; }

    public PathFit[] Fits { get; }

    /// <summary>The history less each path.</summary>
    public double[][] Residuals { get; }

    /// <summary>The history less the donors' mean, which is the first path.</summary>
    public double[] Deviation => Residuals[0];

    /// <summary>The history less the mean of the paths.</summary>
    public double[] MeanResidual { get; }

    /// <summary>The seasonal pattern of the mean residual, from the first period after adoption.</summary>
    public double[] Seasonal { get; }

    /// <summary>The unit of every input. It is negative where the episode is mirrored.</summary>
    public double Scale { get; }

    /// <summary>Paths by the means of their last residuals.</summary>
    public Matrix Offsets { get; }

    /// <inheritdoc cref="EpisodeInputs.Summary"/>
    public double[] Summary { get; }

    /// <summary>The decoder's input for each band of horizons.</summary>
    public double[][] Bands { get; }

    /// <summary>
    /// The mean of the paths at a horizon, in the outcome's units. Negative horizons lie before adoption.
    /// </summary>
    public double Base(int horizon) => meanPath[History.Length + horizon] + origin;

    /// <summary>The paths, then the corrections, at one horizon.</summary>
    public double[] Terms(int horizon)
    {
        int period = History.Length + horizon;
        double[] terms = new double[PathCount + CorrectionCount];
        for (int path = 0; path < PathCount; path++)
            terms[path] = Fits[path].Path[period] - meanPath[period];
        if (horizon >= 0)
        {
            double lastChange = MeanResidual[^1] - Series.Last(MeanResidual, 2)[0];
            double season = Seasonal[horizon % Seasonal.Length];
            ReadOnlySpan<double> corrections =
            [
                lastChange,
                drifts[0].At(horizon),
                drifts[1].At(horizon),
                drifts[2].At(horizon),
                season,
                Seasonal[^1],
            ];
            corrections.CopyTo(terms.AsSpan(PathCount));
        }
        Vec.Scale(terms, 1 / Scale);
        return terms;
    }

    /// <summary>The forecast at a horizon, in the outcome's units, from the network's shares and gains.</summary>
    public double Forecast(int horizon, ReadOnlySpan<double> mix)
    {
        ReadOnlySpan<double> shares = mix[..PathCount];
        ReadOnlySpan<double> gains = mix[PathCount..];
        double[] terms = Terms(horizon);
        double paths = Vec.Dot(shares, terms);
        double offset = Vec.Dot(Offsets.Combine(shares), gains);
        double corrections = Vec.Dot(gains[OffsetCount..], terms.AsSpan(PathCount));
        return Base(horizon) + Scale * (paths + offset + corrections);
    }

    private double RecentLean(Drift longDrift)
    {
        static double Lean(double[] residual) =>
            residual[^1] + RecentLeanWeight * Vec.Mean(Series.Last(residual, LeanPeriods));
        return Residuals.Sum(Lean) / PathCount + DriftLeanWeight * longDrift.Slope;
    }

    /// <summary>A slope that fades out over some periods.</summary>
    private readonly record struct Drift(double Slope, double Lasts)
    {
        public double At(int horizon) => Slope * (Lasts * (1 - Math.Exp(-(horizon + 1) / Lasts)));
    }
}
