using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Panels;

/// <summary>
/// Divides many donors among many units. A unit's own fit gains little from more than a few hundred donors, and giving
/// every unit all of them would cost the square of the panel's size. Donors come in the order of their data, so each
/// pool takes every k-th, and is a likeness of the whole.
/// </summary>
internal sealed class DonorPools
{
    private const int SmallestPool = 400;

    // Up to this many pairs of a unit and a donor, every unit gets every donor.
    private const int AffordablePairs = 100_000;

    private readonly int[] donors;

    /// <param name="donors">The donors' rows.</param>
    /// <param name="units">How many units are to be fitted.</param>
    public DonorPools(int[] donors, int units)
    {
        this.donors = donors;
        int largest = Math.Max(SmallestPool, AffordablePairs / Math.Max(1, units));
        Count = Math.Max(1, (donors.Length + largest - 1) / largest);
    }

    public int Count { get; private init; }

    public static DonorPools Undivided(int[] donors) => new(donors, 1) { Count = 1 };

    /// <summary>The pool of the k-th unit or batch. They take the pools in turn.</summary>
    public int[] For(int k)
    {
        int first = k % Count;
        return Vec.Of((donors.Length - first + Count - 1) / Count, member => donors[first + member * Count]);
    }

    /// <summary>
    /// How much more the donors' own noise weighs in the mean of some batches than if each had all donors.
    /// </summary>
    public double Leverage(int[] batchSizes)
    {
        double[] shares = new double[Count];
        double total = batchSizes.Sum();
        foreach (var (k, size) in batchSizes.Index())
            shares[k % Count] += size / total;
        return Count == 1 ? 1 : Count * Vec.SumOfSquares(shares);
    }
}
