namespace RnnCounterfactual;

/// <summary>Generated panels whose untreated outcomes are known.</summary>
internal static class Simulated
{
    /// <summary>A grid of numbered units and periods in which nobody is treated.</summary>
    public static Grid Untreated(Matrix outcomes) => new(Vec.Of(outcomes.Rows, i => $"u{i + 1}"), Vec.Of(outcomes.Columns, t => new Period(t + 1)),
        outcomes, Vec.Of(outcomes.Rows, _ => new bool[outcomes.Columns]), [], "y");

    /// <summary>The first units adopt, at dates spread evenly from <paramref name="first"/> to the end, or all at that date.</summary>
    public static Grid Treat(this Grid grid, int count, int first, bool staggered = false) =>
        grid.Assign(Vec.Range(count), k => Grid.Schedule(grid.Periods.Length, staggered ? Backtest.Staggered(k, count, first, grid.Periods.Length) : first));

    /// <summary>Unit and period effects, autoregressive factors with normal loadings, and autoregressive noise.</summary>
    public static Matrix Factors(int units, int periods, Rng rng, int rank = 2, double noise = 0.5, double persistence = 0)
    {
        Matrix factors = Matrix.OfRows(Vec.Of(rank, _ => Autoregression(periods, 0.9, rng)), periods), y = new Matrix(units, rank, rng.Normals(units * rank)).Times(factors);
        double[] common = Autoregression(periods, 1, rng);
        for (int i = 0; i < units; i++)
        {
            Vec.AddScaled(y[i], 1, common);
            Vec.AddScaled(y[i], noise, Autoregression(periods, persistence, rng));
            Vec.Scale(y[i], 1, 2 * rng.Normal());
        }
        return y;
    }

    /// <summary>Sine waves with frequencies in [1, 5], amplitudes in [0.1, 0.9] and random phases (Poulos and Zeng, section 4).</summary>
    public static Matrix Sines(int units, int periods, Rng rng) => Matrix.OfRows(Vec.Of(units, _ =>
    {
        double frequency = rng.Uniform(1, 5), amplitude = rng.Uniform(0.1, 0.9), phase = rng.Uniform(-Math.PI, Math.PI);
        return Vec.Of(periods, t => amplitude * Math.Sin(2 * Math.PI * frequency * t / periods + phase));
    }));

    /// <summary>Zero-mean Gaussian processes with a radial basis kernel, as white noise under a Gaussian filter.</summary>
    public static Matrix GaussianProcesses(int units, int periods, Rng rng, double lengthScale, double sd)
    {
        int half = (int)Math.Ceiling(3 * lengthScale);
        double[] filter = Vec.Of(2 * half + 1, k => Math.Exp(-Math.Pow((k - half) / lengthScale, 2)));
        Vec.Scale(filter, sd / Math.Sqrt(Vec.SumOfSquares(filter)));
        return Matrix.OfRows(Vec.Of(units, _ =>
        {
            double[] noise = rng.Normals(periods + filter.Length);
            return Vec.Of(periods, t => Vec.Dot(filter, noise.AsSpan(t)));
        }));
    }

    public static double[] Autoregression(int periods, double persistence, Rng rng)
    {
        double level = persistence < 1 ? rng.Normal() / Math.Sqrt(1 - persistence * persistence) : 0;
        return Vec.Of(periods, _ => level = persistence * level + rng.Normal());
    }
}
