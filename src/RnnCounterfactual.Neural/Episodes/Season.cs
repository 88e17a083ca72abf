using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>The cycle in the donors' deviations from their mean.</summary>
/// <param name="Length">Its number of periods.</param>
/// <param name="Dip">How clearly it shows: the further below zero, the clearer.</param>
internal readonly record struct Season(int Length, double Dip)
{
    // Weeks in a year. No season is longer.
    private const int Longest = 53;

    // So many donors show a season as well as all would.
    private const int EnoughDonors = 40;

    // A lag of two also dips under plain noise, so it has to dip further to count as a season.
    private const double AlternationHandicap = 0.1;

    // ArgMin counts ties relative to size, so the dips are compared away from zero.
    private const double DipOffset = 10;

    // A multiple of the true length fits as well as it does, so each phase costs this much of one observation.
    private const double CostOfAPhase = 0.3;

    /// <summary>Quarters, months, weekdays and half-years.</summary>
    public static readonly int[] Usual = [4, 12, 7, 2];

    /// <summary>The usual length at which the deviations change less than at the lags beside it.</summary>
    /// <param name="growth">By lag, the log of how much more they change than over one period.</param>
    /// <param name="periods">The length of the history.</param>
    public static Season AmongUsual(double[] growth, int periods)
    {
        double Dip(int lag) =>
            growth[lag] - (growth[lag - 1] + growth[lag + 1]) / 2 + (lag == 2 ? AlternationHandicap : 0);
        return Deepest(Usual, periods, Dip);
    }

    /// <summary>The length whose phases best explain the changes from one period to the next.</summary>
    /// <param name="deviations">Donors by the periods of history.</param>
    /// <param name="noise">A size below which variation is only rounding.</param>
    public static Season OfAnyLength(Matrix deviations, double noise)
    {
        int count = Math.Min(deviations.Rows, EnoughDonors);
        Matrix changes = deviations.PickRows(Vec.Of(count, k => k * deviations.Rows / count)).Differences();
        double[] totals = Vec.Of(count, donor => VarianceWithinPhases(changes[donor], 1));
        double Dip(int length)
        {
            double LogShareLeft(int donor) =>
                Math.Log(
                    (VarianceWithinPhases(changes[donor], length) + noise * noise) / (totals[donor] + noise * noise)
                );

            // Half of the log of a variance is the log of a size.
            return (Vec.Mean(Vec.Of(count, LogShareLeft)) + CostOfAPhase * (length - 1) / changes.Columns) / 2;
        }
        return Deepest([.. Enumerable.Range(2, Longest - 1)], deviations.Columns, Dip);
    }

    private static Season Deepest(int[] lengths, int periods, Func<int, double> dip)
    {
        int[] seenTwice = Array.FindAll(lengths, length => periods >= 2 * length + 2);
        if (seenTwice.Length == 0)
            return new Season(1, 0);
        double[] dips = Array.ConvertAll(seenTwice, length => dip(length) + DipOffset);
        return new Season(seenTwice[Vec.ArgMin(dips)], dips.Min() - DipOffset);
    }

    private static double VarianceWithinPhases(ReadOnlySpan<double> series, int length)
    {
        double explained = 0;
        for (int phase = 0; phase < Math.Min(length, series.Length); phase++)
        {
            double sum = 0;
            int count = 0;
            for (int t = phase; t < series.Length; t += length, count++)
                sum += series[t];
            explained += sum * sum / count;
        }
        return Math.Max(0, Vec.SumOfSquares(series) - explained) / Math.Max(1, series.Length - length);
    }
}
