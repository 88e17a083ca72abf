namespace RnnCounterfactual;

/// <summary>SplitMix64. A seed and a stream name the same numbers on every runtime, which <see cref="Random"/> does not promise.</summary>
internal sealed class Rng(long seed, long stream = 0)
{
    private ulong state = Mix(Mix((ulong)seed + 0x9E3779B97F4A7C15) + (ulong)stream);

    public ulong Bits() => Mix(state += 0x9E3779B97F4A7C15);

    public double Uniform() => (Bits() >> 11) / (double)(1UL << 53);

    public double Uniform(double low, double high) => low + (high - low) * Uniform();

    public double LogUniform(double low, double high) => Math.Exp(Uniform(Math.Log(low), Math.Log(high)));

    public bool Chance(double p) => Uniform() < p;

    public int Below(int count) => (int)(Uniform() * count);

    public int Between(int low, int high) => low + Below(high - low + 1);

    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    public double[] Normals(int count) => Vec.Of(count, _ => Normal());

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

    /// <summary>A fold number for each of <paramref name="count"/> items, in folds of equal size.</summary>
    public int[] Folds(int count, int folds) => Array.ConvertAll(Permutation(count), i => i % folds);

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
