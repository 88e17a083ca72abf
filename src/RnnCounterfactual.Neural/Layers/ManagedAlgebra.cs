using System.Numerics.Tensors;
using RnnCounterfactual.Neural.Kernels;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>The network's operations on our own kernels. None changes its arguments.</summary>
internal sealed class ManagedAlgebra : IAlgebra<Block>
{
    public Block Of(float[] values, int rows) => new(values, 0, rows, values.Length / rows);

    public float[] Values(Block a) => a.All.ToArray();

    public Block Product(Block a, Block b) => PlusProduct(Of(new float[b.Columns], 1), a, b);

    public Block PlusProduct(Block start, Block a, Block b)
    {
        Block sum = Empty(a.Rows, b.Columns);
        for (int i = 0; i < sum.Rows; i++)
            start[i % start.Rows].CopyTo(sum[i]);
        BlockProduct.Add(sum, a, b);
        return sum;
    }

    public Block Plus(Block a, Block b)
    {
        Block sum = Empty(a.Rows, a.Columns);
        for (int i = 0; i < a.Rows; i += b.Rows)
            TensorPrimitives.Add(a.Slice(i, b.Rows).All, b.All, sum.Slice(i, b.Rows).All);
        return sum;
    }

    public Block Times(Block a, Block b)
    {
        Block product = Empty(a.Rows, a.Columns);
        if (b.Columns == a.Columns)
        {
            TensorPrimitives.Multiply(a.All, b.All, product.All);
            return product;
        }
        for (int i = 0; i < a.Rows; i++)
            TensorPrimitives.Multiply(a[i], b[i][0], product[i]);
        return product;
    }

    public Block Times(Block a, double factor)
    {
        Block product = Empty(a.Rows, a.Columns);
        TensorPrimitives.Multiply(a.All, (float)factor, product.All);
        return product;
    }

    public Block Between(Block from, Block to, Block share) => Plus(from, Times(share, Plus(to, Times(from, -1))));

    /// <summary>Row by row, so that an example's result does not depend on its place in a batch.</summary>
    public Block Squash(Activation activation, Block a)
    {
        Block squashed = Empty(a.Rows, a.Columns);
        for (int i = 0; i < a.Rows; i++)
            Kernels.Squash.Apply(activation, a[i], squashed[i]);
        return squashed;
    }

    public Block Softmax(Block a)
    {
        Block shares = Empty(a.Rows, a.Columns);
        for (int i = 0; i < a.Rows; i++)
        {
            Span<float> row = shares[i];
            TensorPrimitives.Subtract(a[i], TensorPrimitives.Max(a[i]), row);
            TensorPrimitives.Exp(row, row);

            // A vectorised sum rounds by where the row lies in memory.
            float total = 0;
            foreach (float part in row)
                total += part;
            TensorPrimitives.Divide(row, total, row);
        }
        return shares;
    }

    public Block[] SplitColumns(Block a, params int[] widths)
    {
        Block[] parts = Array.ConvertAll(widths, width => Empty(a.Rows, width));
        for (int k = 0, first = 0; k < parts.Length; first += widths[k++])
        {
            for (int i = 0; i < a.Rows; i++)
                a[i].Slice(first, widths[k]).CopyTo(parts[k][i]);
        }
        return parts;
    }

    public Block[] SplitRows(Block a, int parts) => Vec.Of(parts, k => a.Slice(k * a.Rows / parts, a.Rows / parts));

    public Block SideBySide(params Block[] parts)
    {
        Block whole = Empty(parts[0].Rows, parts.Sum(part => part.Columns));
        for (int k = 0, first = 0; k < parts.Length; first += parts[k++].Columns)
        {
            for (int i = 0; i < whole.Rows; i++)
                parts[k][i].CopyTo(whole[i][first..]);
        }
        return whole;
    }

    public Block Stacked(params Block[] parts)
    {
        Block whole = Empty(parts.Sum(part => part.Rows), parts[0].Columns);
        for (int k = 0, first = 0; k < parts.Length; first += parts[k++].Rows)
            parts[k].All.CopyTo(whole.Slice(first, parts[k].Rows).All);
        return whole;
    }

    private static Block Empty(int rows, int columns) =>
        new(GC.AllocateUninitializedArray<float>(rows * columns), 0, rows, columns);
}
