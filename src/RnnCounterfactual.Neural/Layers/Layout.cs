using static TorchSharp.torch;

namespace RnnCounterfactual;

/// <summary>
/// Where each weight matrix sits in one flat parameter vector. With a single vector, the optimiser takes one fused step, and
/// keeping the best weights or saving a model is one copy.
/// </summary>
internal sealed class Layout
{
    private readonly List<(int Rows, int Columns, Func<Rng, Matrix> Initial)> blocks = [];

    public int Size => blocks.Sum(b => b.Rows * b.Columns);

    public int Constant(int rows, int columns, Func<int, double>? byColumn = null) => Add(rows, columns, _ => Matrix.Of(rows, columns, (_, j) => byColumn?.Invoke(j) ?? 0));

    public int Glorot(int rows, int columns) => Add(rows, columns, rng => Matrix.Of(rows, columns, (_, _) => rng.Uniform(-1, 1) * Math.Sqrt(6.0 / (rows + columns))));

    /// <summary>Orthonormal rows, as Keras starts recurrent weights.</summary>
    public int Orthogonal(int rows, int columns) => Add(rows, columns, rng =>
    {
        Svd svd = Svd.Of(new Matrix(rows, columns, rng.Normals(rows * columns)));
        return svd.Left.Transpose().Times(svd.Right);
    });

    public float[] Initial(Rng rng) => [.. blocks.SelectMany(b => b.Initial(rng).Data).Select(v => (float)v)];

    public IEnumerable<(int Offset, int Rows, int Columns)> Places()
    {
        int offset = 0;
        foreach (var (rows, columns, _) in blocks)
        {
            yield return (offset, rows, columns);
            offset += rows * columns;
        }
    }

    public Tensor[] Split(Tensor flat) => [.. flat.split([.. blocks.Select(b => (long)b.Rows * b.Columns)]).Zip(blocks, (part, b) => part.view(b.Rows, b.Columns))];

    private int Add(int rows, int columns, Func<Rng, Matrix> initial)
    {
        blocks.Add((rows, columns, initial));
        return blocks.Count - 1;
    }
}
