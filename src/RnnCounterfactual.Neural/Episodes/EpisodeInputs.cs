using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// What the network reads of an episode. The numbers here only bring each input near zero, with a spread near one.
/// </summary>
/// <remarks>Saved networks were trained on exactly these inputs, so none can change within a model format.</remarks>
internal static class EpisodeInputs
{
    public const int AsymmetrySize = 4;

    // A typical history and donor pool have this size, and more donors than the most tell no more.
    private const double TypicalCount = 25;
    private const int MostDonors = 300;

    // Floors under the logs of a relative size, and of a sum of squared weights.
    private const double LeastSize = 0.02;
    private const double LeastConcentration = 0.01;

    private const int FitPeriods = 40;
    private const int LatestPeriods = 8;

    /// <summary>
    /// The encoder's input, <paramref name="back"/> periods before adoption; zero before the history starts.
    /// </summary>
    public static double[] Step(Episode episode, int back)
    {
        UnitPaths unit = episode.Paths;
        int t = unit.History.Length - back;
        if (t < 0)
            return new double[episode.Repertoire.StepSize];

        double Scaled(double value) => Squash(value / unit.Scale);
        double Change(double[] series) => Scaled(series[t] - series[Math.Max(t - 1, 0)]);
        IEnumerable<double> residuals = unit.Residuals.Select(residual => Scaled(residual[t]));
        double misfit = Math.Abs(Scaled(unit.MeanResidual[t]));
        const double IsPresent = 1;
        return [.. residuals, Change(unit.History), Change(unit.MeanResidual), misfit, IsPresent];
    }

    /// <summary>
    /// What describes the whole history: each path's fit and how concentrated its weights are, and how persistent the
    /// residuals are.
    /// </summary>
    public static double[] Summary(UnitPaths unit, PathBank bank)
    {
        double LogSize(double size) => 0.5 * Math.Log(LeastSize + size / unit.Size);
        static double LogCount(int count) => 0.5 * Math.Log(count / TypicalCount);
        static double Concentration(PathFit fit) =>
            0.3 * Math.Log(LeastConcentration + Vec.SumOfSquares(fit.Weights)) + 0.5;
        static IEnumerable<double> Changes(double[] series, params int[] lags) =>
            lags.Select(lag => Series.Change(series, lag));

        IEnumerable<double> misfits = unit.Residuals.Select(residual => Vec.Rms(Series.Last(residual, FitPeriods)));
        double[] movements =
        [
            .. Changes(unit.Deviation, 1, 2, 4, 8),
            .. Changes(unit.MeanResidual, 1, 2, 4),
            Series.Change(unit.MeanResidual, 1, LatestPeriods),
            Series.Change(unit.History, 1),
            bank.Volatility,
            Vec.Rms(unit.Seasonal),
        ];
        int donors = Math.Min(bank.DonorCount - (unit.Self < 0 ? 0 : 1), MostDonors);
        return
        [
            .. misfits.Select(LogSize),
            .. unit.Fits.Select(Concentration),
            .. movements.Select(LogSize),
            .. bank.Summary,
            LogCount(unit.History.Length),
            LogCount(donors),
            .. bank.Repertoire.KeepsTheMean ? Asymmetry(unit, bank) : [],
        ];
    }

    /// <summary>
    /// The decoder's input for one band of horizons: how the anchored paths stand from their mean, and what the donors
    /// did.
    /// </summary>
    public static double[] Band(Episode episode, PathBank bank, int band)
    {
        UnitPaths unit = episode.Paths;
        int[] horizons = Horizons.Sampled(band, episode.HorizonCount);
        double[] terms = new double[episode.Repertoire.TermCount];
        foreach (int horizon in horizons)
            Vec.AddScaled(terms, 1.0 / horizons.Length, episode.Terms(horizon));
        Span<double> paths = terms.AsSpan(0, unit.Count);
        Vec.AddScaled(paths, 1, unit.Offsets.Times(UnitPaths.PlainOffsetGains));
        Vec.Centre(paths);

        // Paths drift apart as a random walk does, with the root of the distance.
        double reach = Horizons.Reach(band, episode.HorizonCount);
        var (from, to) = Horizons.Of(band, episode.HorizonCount);
        return
        [
            .. Array.ConvertAll(terms, term => Squash(term / Math.Sqrt(reach))),
            .. bank.Context(from, to, unit.Self, unit.Size),
            0.5 * Math.Log(reach) - 1,
            0.5 * Math.Log(reach / unit.History.Length),
            .. episode.Evidence?.Context[band] ?? [],
        ];
    }

    /// <summary>Which way the outcome is skewed and where the unit stands, as seen in the episode's mirror.</summary>
    private static double[] Asymmetry(UnitPaths unit, PathBank bank)
    {
        double[] leanings =
        [
            bank.ShockSkewness,
            bank.LevelSkewness,
            Series.Skewness(unit.Deviation, bank.Noise),
            unit.Standing,
        ];
        return Array.ConvertAll(leanings, leaning => Squash(Math.Sign(unit.Scale) * leaning));
    }

    /// <summary>Linear near zero and logarithmic far from it, so that an outlier cannot saturate the network.</summary>
    private static double Squash(double x) => 0.7 * Math.Asinh(x);
}
