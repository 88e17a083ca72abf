using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>One unit's linear paths at one adoption date, and what their residuals suggest adding to them.</summary>
/// <remarks>
/// Saved networks were trained on exactly these terms, so none of the numbers here can change within a model format.
/// </remarks>
internal sealed class UnitPaths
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

    /// <summary>The offsets, then the corrections.</summary>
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

    /// <summary>The gains on the offsets in the plain mean of the paths.</summary>
    public static readonly double[] PlainOffsetGains = [1 / 3.0, 1 / 3.0, 0];

    // A path can be anchored at its last residual, or at the mean of a year's quarters or months.
    private static readonly int[] OffsetWindows = [1, 4, 12];

    private readonly double origin;
    private readonly double[] meanPath;
    private readonly Drift[] drifts;
    private readonly double[] plainOffsets;

    /// <param name="bank">The donors at the adoption date.</param>
    /// <param name="history">The unit's outcomes in the bank's periods before adoption, less its origin.</param>
    /// <param name="self">The unit's row among the donors, or -1.</param>
    public UnitPaths(PathBank bank, double[] history, int self)
    {
        origin = bank.Origin;
        History = history;
        Self = self;

        Fits = bank.Fit(History, self);
        Residuals = Array.ConvertAll(Fits, fit => Vec.Minus(History, fit.Path));
        meanPath = new double[Fits[0].Path.Length];
        foreach (PathFit fit in Fits)
            Vec.AddScaled(meanPath, 1.0 / Count, fit.Path);
        MeanResidual = Vec.Minus(History, meanPath);
        Seasonal = Series.Seasonal(MeanResidual, bank.SeasonLength);

        // A slope that was seen for longer is trusted to last longer.
        var shortDrift = new Drift(Series.Slope(MeanResidual, 5), Lasts: 4);
        var mediumDrift = new Drift(Series.Slope(MeanResidual, 12), Lasts: 12);
        var longDrift = new Drift(Series.Slope(Deviation, 60), Lasts: 40);
        drifts = [shortDrift, mediumDrift, longDrift];

        double ownNoise = 0.5 * (Series.Change(Deviation, 1) + Series.Change(MeanResidual, 1, RecentNoisePeriods));
        Size = ownNoise + DonorNoiseShare * bank.Volatility;

        // Mirror the episode so that the unit ends above its paths. The network then has half as much to learn.
        bool endsBelowPaths = RecentLean(longDrift) < -SignTolerance * Size;
        Scale = endsBelowPaths ? -Size : Size;
        Offsets = Matrix.Of(Count, OffsetCount, (path, k) =>
            Vec.Mean(Series.Last(Residuals[path], OffsetWindows[k])) / Scale
        );
        plainOffsets = Offsets.Times(PlainOffsetGains);
        Standing = (Vec.Mean(Series.Last(History, PathBank.LevelPeriods)) - bank.RecentLevel) / bank.LevelSpread;
    }

    public int Count => Fits.Length;

    /// <summary>The unit's row among the donors, or -1.</summary>
    public int Self { get; }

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

    /// <summary>The unit's noise from one period to the next.</summary>
    public double Size { get; }

    /// <summary>The unit of every input: the size, and negative where the episode is mirrored.</summary>
    public double Scale { get; }

    /// <summary>The unit's recent level among the donors', in their standard deviations.</summary>
    public double Standing { get; }

    /// <summary>Paths by the means of their last residuals, over the scale.</summary>
    public Matrix Offsets { get; }

    /// <summary>
    /// The mean of the paths at a horizon, in the outcome's units. Negative horizons lie before adoption.
    /// </summary>
    public double Base(int horizon) => meanPath[History.Length + horizon] + origin;

    /// <summary>The plain mean of the anchored paths, less the bank's origin.</summary>
    public double PlainForecast(int horizon) => meanPath[History.Length + horizon] + Scale * Vec.Mean(plainOffsets);

    /// <summary>Each path less their mean.</summary>
    public void WriteDeparture(int horizon, Span<double> into)
    {
        int period = History.Length + horizon;
        for (int path = 0; path < Count; path++)
            into[path] = Fits[path].Path[period] - meanPath[period];
    }

    /// <summary>Each anchored path less <see cref="PlainForecast"/>.</summary>
    public double[] Disagreement(int horizon)
    {
        double[] apart = new double[Count];
        WriteDeparture(horizon, apart);
        Vec.AddScaled(apart, Scale, plainOffsets);
        Vec.Centre(apart);
        return apart;
    }

    /// <summary>What the residuals suggest adding at a horizon from adoption on.</summary>
    public double[] Corrections(int horizon)
    {
        double lastChange = MeanResidual[^1] - Series.Last(MeanResidual, 2)[0];
        double season = Seasonal[horizon % Seasonal.Length];
        return [lastChange, drifts[0].At(horizon), drifts[1].At(horizon), drifts[2].At(horizon), season, Seasonal[^1]];
    }

    /// <summary>The weight of each donor in a mix of the paths.</summary>
    public double[] DonorWeights(ReadOnlySpan<double> shares)
    {
        double[] weights = new double[Fits[0].Weights.Length];
        for (int path = 0; path < Count; path++)
            Vec.AddScaled(weights, shares[path], Fits[path].Weights);
        return weights;
    }

    private double RecentLean(Drift longDrift)
    {
        static double Lean(double[] residual) =>
            residual[^1] + RecentLeanWeight * Vec.Mean(Series.Last(residual, LeanPeriods));
        return Residuals.Sum(Lean) / Count + DriftLeanWeight * longDrift.Slope;
    }

    /// <summary>A slope that fades out over some periods.</summary>
    private readonly record struct Drift(double Slope, double Lasts)
    {
        public double At(int horizon) => Slope * (Lasts * (1 - Math.Exp(-(horizon + 1) / Lasts)));
    }
}
