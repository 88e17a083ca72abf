using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// What the network reads of an episode. The numbers here only bring each input near zero, with a spread near one.
/// </summary>
/// <remarks>Saved networks were trained on exactly these inputs, so none can change within a model format.</remarks>
internal static class EpisodeInputs
{
    // A typical history and donor pool have this size, and more donors than the most tell no more.
    private const double TypicalCount = 25;
    private const int MostDonors = 300;

    // Floors under the logs of a relative size, and of a sum of squared weights.
    private const double LeastSize = 0.02;
    private const double LeastConcentration = 0.01;

    private const int FitPeriods = 40;
    private const int LatestPeriods = 8;

    // A wide band is described by so many of its horizons.
    private const int HorizonsPerBand = 4;

    /// <summary>
    /// The encoder's input, <paramref name="back"/> periods before adoption; zero before the history starts.
    /// </summary>
    public static double[] Step(Episode episode, int back)
    {
        int t = episode.History.Length - back;
        if (t < 0)
            return new double[episode.Repertoire.StepSize];

        double Scaled(double value) => Squash(value / episode.Scale);
        double Change(double[] series) => Scaled(series[t] - series[Math.Max(t - 1, 0)]);
        IEnumerable<double> residuals = episode.Residuals.Select(residual => Scaled(residual[t]));
        double misfit = Math.Abs(Scaled(episode.MeanResidual[t]));
        const double IsPresent = 1;
        return [.. residuals, Change(episode.History), Change(episode.MeanResidual), misfit, IsPresent];
    }

    /// <summary>
    /// What describes the whole history: each path's fit and how concentrated its weights are, and how persistent the
    /// residuals are.
    /// </summary>
    public static double[] Summary(Episode episode, PathBank bank, int self)
    {
        double LogSize(double size) => 0.5 * Math.Log(LeastSize + size / Math.Abs(episode.Scale));
        static double LogCount(int count) => 0.5 * Math.Log(count / TypicalCount);
        static double Concentration(PathFit fit) =>
            0.3 * Math.Log(LeastConcentration + Vec.SumOfSquares(fit.Weights)) + 0.5;
        static IEnumerable<double> Changes(double[] series, params int[] lags) =>
            lags.Select(lag => Series.Change(series, lag));

        IEnumerable<double> misfits = episode.Residuals.Select(residual => Vec.Rms(Series.Last(residual, FitPeriods)));
        double[] movements =
        [
            .. Changes(episode.Deviation, 1, 2, 4, 8),
            .. Changes(episode.MeanResidual, 1, 2, 4),
            Series.Change(episode.MeanResidual, 1, LatestPeriods),
            Series.Change(episode.History, 1),
            bank.Volatility,
            Vec.Rms(episode.Seasonal),
        ];
        int donors = Math.Min(bank.DonorCount - (self < 0 ? 0 : 1), MostDonors);
        return
        [
            .. misfits.Select(LogSize),
            .. episode.Fits.Select(Concentration),
            .. movements.Select(LogSize),
            .. bank.Summary,
            LogCount(episode.History.Length),
            LogCount(donors),
        ];
    }

    /// <summary>
    /// The decoder's input for one band of horizons: how the anchored paths stand from their mean, and what the donors
    /// did.
    /// </summary>
    public static double[] Band(Episode episode, PathBank bank, int self, int band)
    {
        var (from, to) = Horizons.Of(band, episode.HorizonCount);
        int count = Math.Min(HorizonsPerBand, to - from);
        double[] terms = new double[episode.Repertoire.TermCount];
        for (int k = 0; k < count; k++)
            Vec.AddScaled(terms, 1.0 / count, episode.Terms(from + k * (to - from) / count));
        Span<double> paths = terms.AsSpan(0, episode.PathCount);
        Vec.AddScaled(paths, 1, episode.Offsets.Times(Episode.PlainGains));
        Vec.Centre(paths);

        // Paths drift apart as a random walk does, with the root of the distance.
        double reach = (from + to + 1) / 2.0;
        IEnumerable<double> scaled = terms.Select(term => Squash(term / Math.Sqrt(reach)));
        double[] context = bank.Context(from, to, self, Math.Abs(episode.Scale));
        return [.. scaled, .. context, 0.5 * Math.Log(reach) - 1, 0.5 * Math.Log(reach / episode.History.Length)];
    }

    /// <summary>Linear near zero and logarithmic far from it, so that an outlier cannot saturate the network.</summary>
    private static double Squash(double x) => 0.7 * Math.Asinh(x);
}
