using RnnCounterfactual.Neural.Kernels;
using RnnCounterfactual.Numerics;
using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// Where each weight matrix sits in one flat parameter vector. With a single vector, the optimiser takes one fused
/// step, and keeping the best weights or saving a model is one copy.
/// </summary>
internal sealed class Layout
{
    private readonly List<Place> places = [];
    private readonly List<Func<Rng, Matrix>> initialisers = [];

    public int Size { get; private set; }

    public IReadOnlyList<Place> Places => places;

    public int Constant(int rows, int columns, Func<int, double>? byColumn = null)
    {
        Matrix Draw(Rng rng) => Matrix.Of(rows, columns, (_, j) => byColumn?.Invoke(j) ?? 0);
        return Add(rows, columns, Draw);
    }

    /// <summary>Glorot and Bengio's uniform start.</summary>
    public int Glorot(int rows, int columns)
    {
        double limit = Math.Sqrt(6.0 / (rows + columns));
        Matrix Draw(Rng rng) => Matrix.Of(rows, columns, (_, _) => rng.Uniform(-1, 1) * limit);
        return Add(rows, columns, Draw);
    }

    /// <summary>Orthonormal rows, as Keras starts recurrent weights.</summary>
    public int Orthogonal(int rows, int columns)
    {
        Matrix Draw(Rng rng)
        {
            Svd svd = Svd.Of(new Matrix(rows, columns, rng.Normals(rows * columns)));
            return svd.Left.Transpose().Times(svd.Right);
        }
        return Add(rows, columns, Draw);
    }

    public float[] Initial(Rng rng) =>
        [.. initialisers.SelectMany(draw => draw(rng).Data).Select(value => (float)value)];

    public Block[] Split(float[] flat) =>
        [.. places.Select(place => new Block(flat, place.Offset, place.Rows, place.Columns))];

    public Tensor[] Split(Tensor flat)
    {
        Tensor[] parts = flat.split([.. places.Select(place => (long)place.Rows * place.Columns)]);
        return [.. parts.Zip(places, (part, place) => part.view(place.Rows, place.Columns))];
    }

    private int Add(int rows, int columns, Func<Rng, Matrix> initialiser)
    {
        places.Add(new Place(Size, rows, columns));
        initialisers.Add(initialiser);
        Size += rows * columns;
        return places.Count - 1;
    }

    public readonly record struct Place(int Offset, int Rows, int Columns);
}
