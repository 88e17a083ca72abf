namespace RnnCounterfactual.Neural.Layers;

/// <summary>One pass of a batch through a network.</summary>
/// <param name="Algebra">What computes it.</param>
/// <param name="Weights">The weight matrices, in the order of the <see cref="Layout"/>.</param>
/// <param name="Sequences">How many sequences the batch has. Each step has a row for each.</param>
internal sealed record Pass<T>(IAlgebra<T> Algebra, T[] Weights, int Sequences)
{
    /// <summary>Draws one dropout mask, and gives what applies it to any step.</summary>
    public Func<T, T> Masking(Dropout dropout, int features)
    {
        if (dropout.Draw(Sequences * features) is not { } factors)
            return step => step;
        T mask = Algebra.Of(factors, Sequences);
        return step => Algebra.Times(step, mask);
    }
}
