using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>The donors at one adoption date, under each <see cref="Cleaning"/>.</summary>
/// <param name="donors">Donors by periods: first the history, then the periods to predict.</param>
/// <param name="length">The number of periods of history.</param>
/// <param name="season">The length of the season.</param>
/// <param name="keepsTheMean">Whether what is clipped off some donors is shared out among all.</param>
internal sealed class CleanedDonors(Matrix donors, int length, int season, bool keepsTheMean)
{
    // A change further than this many median changes from the donors' own is an outlier: two standard deviations.
    private const double MostMedians = 3;

    private readonly double[] mean = donors.ColumnMeans();

    public Matrix Under(Cleaning cleaning) =>
        cleaning switch
        {
            Cleaning.Season => Matrix.OfRows(Vec.Of(donors.Rows, j => Vec.Minus(donors[j], Pattern(donors[j])))),
            Cleaning.Shocks => Clipped(),
            _ => donors,
        };

    /// <summary>How a series' season differed from the donors' before adoption, repeated over all periods.</summary>
    public double[] Pattern(ReadOnlySpan<double> series)
    {
        double[] cycle = Series.Seasonal(Vec.Minus(series[..length], mean), season);
        int firstPhase = season - length % season;
        return Vec.Of(donors.Columns, t => cycle[(firstPhase + t) % season]);
    }

    private Matrix Clipped()
    {
        Matrix clipped = Matrix.OfRows(Vec.Of(donors.Rows, j => Clipped(donors[j])));
        double[] lost = Vec.Minus(mean, clipped.ColumnMeans());
        for (int j = 0; keepsTheMean && j < clipped.Rows; j++)
            Vec.AddScaled(clipped[j], 1, lost);
        return clipped;
    }

    /// <summary>A donor with its outlying changes cut back, through its own value just before adoption.</summary>
    private double[] Clipped(ReadOnlySpan<double> donor)
    {
        double[] deviation = Vec.Minus(donor, mean);
        double[] changes = Vec.Minus(deviation.AsSpan(1), deviation);
        double[] sizes = Array.ConvertAll(changes, Math.Abs);
        Array.Sort(sizes);
        double limit = MostMedians * sizes[sizes.Length / 2];

        double[] clipped = new double[donor.Length];
        for (int t = 1; t < clipped.Length; t++)
            clipped[t] = clipped[t - 1] + Math.Clamp(changes[t - 1], -limit, limit);
        Vec.Shift(clipped, deviation[length - 1] - clipped[length - 1]);
        return Vec.Plus(clipped, mean);
    }
}
