using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Pretraining;

/// <summary>What measurement does to a clean panel: outliers, counts, and reports that go stale.</summary>
internal static class Reporting
{
    /// <summary>A few cells are far off, for one period or a handful.</summary>
    public static void AddOutliers(Matrix y, Rng rng)
    {
        double change = Vec.Rms(y.DoubleCentred().Differences().Data);
        double rate = rng.LogUniform(0.002, 0.04);
        double persistence = rng.Chance(0.5) ? 0 : rng.Uniform(0.2, 0.8);
        double lean = rng.Uniform(-1.5, 1.5);
        for (int i = 0; i < y.Rows; i++)
        {
            double proneness = Math.Exp(rng.Normal() - 0.5);
            double excess = 0;
            for (int t = 0; t < y.Columns; t++)
            {
                excess *= persistence;
                if (rng.Chance(rate * proneness))
                    excess += 3 * change * (lean + rng.Normal());
                y[i, t] += excess;
            }
        }
    }

    /// <summary>Counts whose means follow the panel, with about Poisson's noise; as they are or in logs.</summary>
    public static Matrix AsCounts(Matrix y, Rng rng)
    {
        double centre = Vec.Mean(y.Data);
        double logSpread = rng.Uniform(0.3, 1.5) / Stats.Sd(y.Data);
        double typical = rng.LogUniform(2, 500);
        double Count(double value)
        {
            double mean = typical * Math.Exp(Math.Clamp((value - centre) * logSpread, -8, 8));
            return Math.Max(0, Math.Round(mean + Math.Sqrt(mean) * rng.Normal()));
        }
        Matrix counts = y.Map(Count);
        return rng.Chance(0.6) ? counts.Map(double.LogP1) : counts;
    }

    /// <summary>Units start late or report rarely, and the gaps repeat the nearest report.</summary>
    public static void MakeStale(Matrix y, Rng rng)
    {
        double rate = rng.Uniform(0.05, 0.4);
        for (int i = 0; i < y.Rows; i++)
        {
            int start = rng.Chance(0.5) ? rng.Below(y.Columns / 3) : 0;
            y[i][..start].Fill(y[i, start]);
            for (int t = start + 1; t < y.Columns; t++)
            {
                if (rng.Chance(rate))
                    y[i, t] = y[i, t - 1];
            }
        }
    }
}
