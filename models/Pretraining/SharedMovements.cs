using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Pretraining;

/// <summary>Movements that units share in part: seasons of unequal strength, and shocks to neighbours.</summary>
internal static class SharedMovements
{
    // Months and quarters are the most common, then weekdays, working days, hours and weeks.
    private static readonly int[] Lengths = [12, 12, 12, 12, 12, 4, 4, 4, 7, 7, 5, 6, 24, 52];

    public static int SeasonLength(Rng rng) => Lengths[rng.Below(Lengths.Length)];

    /// <summary>
    /// A few smooth or ragged cycles, on which each unit loads in its own way, with a strength that wanders.
    /// </summary>
    public static void AddSeasons(Matrix y, int length, Rng rng)
    {
        double size = Vec.Rms(y.Differences().Data) * rng.LogUniform(0.3, 6);
        double raggedness = rng.LogUniform(0.05, 1.5);
        double wander = rng.LogUniform(0.02, 0.4) / Math.Sqrt(length);
        for (int k = 0, count = rng.Between(1, 4); k < count; k++, size *= rng.Uniform(0.3, 0.9))
        {
            double shift = rng.Uniform(0, Math.Tau);
            int harmonic = 1 + k / 2;
            double[] cycle = Vec.Of(length, phase =>
                Math.Sin(Math.Tau * harmonic * phase / length + shift) + raggedness * rng.Normal()
            );
            double shared = k == 0 ? rng.Uniform(0, 5) : 0;
            for (int i = 0; i < y.Rows; i++)
            {
                double loading = shared + rng.Normal();
                for (int t = 0; t < y.Columns; t++)
                {
                    loading += 0.3 * wander * rng.Normal();
                    y[i, t] += size * loading * cycle[t % length];
                }
            }
        }
    }

    /// <summary>Units stand on a plane, and each of many shocks reaches those near its place.</summary>
    public static void AddLocalShocks(Matrix y, Rng rng)
    {
        const int Places = 12;
        double persistence = rng.Chance(0.5) ? rng.Uniform(0, 0.5) : 1 - rng.LogUniform(0.01, 0.4);
        double size = Vec.Rms(y.Differences().Data) * rng.LogUniform(0.3, 2.5);
        double reach = rng.LogUniform(0.4, 1.5);
        double[][] positions = Vec.Of(y.Rows, _ => rng.Normals(2));
        for (int place = 0; place < Places; place++)
        {
            double[] centre = rng.Normals(2);
            double level = 0;
            double[] shocks = Vec.Of(y.Columns, _ => level = persistence * level + rng.Normal());
            for (int i = 0; i < y.Rows; i++)
            {
                double nearness = Math.Exp(-Vec.SquaredDistance(positions[i], centre) / (2 * reach * reach));
                Vec.AddScaled(y[i], size * nearness, shocks);
            }
        }
    }
}
