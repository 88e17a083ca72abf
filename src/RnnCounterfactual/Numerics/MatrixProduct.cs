using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace RnnCounterfactual.Numerics;

/// <summary>
/// The matrix product, in register tiles of four rows by two vectors over packed strips of the right factor.
/// </summary>
internal static class MatrixProduct
{
    // A strip of this depth stays in the first-level cache, and a block of so many rows in the second.
    private const int Depth = 256;
    private const int RowBlock = 128;

    /// <summary>
    /// Adds A B to C, and returns C. With <paramref name="lowerOnly"/>, tiles above the diagonal are skipped.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix AddTo(Matrix c, Matrix a, Matrix b, bool lowerOnly)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Rows, a.Columns);
        int strip = 2 * Vector<double>.Count;
        int strips = (b.Columns + strip - 1) / strip;
        double[] packed = ArrayPool<double>.Shared.Rent(Math.Min(Depth, b.Rows) * strips * strip);
        Span<double> tile = stackalloc double[4 * strip];
        for (int k0 = 0; k0 < b.Rows; k0 += Depth)
        {
            int depth = Math.Min(Depth, b.Rows - k0);
            Pack(b, k0, depth, packed);
            for (int i0 = 0; i0 < a.Rows; i0 += RowBlock)
            {
                for (int j = 0; j < b.Columns; j += strip)
                {
                    int width = Math.Min(strip, b.Columns - j);
                    for (int i = i0; i < Math.Min(i0 + RowBlock, a.Rows); i += 4)
                    {
                        if (lowerOnly && j > i + 3)
                            continue;
                        Tile(a, i, k0, depth, ref packed[j * depth], ref tile[0]);
                        for (int r = 0; r < Math.Min(4, a.Rows - i); r++)
                            Accumulate(c.Data.AsSpan((i + r) * c.Columns + j, width), tile.Slice(r * strip, strip));
                    }
                }
            }
        }
        ArrayPool<double>.Shared.Return(packed);
        return c;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(Span<double> target, ReadOnlySpan<double> source)
    {
        int w = Vector<double>.Count;
        if (target.Length == source.Length)
        {
            (new Vector<double>(target) + new Vector<double>(source)).CopyTo(target);
            (new Vector<double>(target[w..]) + new Vector<double>(source[w..])).CopyTo(target[w..]);
            return;
        }
        for (int k = 0; k < target.Length; k++)
            target[k] += source[k];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(Matrix b, int k0, int depth, double[] packed)
    {
        int w = Vector<double>.Count;
        int strip = 2 * w;
        for (int k = 0; k < depth; k++)
        {
            Span<double> row = b[k0 + k];
            int j = 0;
            for (; j + strip <= row.Length; j += strip)
            {
                new Vector<double>(row[j..]).CopyTo(packed, j * depth + k * strip);
                new Vector<double>(row[(j + w)..]).CopyTo(packed, j * depth + k * strip + w);
            }
            for (int s = 0; j < row.Length && s < strip; s++)
                packed[j * depth + k * strip + s] = j + s < row.Length ? row[j + s] : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tile(Matrix a, int i, int k0, int depth, ref double strip, ref double tile)
    {
        // Rows past the end repeat the last one; the caller ignores them.
        int last = a.Rows - 1;
        ref double a0 = ref a[i, k0];
        ref double a1 = ref a[Math.Min(i + 1, last), k0];
        ref double a2 = ref a[Math.Min(i + 2, last), k0];
        ref double a3 = ref a[Math.Min(i + 3, last), k0];
        nuint w = (nuint)Vector<double>.Count;
        Vector<double> c00 = default;
        Vector<double> c01 = default;
        Vector<double> c10 = default;
        Vector<double> c11 = default;
        Vector<double> c20 = default;
        Vector<double> c21 = default;
        Vector<double> c30 = default;
        Vector<double> c31 = default;
        for (nuint k = 0; k < (nuint)depth; k++)
        {
            Vector<double> b0 = Vector.LoadUnsafe(ref strip, 2 * w * k);
            Vector<double> b1 = Vector.LoadUnsafe(ref strip, 2 * w * k + w);
            var x = new Vector<double>(Unsafe.Add(ref a0, k));
            c00 = Vector.MultiplyAddEstimate(x, b0, c00);
            c01 = Vector.MultiplyAddEstimate(x, b1, c01);
            x = new Vector<double>(Unsafe.Add(ref a1, k));
            c10 = Vector.MultiplyAddEstimate(x, b0, c10);
            c11 = Vector.MultiplyAddEstimate(x, b1, c11);
            x = new Vector<double>(Unsafe.Add(ref a2, k));
            c20 = Vector.MultiplyAddEstimate(x, b0, c20);
            c21 = Vector.MultiplyAddEstimate(x, b1, c21);
            x = new Vector<double>(Unsafe.Add(ref a3, k));
            c30 = Vector.MultiplyAddEstimate(x, b0, c30);
            c31 = Vector.MultiplyAddEstimate(x, b1, c31);
        }
        c00.StoreUnsafe(ref tile);
        c01.StoreUnsafe(ref tile, w);
        c10.StoreUnsafe(ref tile, 2 * w);
        c11.StoreUnsafe(ref tile, 3 * w);
        c20.StoreUnsafe(ref tile, 4 * w);
        c21.StoreUnsafe(ref tile, 5 * w);
        c30.StoreUnsafe(ref tile, 6 * w);
        c31.StoreUnsafe(ref tile, 7 * w);
    }
}
