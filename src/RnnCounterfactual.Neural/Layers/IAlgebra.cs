namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// The operations on matrices in which the network is written, once. <see cref="TorchAlgebra"/> has gradients, for
/// training. <see cref="ManagedAlgebra"/> needs no native code, and makes the forecasts.
/// </summary>
/// <typeparam name="T">A single-precision matrix.</typeparam>
internal interface IAlgebra<T>
{
    /// <summary>A matrix of these values, by rows.</summary>
    T Of(float[] values, int rows);

    float[] Values(T a);

    T Product(T a, T b);

    /// <summary>start + a b. A start of one row is added to every row.</summary>
    T PlusProduct(T start, T a, T b);

    /// <summary>The sum. A second matrix of one row is added to every row.</summary>
    T Plus(T a, T b);

    /// <summary>The product, cell by cell. A second matrix of one column multiplies every column.</summary>
    T Times(T a, T b);

    T Times(T a, double factor);

    /// <summary>from + share (to - from), cell by cell.</summary>
    T Between(T from, T to, T share);

    T Squash(Activation activation, T a);

    /// <summary>The softmax of each row.</summary>
    T Softmax(T a);

    T[] SplitColumns(T a, params int[] widths);

    /// <summary>Parts of equal height, from the top down.</summary>
    T[] SplitRows(T a, int parts);

    T SideBySide(params T[] parts);

    T Stacked(params T[] parts);
}
