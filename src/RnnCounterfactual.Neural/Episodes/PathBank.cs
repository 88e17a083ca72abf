using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// Everything that the donors offer at one adoption date: the linear paths, and how their own deviations went on.
/// </summary>
internal sealed class PathBank
{
    public const int ContextSize = 4;

    // Older periods add cost, and next to nothing for the forecast.
    private const int Lookback = 128;

    // Variation below this share of the donors' counts as noise. Donors that differ by rounding alone get a floor of
    // their own.
    private const double NoiseShare = 1e-4;
    private const double Rounding = 1e-13;
    private const double NoiseOfConstants = 1e-12;

    // What counts as a donor's recent past, for its shocks and its excess, and for its slope.
    private const int RecentPeriods = 24;
    private const int SlopePeriods = 8;

    // A lag of two also dips under plain noise, so it has to dip further to count as a season.
    private const double AlternationHandicap = 0.1;

    // ArgMin counts ties relative to size, so the dips are compared away from zero.
    private const double DipOffset = 10;

    // A slope across n donors is shrunk by n / (n + 4), and every such input is kept within two.
    private const double SlopeShrinkage = 4;
    private const double LargestInput = 2;

    // Quarters, months, weekdays and half-years.
    private static readonly int[] Seasons = [4, 12, 7, 2];

    private readonly Matrix donors;
    private readonly Matrix deviations;
    private readonly LinearPath[] paths;
    private readonly Standing[] standings;
    private readonly int controls;

    /// <param name="allDonors">Donors by periods, without gaps.</param>
    /// <param name="controls">How many of the first donors are observed to the end.</param>
    /// <param name="adoption">The first period to predict.</param>
    /// <param name="end">The period after the last one to predict.</param>
    public PathBank(Matrix allDonors, int controls, int adoption, int end)
    {
        First = Math.Max(0, adoption - Lookback);
        Adoption = adoption;
        this.controls = controls;
        donors = allDonors.Slice(First, end);
        Origin = Vec.Centre(donors.Data);
        deviations = donors.Copy();
        deviations.CentreColumns();
        int n = Length;
        double size = Vec.Rms(donors.Data);
        Noise = size > Rounding * Math.Abs(Origin) ? NoiseShare * size : NoiseOfConstants * (1 + Math.Abs(Origin));

        // The donors are observed after adoption too, and one that is erratic then is a poor guide.
        double Shock(int donor)
        {
            int known = donor < controls ? donors.Columns : n;
            return Series.Change(deviations[donor][..known], 1, RecentPeriods + known - n) + Noise;
        }
        double[] shocks = Vec.Of(donors.Rows, Shock);
        paths = Array.ConvertAll(PathRecipe.All, recipe => new LinearPath(recipe, donors, n, Noise, shocks));

        double Change(int donor, int lag) => Series.Change(deviations[donor][..n], lag);
        Volatility = Math.Sqrt(Vec.Mean(Vec.Of(donors.Rows, donor => Math.Pow(Change(donor, 1), 2)))) + Noise;
        standings = Vec.Of(donors.Rows, donor => Standing.Of(deviations[donor][..n]));

        // How much more the deviations change over a lag than over one period, in logs.
        double Growth(int lag) =>
            Vec.Mean(Vec.Of(donors.Rows, donor => Math.Log((Change(donor, lag) + Noise) / (Change(donor, 1) + Noise))));
        double[] growth = Vec.Of(Seasons.Max() + 2, Growth);
        (Season, double dip) = FindSeason(growth, n);
        Summary = [growth[2], growth[4], growth[8], Math.Max(-LargestInput, 3 * dip)];
    }

    /// <summary>The first period that the paths use and cover.</summary>
    public int First { get; }

    public int Adoption { get; }

    public int Length => Adoption - First;

    public int DonorCount => donors.Rows;

    /// <summary>What was subtracted from every outcome.</summary>
    public double Origin { get; }

    public double Noise { get; }

    /// <summary>The typical one-period change in a donor's deviation from the donor mean.</summary>
    public double Volatility { get; }

    public int Season { get; }

    /// <summary>How the donors' deviations grow with the lag, and how seasonal they are.</summary>
    public double[] Summary { get; }

    public PathFit[] Fit(double[] history, int self) => Array.ConvertAll(paths, p => p.Fit(history, self));

    /// <summary>
    /// What became of the other donors over some horizons: how far they spread, and how much of their level, their
    /// recent excess and their slope at adoption they kept.
    /// </summary>
    public double[] Context(int from, int to, int self, double scale)
    {
        int[] others = Vec.Where(controls, j => j != self);
        double LaterChange(int donor) =>
            Vec.Mean(deviations[donor][(Length + from)..(Length + to)]) - deviations[donor, Length - 1];
        double[] changes = Array.ConvertAll(others, LaterChange);
        Vec.Centre(changes);

        double SlopeOn(Func<Standing, double> driver)
        {
            double[] x = Array.ConvertAll(others, donor => driver(standings[donor]));
            Vec.Centre(x);
            double variation = Vec.SumOfSquares(x) * (1 + SlopeShrinkage / x.Length) + x.Length * Noise * Noise;
            return Math.Clamp(Vec.Dot(x, changes) / variation, -LargestInput, LargestInput);
        }
        double reach = (from + to + 1) / 2.0;
        double spread = 0.5 * Math.Log(0.1 + Vec.Rms(changes) / scale);
        return
        [
            spread,
            SlopeOn(donor => donor.Level),
            SlopeOn(donor => donor.Excess),
            SlopeOn(donor => donor.Slope * reach),
        ];
    }

    /// <summary>A season shows as a lag at which the deviations change less than at the lags beside it.</summary>
    private static (int Season, double Dip) FindSeason(double[] growth, int periods)
    {
        int[] seenTwice = Array.FindAll(Seasons, season => periods >= 2 * season + 2);
        if (seenTwice.Length == 0)
            return (1, 0);
        double Dip(int lag) =>
            growth[lag] - (growth[lag - 1] + growth[lag + 1]) / 2 + (lag == 2 ? AlternationHandicap : 0);
        double[] dips = Array.ConvertAll(seenTwice, lag => Dip(lag) + DipOffset);
        return (seenTwice[Vec.ArgMin(dips)], dips.Min() - DipOffset);
    }

    /// <summary>
    /// Where a donor stands at adoption: its deviation from the mean, the recent part of that, and its slope.
    /// </summary>
    private readonly record struct Standing(double Level, double Excess, double Slope)
    {
        public static Standing Of(ReadOnlySpan<double> deviation)
        {
            double excess = deviation[^1] - Vec.Mean(Series.Last(deviation, RecentPeriods));
            return new Standing(deviation[^1], excess, Series.Slope(deviation, SlopePeriods));
        }
    }
}
