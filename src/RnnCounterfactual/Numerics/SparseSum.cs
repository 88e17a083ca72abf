using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>A long vector that is built from few terms, and used again and again.</summary>
internal sealed class SparseSum(int length)
{
    private readonly int[] places = new int[length];
    private readonly double[] values = new double[length];

    /// <summary>One more than where each place stands among the terms; zero if it has none.</summary>
    private readonly int[] slots = new int[length];
    private int count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int place, double value)
    {
        if (slots[place] > 0)
        {
            values[slots[place] - 1] += value;
            return;
        }
        (places[count], values[count]) = (place, value);
        slots[place] = ++count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(double[] target, double factor)
    {
        for (int k = 0; k < count; k++)
            target[places[k]] += factor * values[k];
    }

    /// <summary>Adds a multiple of its outer product to a matrix's lower triangle, and becomes zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveSquareTo(Matrix target, double factor)
    {
        for (int j = 0; j < count; j++)
        {
            double scaled = factor * values[j];
            for (int k = 0; k <= j; k++)
                target[Math.Max(places[j], places[k]), Math.Min(places[j], places[k])] += scaled * values[k];
            slots[places[j]] = 0;
        }
        count = 0;
    }
}
