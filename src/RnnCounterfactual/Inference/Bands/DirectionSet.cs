using System.Runtime.CompilerServices;

namespace RnnCounterfactual;

/// <summary>
/// The standardised deviations of many surrogates, each a unit vector against independent normal errors. Most are nearly the same
/// as another, and dropping those within three degrees of a kept one changes the largest deviation by about a thousandth.
/// </summary>
internal sealed class DirectionSet(int horizons)
{
    private const double SameCosine = 0.9986;
    private const int Batches = 125;
    private const int BatchSize = 64;
    private const int Block = 128;

    private readonly List<double[]>[] kept = Vec.Of(horizons, _ => new List<double[]>());

    /// <summary>The 1 - alpha quantile of the largest absolute deviation over every horizon and every model.</summary>
    public static double Critical(DirectionSet[] sets, double alpha, int seed, Work work)
    {
        int n = sets[0].kept.Length;
        double[][] all = [.. work.Map(n, h =>
        {
            List<double[]> merged = [];
            foreach (double[] direction in sets.SelectMany(s => s.kept[h]))
                Keep(merged, direction);
            return merged;
        }).SelectMany(d => d)];
        Matrix[] blocks = [.. all.Chunk(Block).Select(rows => Matrix.OfRows(rows).Transpose())];
        return Stats.Quantile(work.Map(Batches, q =>
        {
            var errors = new Matrix(BatchSize, n, new Rng(seed, 100 + q).Normals(BatchSize * n));
            double[] largest = new double[errors.Rows];
            foreach (Matrix block in blocks)
                Raise(largest, errors.Times(block));
            return largest;
        }, "critical value").SelectMany(x => x), 1 - alpha);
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
