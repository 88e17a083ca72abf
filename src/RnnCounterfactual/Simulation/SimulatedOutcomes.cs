using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>Generated untreated outcomes, as units by periods, for trying methods where the truth is known.</summary>
public static class SimulatedOutcomes
{
    // The factors are persistent, as business cycles are, and the units' levels differ by twice a shock.
    private const double FactorPersistence = 0.9;
    private const double LevelSpread = 2;

    // A Gaussian filter has no weight to speak of beyond this many length scales.
    private const double FilterReach = 3;

    /// <summary>
    /// Unit and period effects, autoregressive factors with normal loadings, and autoregressive noise.
    /// </summary>
    public static double[,] Factors(
        int units,
        int periods,
        Rng rng,
        int rank = 2,
        double noise = 0.5,
        double persistence = 0
    )
    {
        Matrix factors = Matrix.OfRows(Vec.Of(rank, _ => Autoregression(periods, FactorPersistence, rng)), periods);
        var loadings = new Matrix(units, rank, rng.Normals(units * rank));
        Matrix y = loadings.Times(factors);
        double[] periodEffects = Autoregression(periods, 1, rng);
        for (int i = 0; i < units; i++)
        {
            Vec.AddScaled(y[i], 1, periodEffects);
            Vec.AddScaled(y[i], noise, Autoregression(periods, persistence, rng));
            Vec.Shift(y[i], LevelSpread * rng.Normal());
        }
        return y.ToArray();
    }

    /// <summary>
    /// Sine waves with frequencies in [1, 5], amplitudes in [0.1, 0.9] and random phases (Poulos and Zeng, section 4).
    /// </summary>
    public static double[,] Sines(int units, int periods, Rng rng)
    {
        double[] Wave(int unit)
        {
            double frequency = rng.Uniform(1, 5);
            double amplitude = rng.Uniform(0.1, 0.9);
            double phase = rng.Uniform(-Math.PI, Math.PI);
            return Vec.Of(periods, t => amplitude * Math.Sin(2 * Math.PI * frequency * t / periods + phase));
        }
        return Matrix.OfRows(Vec.Of(units, Wave)).ToArray();
    }

    /// <summary>
    /// Zero-mean Gaussian processes with a radial basis kernel, as white noise under a Gaussian filter.
    /// </summary>
    public static double[,] GaussianProcesses(int units, int periods, Rng rng, double lengthScale, double sd)
    {
        int half = (int)Math.Ceiling(FilterReach * lengthScale);
        double[] filter = Vec.Of(2 * half + 1, k => Math.Exp(-Math.Pow((k - half) / lengthScale, 2)));
        Vec.Scale(filter, sd / Vec.Norm(filter));
        double[] Process(int unit)
        {
            double[] noise = rng.Normals(periods + filter.Length);
            return Vec.Of(periods, t => Vec.Dot(filter, noise.AsSpan(t)));
        }
        return Matrix.OfRows(Vec.Of(units, Process)).ToArray();
    }

    /// <summary>
    /// An AR(1) with standard normal shocks, which starts in its stationary distribution if it has one.
    /// </summary>
    internal static double[] Autoregression(int periods, double persistence, Rng rng)
    {
        double level = persistence < 1 ? rng.Normal() / Math.Sqrt(1 - persistence * persistence) : 0;
        double[] series = new double[periods];
        for (int t = 0; t < periods; t++)
        {
            level = persistence * level + rng.Normal();
            series[t] = level;
        }
        return series;
    }
}
