using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RnnCounterfactual.Neural.Kernels;

/// <summary>
/// Single-precision products in register tiles of four rows. Every width of tile adds the terms in the same order.
/// </summary>
internal static class BlockProduct
{
    // A strip of this depth by four 512-bit vectors stays in the first-level cache.
    private const int Depth = 96;
    private const int Wide = 64;

    /// <summary>
    /// C += A B, or C += A' B. Without <paramref name="wide"/>, 512-bit vectors are not used even where they exist.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Block c, Block a, Block b, bool transposed = false, bool wide = true)
    {
        var (rowStep, depthStep) = transposed ? (1, a.Columns) : (a.Columns, 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            (transposed ? (a.Columns, a.Rows) : (a.Rows, a.Columns), b.Columns),
            ((c.Rows, b.Rows), c.Columns)
        );
        Span<float> left = a.All;
        Span<float> buffer = stackalloc float[(Depth + 4) * Wide + 16];
        // A vector that straddles two cache lines costs two loads.
        int skip = (int)(-(long)Unsafe.ByteOffset(ref Unsafe.NullRef<float>(), ref buffer[0]) & 63) / sizeof(float);
        Span<float> strip = buffer.Slice(skip, Depth * Wide);
        Span<float> tile = buffer.Slice(skip + Depth * Wide, 4 * Wide);
        for (int j = 0, width; j < c.Columns; j += width)
        {
            bool isWide = wide && Vector512.IsHardwareAccelerated && c.Columns - j >= Wide;
            int stride = isWide ? Wide : 2 * Vector<float>.Count;
            width = Math.Min(stride, c.Columns - j);
            for (int k0 = 0, depth; k0 < b.Rows; k0 += depth)
            {
                depth =
                    b.Rows - k0 > Depth && b.Rows - k0 < 2 * Depth ? (b.Rows - k0) / 2 : Math.Min(Depth, b.Rows - k0);
                if (width < stride)
                    strip[..(depth * stride)].Clear();
                for (int k = 0; k < depth; k++)
                    Copy(b[k0 + k].Slice(j, width), strip[(k * stride)..]);
                for (int i = 0; i < c.Rows; i += 4)
                {
                    // Rows past the end repeat the last one, and are not stored.
                    int rows = Math.Min(4, c.Rows - i);
                    nuint RowOffset(int row) => (nuint)(Math.Min(row, rows - 1) * rowStep);
                    var steps = new Steps(RowOffset(1), RowOffset(2), RowOffset(3), (nuint)depthStep);
                    if (isWide)
                        WideTile(
                            ref left[i * rowStep + k0 * depthStep],
                            steps,
                            depth,
                            ref strip[0],
                            MemoryMarshal.Cast<float, Vector512<float>>(tile)
                        );
                    else
                        PortableTile(
                            ref left[i * rowStep + k0 * depthStep],
                            steps,
                            depth,
                            ref strip[0],
                            MemoryMarshal.Cast<float, Vector<float>>(tile)
                        );
                    for (int r = 0; r < rows; r++)
                        Accumulate(tile[(r * stride)..], c[i + r].Slice(j, width));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Block Transpose(Block a, Block into)
    {
        Span<float> from = a.All;
        Span<float> to = into.All;
        int rows = a.Rows;
        int columns = a.Columns;
        for (int i0 = 0; i0 < rows; i0 += 8)
        {
            for (int j = 0, end = Math.Min(i0 + 8, rows); j < columns; j++)
            {
                for (int i = i0; i < end; i++)
                    to[j * rows + i] = from[i * columns + j];
            }
        }
        return into;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ReadOnlySpan<float> from, Span<float> to)
    {
        if (from.Length == Wide)
            from[..Wide].CopyTo(to);
        else
            from.CopyTo(to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(ReadOnlySpan<float> from, Span<float> to)
    {
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<float, Vector<float>>(from);
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(to);
        for (int k = 0; k < target.Length; k++)
            target[k] += source[k];
        for (int k = target.Length * Vector<float>.Count; k < to.Length; k++)
            to[k] += from[k];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WideTile(ref float a, Steps steps, int depth, ref float strip, Span<Vector512<float>> tile)
    {
        Vector512<float> c00 = default;
        Vector512<float> c01 = default;
        Vector512<float> c02 = default;
        Vector512<float> c03 = default;
        Vector512<float> c10 = default;
        Vector512<float> c11 = default;
        Vector512<float> c12 = default;
        Vector512<float> c13 = default;
        Vector512<float> c20 = default;
        Vector512<float> c21 = default;
        Vector512<float> c22 = default;
        Vector512<float> c23 = default;
        Vector512<float> c30 = default;
        Vector512<float> c31 = default;
        Vector512<float> c32 = default;
        Vector512<float> c33 = default;
        for (nuint k = 0, at = 0; k < (nuint)(depth * Wide); k += Wide, at += steps.Depth)
        {
            ref float column = ref Unsafe.Add(ref a, at);
            ref float row = ref Unsafe.Add(ref strip, k);
            Vector512<float> b0 = Vector512.LoadUnsafe(ref row);
            Vector512<float> b1 = Vector512.LoadUnsafe(ref row, 16);
            Vector512<float> b2 = Vector512.LoadUnsafe(ref row, 32);
            Vector512<float> b3 = Vector512.LoadUnsafe(ref row, 48);
            Vector512<float> x = Vector512.Create(column);
            c00 = Fused(x, b0, c00);
            c01 = Fused(x, b1, c01);
            c02 = Fused(x, b2, c02);
            c03 = Fused(x, b3, c03);
            x = Vector512.Create(Unsafe.Add(ref column, steps.Row1));
            c10 = Fused(x, b0, c10);
            c11 = Fused(x, b1, c11);
            c12 = Fused(x, b2, c12);
            c13 = Fused(x, b3, c13);
            x = Vector512.Create(Unsafe.Add(ref column, steps.Row2));
            c20 = Fused(x, b0, c20);
            c21 = Fused(x, b1, c21);
            c22 = Fused(x, b2, c22);
            c23 = Fused(x, b3, c23);
            x = Vector512.Create(Unsafe.Add(ref column, steps.Row3));
            c30 = Fused(x, b0, c30);
            c31 = Fused(x, b1, c31);
            c32 = Fused(x, b2, c32);
            c33 = Fused(x, b3, c33);
        }
        tile[15] = c33;
        tile[14] = c32;
        tile[13] = c31;
        tile[12] = c30;
        tile[11] = c23;
        tile[10] = c22;
        tile[9] = c21;
        tile[8] = c20;
        tile[7] = c13;
        tile[6] = c12;
        tile[5] = c11;
        tile[4] = c10;
        tile[3] = c03;
        tile[2] = c02;
        tile[1] = c01;
        tile[0] = c00;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PortableTile(ref float a, Steps steps, int depth, ref float strip, Span<Vector<float>> tile)
    {
        Vector<float> c00 = default;
        Vector<float> c01 = default;
        Vector<float> c10 = default;
        Vector<float> c11 = default;
        Vector<float> c20 = default;
        Vector<float> c21 = default;
        Vector<float> c30 = default;
        Vector<float> c31 = default;
        nuint lanes = (nuint)Vector<float>.Count;
        for (nuint k = 0, at = 0; k < (nuint)depth * 2 * lanes; k += 2 * lanes, at += steps.Depth)
        {
            ref float column = ref Unsafe.Add(ref a, at);
            Vector<float> b0 = Vector.LoadUnsafe(ref strip, k);
            Vector<float> b1 = Vector.LoadUnsafe(ref strip, k + lanes);
            Vector<float> x = new(column);
            c00 = Vector.MultiplyAddEstimate(x, b0, c00);
            c01 = Vector.MultiplyAddEstimate(x, b1, c01);
            x = new(Unsafe.Add(ref column, steps.Row1));
            c10 = Vector.MultiplyAddEstimate(x, b0, c10);
            c11 = Vector.MultiplyAddEstimate(x, b1, c11);
            x = new(Unsafe.Add(ref column, steps.Row2));
            c20 = Vector.MultiplyAddEstimate(x, b0, c20);
            c21 = Vector.MultiplyAddEstimate(x, b1, c21);
            x = new(Unsafe.Add(ref column, steps.Row3));
            c30 = Vector.MultiplyAddEstimate(x, b0, c30);
            c31 = Vector.MultiplyAddEstimate(x, b1, c31);
        }
        tile[7] = c31;
        tile[6] = c30;
        tile[5] = c21;
        tile[4] = c20;
        tile[3] = c11;
        tile[2] = c10;
        tile[1] = c01;
        tile[0] = c00;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Fused(Vector512<float> x, Vector512<float> y, Vector512<float> sum) =>
        Vector512.MultiplyAddEstimate(x, y, sum);

    /// <summary>
    /// How far a tile's other rows lie from its first in the left factor, and how far one step in depth is. The
    /// tiles do not deconstruct it: that call is not inlined, and it drives their sums out of the registers.
    /// </summary>
    private readonly record struct Steps(nuint Row1, nuint Row2, nuint Row3, nuint Depth);
}
