using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Pretraining;

/// <summary>What measurement does to a clean panel: outliers, counts, rare events, and reports that go stale.</summary>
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

    /// <summary>
    /// Events whose rates follow the panel, and come in bursts: their number, whether there was any, or their amount.
    /// </summary>
    public static Matrix AsEvents(Matrix y, Rng rng)
    {
        double centre = Vec.Mean(y.Data);
        double logSpread = rng.Uniform(0.5, 2.2) / Stats.Sd(y.Data);
        double burstiness = rng.Chance(0.6) ? rng.Uniform(0.1, 1) : 0;
        int kind = rng.Below(4);
        bool isBinary = kind == 0;
        bool isAmount = kind == 1;
        double typical = rng.LogUniform(0.02, isBinary || isAmount ? 2 : 20);
        double amountSpread = rng.Uniform(0.3, 1.3);
        double Outcome(double value)
        {
            double logRate = Math.Clamp((value - centre) * logSpread, -6, 6) + burstiness * rng.Normal();
            double count = Poisson(typical * Math.Exp(logRate), rng);
            return isBinary ? Math.Min(1, count)
                : isAmount ? count * Math.Exp(amountSpread * rng.Normal())
                : count;
        }
        return y.Map(Outcome);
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

    private static double Poisson(double mean, Rng rng)
    {
        // From here on the normal distribution is close enough.
        const double LargeMean = 30;
        if (mean > LargeMean)
            return Math.Max(0, Math.Round(mean + Math.Sqrt(mean) * rng.Normal()));
        int count = 0;
        for (double time = -Math.Log(1 - rng.Uniform()); time < mean; time -= Math.Log(1 - rng.Uniform()))
            count++;
        return count;
    }
}
