using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>A linear layer.</summary>
internal sealed record Dense(int Weights, int Bias)
{
    public static Dense Glorot(Layout layout, int inputs, int outputs, Func<int, double>? bias = null) =>
        new(layout.Glorot(inputs, outputs), layout.Constant(1, outputs, bias));

    public T Apply<T>(Pass<T> pass, T x) => pass.Algebra.PlusProduct(pass.Weights[Bias], x, pass.Weights[Weights]);

    /// <summary>The same for all steps of a batch, in one product.</summary>
    public T[] Apply<T>(Pass<T> pass, T[] steps) =>
        pass.Algebra.SplitRows(Apply(pass, pass.Algebra.Stacked(steps)), steps.Length);

    public Tensor Ridge(Tensor[] weights) => weights[Weights].Squared().sum();
}
