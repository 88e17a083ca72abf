using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// Vector kernels on <see cref="Vector{T}"/>, which takes the processor's width or falls back to scalar code.
/// The order of additions depends on the length alone, never on memory alignment, so results repeat to the bit.
/// </summary>
internal static class Vec
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double x = ref MemoryMarshal.GetReference(a);
        ref double y = ref MemoryMarshal.GetReference(b[..a.Length]);
        nuint n = (nuint)a.Length;
        nuint w = (nuint)Vector<double>.Count;
        nuint i = 0;
        Vector<double> s0 = default;
        Vector<double> s1 = default;
        for (; i + 2 * w <= n; i += 2 * w)
        {
            s0 = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, i), Vector.LoadUnsafe(ref y, i), s0);
            s1 = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, i + w), Vector.LoadUnsafe(ref y, i + w), s1);
        }
        if (i + w <= n)
        {
            s0 = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, i), Vector.LoadUnsafe(ref y, i), s0);
            i += w;
        }
        double sum = Vector.Sum(s0 + s1);
        for (; i < n; i++)
            sum += Unsafe.Add(ref x, i) * Unsafe.Add(ref y, i);
        return sum;
    }

    /// <summary>target += factor * source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        ref double y = ref MemoryMarshal.GetReference(target);
        ref double x = ref MemoryMarshal.GetReference(source[..target.Length]);
        nuint n = (nuint)target.Length;
        nuint w = (nuint)Vector<double>.Count;
        nuint i = 0;
        var f = new Vector<double>(factor);
        for (; i + w <= n; i += w)
            Vector
                .MultiplyAddEstimate(f, Vector.LoadUnsafe(ref x, i), Vector.LoadUnsafe(ref y, i))
                .StoreUnsafe(ref y, i);
        for (; i < n; i++)
            Unsafe.Add(ref y, i) += factor * Unsafe.Add(ref x, i);
    }

    /// <summary>(a, b) becomes (c a - s b, s a + c b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Span<double> a, Span<double> b, double c, double s)
    {
        ref double x = ref MemoryMarshal.GetReference(a);
        ref double y = ref MemoryMarshal.GetReference(b[..a.Length]);
        nuint n = (nuint)a.Length;
        nuint w = (nuint)Vector<double>.Count;
        nuint i = 0;
        for (; i + w <= n; i += w)
        {
            Vector<double> p = Vector.LoadUnsafe(ref x, i);
            Vector<double> q = Vector.LoadUnsafe(ref y, i);
            (c * p - s * q).StoreUnsafe(ref x, i);
            (s * p + c * q).StoreUnsafe(ref y, i);
        }
        for (; i < n; i++)
        {
            double p = Unsafe.Add(ref x, i);
            double q = Unsafe.Add(ref y, i);
            Unsafe.Add(ref x, i) = c * p - s * q;
            Unsafe.Add(ref y, i) = s * p + c * q;
        }
    }

    /// <summary>x becomes factor * x + shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> x, double factor, double shift = 0)
    {
        ref double p = ref MemoryMarshal.GetReference(x);
        nuint n = (nuint)x.Length;
        nuint w = (nuint)Vector<double>.Count;
        nuint i = 0;
        for (; i + w <= n; i += w)
            (Vector.LoadUnsafe(ref p, i) * factor + new Vector<double>(shift)).StoreUnsafe(ref p, i);
        for (; i < n; i++)
            Unsafe.Add(ref p, i) = Unsafe.Add(ref p, i) * factor + shift;
    }

    /// <summary>x += share * (target - x), element by element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MoveTowards(double[] x, double[] share, double[] target)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
        {
            var current = new Vector<double>(x, i);
            Vector<double> gap = new Vector<double>(target, i) - current;
            (current + new Vector<double>(share, i) * gap).CopyTo(x, i);
        }
        for (; i < x.Length; i++)
            x[i] += share[i] * (target[i] - x[i]);
    }

    /// <summary>|to - from|^2, and (from - to)'(to - before).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Squared, double Against) StepSizes(double[] from, double[] to, double[] before)
    {
        double squared = 0;
        double against = 0;
        for (int i = 0; i < from.Length; i++)
        {
            double back = from[i] - to[i];
            squared += back * back;
            against += back * (to[i] - before[i]);
        }
        return (squared, against);
    }

    /// <summary>The mean, taken about the first element so that a constant series has exactly its own value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Mean(ReadOnlySpan<double> x)
    {
        if (x.IsEmpty)
            return double.NaN;
        ref double p = ref MemoryMarshal.GetReference(x);
        nuint n = (nuint)x.Length;
        nuint w = (nuint)Vector<double>.Count;
        nuint i = 0;
        Vector<double> first = new(p);
        Vector<double> sums = default;
        for (; i + w <= n; i += w)
            sums += Vector.LoadUnsafe(ref p, i) - first;
        double sum = Vector.Sum(sums);
        for (; i < n; i++)
            sum += Unsafe.Add(ref p, i) - p;
        return p + sum / x.Length;
    }

    /// <summary>Subtracts the mean in place, and returns it.</summary>
    public static double Centre(Span<double> x)
    {
        double mean = Mean(x);
        Scale(x, 1, -mean);
        return mean;
    }

    public static double SumOfSquares(ReadOnlySpan<double> x) => Dot(x, x);

    public static double Rms(ReadOnlySpan<double> x) => x.IsEmpty ? 0 : Math.Sqrt(Dot(x, x) / x.Length);

    public static double[] Minus(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] result = a.ToArray();
        AddScaled(result, -1, b);
        return result;
    }

    public static double[] Plus(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] result = a.ToArray();
        AddScaled(result, 1, b);
        return result;
    }

    /// <summary>The product, element by element.</summary>
    public static double[] Times(double[] a, double[] b)
    {
        double[] product = GC.AllocateUninitializedArray<double>(a.Length);
        for (int i = 0; i < product.Length; i++)
            product[i] = a[i] * b[i];
        return product;
    }

    public static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => SumOfSquares(Minus(a, b));

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(SumOfSquares(x));

    /// <summary>Adds a constant in place.</summary>
    public static void Shift(Span<double> x, double constant) => Scale(x, 1, constant);

    public static double[] Filled(int count, double value)
    {
        double[] values = GC.AllocateUninitializedArray<double>(count);
        Array.Fill(values, value);
        return values;
    }

    public static double[] Ones(int count) => Filled(count, 1);

    /// <summary>Zeros, but for some values in the given places.</summary>
    public static double[] Scatter(int count, int[] places, double[] values)
    {
        double[] result = new double[count];
        for (int k = 0; k < places.Length; k++)
            result[places[k]] = values[k];
        return result;
    }

    /// <summary>Where each number stands in a permutation.</summary>
    public static int[] InversePermutation(int[] order) => [.. Range(order.Length).OrderBy(k => order[k])];

    /// <summary>At most so many of the numbers below a count, each from the middle of an equal stretch.</summary>
    public static int[] EvenlySpaced(int count, int most)
    {
        int taken = Math.Min(count, most);
        return Of(taken, k => (int)((k + 0.5) * count / taken));
    }

    /// <summary>The numbers below the count, but for one.</summary>
    public static int[] RangeWithout(int count, int left) => Where(count, i => i != left);

    public static T[] Of<T>(int count, Func<int, T> element)
    {
        var result = new T[count];
        for (int i = 0; i < count; i++)
            result[i] = element(i);
        return result;
    }

    public static int[] Range(int count) => [.. Enumerable.Range(0, count)];

    public static int[] Where(int count, Func<int, bool> keep)
    {
        int[] kept = ArrayPool<int>.Shared.Rent(count);
        int length = 0;
        for (int i = 0; i < count; i++)
        {
            if (keep(i))
                kept[length++] = i;
        }
        int[] result = kept[..length];
        ArrayPool<int>.Shared.Return(kept);
        return result;
    }

    /// <summary>The positions of each label, in the order in which the labels first appear.</summary>
    public static int[][] Groups(string[] labels) =>
        [.. Range(labels.Length).GroupBy(position => labels[position]).Select(positions => positions.ToArray())];

    public static T[] Pick<T>(this T[] source, int[] indices)
    {
        var picked = new T[indices.Length];
        for (int i = 0; i < picked.Length; i++)
            picked[i] = source[indices[i]];
        return picked;
    }

    public static T[] Pick<T>(this IReadOnlyList<T> source, IReadOnlyList<int> indices) =>
        Of(indices.Count, i => source[indices[i]]);

    /// <summary>The first index of the smallest value. Values within rounding of each other count as equal.</summary>
    public static int ArgMin(IReadOnlyList<double> x)
    {
        const double RelativeTie = 1e-7;
        int best = 0;
        for (int i = 1; i < x.Count; i++)
        {
            if (x[i] + RelativeTie * Math.Abs(x[i]) < x[best] || double.IsNaN(x[best]))
                best = i;
        }
        return best;
    }

    /// <summary>The positions of the smallest values, in order. Of equal ones, the earlier comes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Smallest(double[] values, int count)
    {
        int[] best = new int[Math.Min(count, values.Length)];
        for (int j = 0; j < values.Length; j++)
        {
            if (j >= best.Length && values[j] >= values[best[^1]])
                continue;

            int place = Math.Min(j, best.Length - 1);
            for (; place > 0 && values[best[place - 1]] > values[j]; place--)
                best[place] = best[place - 1];
            best[place] = j;
        }
        return best;
    }
}
