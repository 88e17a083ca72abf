namespace RnnCounterfactual.Neural.Kernels;

/// <summary>A single-precision matrix, by rows, inside a larger array.</summary>
internal readonly record struct Block(float[] Data, int Offset, int Rows, int Columns)
{
    public Span<float> All => Data.AsSpan(Offset, Rows * Columns);

    public Span<float> this[int row] => Data.AsSpan(Offset + row * Columns, Columns);

    public Block Slice(int first, int rows) => new(Data, Offset + first * Columns, rows, Columns);
}
