using System.Runtime.CompilerServices;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>
/// The standardised deviations of many surrogates, each a unit vector against independent normal errors. Most are
/// nearly the same as another, and dropping those within three degrees of a kept one changes the largest deviation by
/// about a thousandth.
/// </summary>
internal sealed class DirectionSet(int horizons)
{
    // The cosine of three degrees.
    private const double SameCosine = 0.9986;

    // 8,000 draws in all, in products that fit the cache.
    private const int Batches = 125;
    private const int BatchSize = 64;
    private const int Block = 128;

    private readonly List<double[]>[] kept = Vec.Of(horizons, _ => new List<double[]>());

    /// <summary>The 1 - alpha quantile of the largest absolute deviation over every horizon and every model.</summary>
    public static double Critical(DirectionSet[] sets, double alpha, int seed, Work work)
    {
        int n = sets[0].kept.Length;
        List<double[]> Merged(int horizon)
        {
            List<double[]> merged = [];
            foreach (double[] direction in sets.SelectMany(set => set.kept[horizon]))
                Keep(merged, direction);
            return merged;
        }
        IEnumerable<double[]> directions = work.Map(n, Merged).SelectMany(own => own);
        Matrix[] blocks = [.. directions.Chunk(Block).Select(rows => Matrix.OfRows(rows).Transpose())];

        double[] LargestDeviations(int batch)
        {
            var rng = new Rng(seed, Streams.SurrogateBatches + batch);
            var errors = new Matrix(BatchSize, n, rng.Normals(BatchSize * n));
            double[] largest = new double[BatchSize];
            foreach (Matrix block in blocks)
                Raise(largest, errors.Times(block));
            return largest;
        }
        double[][] batches = work.Map(Batches, LargestDeviations, "critical value");
        return Stats.Quantile(batches.SelectMany(batch => batch), 1 - alpha);
    }

    public void Add(Matrix response)
    {
        for (int h = 0; h < response.Rows; h++)
        {
            double[] direction = response.Row(h);
            Vec.Scale(direction, 1 / Math.Sqrt(Vec.SumOfSquares(direction)));
            Keep(kept[h], direction);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Keep(List<double[]> list, double[] direction)
    {
        for (int k = list.Count - 1; k >= 0; k--)
        {
            if (Vec.Dot(list[k], direction) > SameCosine)
                return;
        }
        list.Add(direction);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Raise(double[] largest, Matrix deviations)
    {
        for (int q = 0; q < largest.Length; q++)
        {
            foreach (double deviation in deviations[q])
            {
                if (Math.Abs(deviation) > largest[q])
                    largest[q] = Math.Abs(deviation);
            }
        }
    }
}
