namespace RnnCounterfactual;

/// <summary>Everything that the donors offer at one adoption date: the linear paths, and how their own deviations went on.</summary>
internal sealed class PathBank
{
    public const int ContextSize = 4;
    private const int Lookback = 128;

    private readonly Matrix donors;
    private readonly Matrix deviations;
    private readonly LinearPath[] paths;
    private readonly Matrix drivers;
    private readonly int controls;

    /// <param name="allDonors">Donors by periods, without gaps.</param>
    /// <param name="controls">How many of the first donors are observed to the end.</param>
    /// <param name="adoption">The first period to predict.</param>
    /// <param name="end">The period after the last one to predict.</param>
    public PathBank(Matrix allDonors, int controls, int adoption, int end)
    {
        (First, Adoption, this.controls) = (Math.Max(0, adoption - Lookback), adoption, controls);
        donors = allDonors.Slice(First, end);
        Origin = Vec.Centre(donors.Data);
        deviations = donors.Copy();
        deviations.CentreColumns();
        int n = Length;
        double size = Vec.Rms(donors.Data);
        Noise = size > 1e-13 * Math.Abs(Origin) ? 1e-4 * size : 1e-12 * (1 + Math.Abs(Origin));
        // The donors are observed after adoption too, and one that is erratic then is a poor guide.
        double[] shocks = Vec.Of(donors.Rows, j => Series.Change(deviations[j][..(j < controls ? donors.Columns : n)], 1, 24 + (j < controls ? donors.Columns - n : 0)) + Noise);
        paths = Array.ConvertAll(PathRecipe.All, r => new LinearPath(r, donors, n, Noise, shocks));
        Volatility = Math.Sqrt(Vec.Mean(Vec.Of(donors.Rows, j => Math.Pow(Series.Change(deviations[j][..n], 1), 2)))) + Noise;
        drivers = Matrix.OfRows(Vec.Of(donors.Rows, j => new[]
        {
            deviations[j, n - 1], deviations[j, n - 1] - Vec.Mean(deviations[j][Math.Max(0, n - 24)..n]), Series.Slope(deviations[j][..n], 8),
        }));
        double Pooled(int lag) => Vec.Mean(Vec.Of(donors.Rows, j => Math.Log((Series.Change(deviations[j][..n], lag) + Noise) / (Series.Change(deviations[j][..n], 1) + Noise))));
        double[] changes = Vec.Of(14, Pooled);
        // A season shows as a lag at which the deviations change less than at the lags beside it.
        int[] seasons = [.. ((int[])[4, 12, 7, 2]).Where(s => n >= 2 * s + 2)];
        double[] dips = Array.ConvertAll(seasons, s => changes[s] - (changes[s - 1] + changes[s + 1]) / 2 + (s == 2 ? 0.1 : 0) + 10);
        Season = seasons.Length == 0 ? 1 : seasons[Vec.ArgMin(dips)];
        Summary = [changes[2], changes[4], changes[8], seasons.Length == 0 ? 0 : Math.Max(-2, 3 * (dips.Min() - 10))];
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

    public (double[] Path, double[] Weights)[] Fit(double[] history, int self) => Array.ConvertAll(paths, p => p.Fit(history, self));

    /// <summary>
    /// What became of the other donors over some horizons: how far they spread, and how much of their level, their recent excess
    /// and their slope at adoption they kept.
    /// </summary>
    public double[] Context(int from, int to, int self, double scale)
    {
        int[] others = Vec.Where(controls, j => j != self);
        double[] change = Array.ConvertAll(others, j => Vec.Mean(deviations[j][(Length + from)..(Length + to)]) - deviations[j, Length - 1]);
        Vec.Centre(change);
        double Slope(int driver, double multiple)
        {
            double[] x = Array.ConvertAll(others, j => drivers[j, driver] * multiple);
            Vec.Centre(x);
            return Math.Clamp(Vec.Dot(x, change) / (Vec.SumOfSquares(x) * (1 + 4.0 / x.Length) + x.Length * Noise * Noise), -2, 2);
        }
        return [0.5 * Math.Log(0.1 + Vec.Rms(change) / scale), Slope(0, 1), Slope(1, 1), Slope(2, (from + to + 1) / 2.0)];
    }
}
