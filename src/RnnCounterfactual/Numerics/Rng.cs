using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Seeded random numbers, by SplitMix64. A seed and a stream name the same numbers on every runtime, which
/// <see cref="Random"/> does not promise.
/// </summary>
public sealed class Rng(long seed, long stream = 0)
{
    // SplitMix64's increment: 2^64 over the golden ratio.
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private const int MantissaBits = 53;

    private ulong state = Mix(Mix((ulong)seed + Increment) + (ulong)stream);

    /// <summary>A uniform number from 0 up to 1.</summary>
    public double Uniform()
    {
        state += Increment;
        return (Mix(state) >> (64 - MantissaBits)) / (double)(1UL << MantissaBits);
    }

    /// <summary>A whole number from 0 up to, but without, the count.</summary>
    public int Below(int count) => (int)(Uniform() * count);

    /// <summary>A standard normal number, by Box and Muller's transform.</summary>
    public double Normal()
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform()));
        return radius * Math.Cos(2 * Math.PI * Uniform());
    }

    /// <summary>The numbers below the count, shuffled.</summary>
    public int[] Permutation(int count)
    {
        int[] order = Vec.Range(count);
        for (int i = count - 1; i > 0; i--)
        {
            int j = Below(i + 1);
            (order[i], order[j]) = (order[j], order[i]);
        }
        return order;
    }

    internal double Uniform(double low, double high) => low + (high - low) * Uniform();

    internal double LogUniform(double low, double high) => Math.Exp(Uniform(Math.Log(low), Math.Log(high)));

    internal bool Chance(double p) => Uniform() < p;

    internal int Between(int low, int high) => low + Below(high - low + 1);

    internal double[] Normals(int count) => Vec.Of(count, _ => Normal());

    internal T[] Shuffle<T>(IReadOnlyList<T> items) => items.Pick(Permutation(items.Count));

    /// <summary>As many items again, drawn with replacement.</summary>
    internal T[] Resample<T>(IReadOnlyList<T> items) => Vec.Of(items.Count, _ => items[Below(items.Count)]);

    /// <summary>A fold number for each of <paramref name="count"/> items, in folds of equal size.</summary>
    internal int[] Folds(int count, int folds) => Array.ConvertAll(Permutation(count), i => i % folds);

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
