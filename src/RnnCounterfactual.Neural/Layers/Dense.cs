using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>A linear layer over the last dimension.</summary>
internal sealed record Dense(int Weights, int Bias)
{
    public static Dense Glorot(Layout layout, int inputs, int outputs, Func<int, double>? bias = null) =>
        new(layout.Glorot(inputs, outputs), layout.Constant(1, outputs, bias));

    public Tensor Apply(Tensor[] weights, Tensor x) =>
        weights[Bias].addmm(x.reshape(-1, x.size(-1)), weights[Weights]).view([.. x.shape[..^1], -1]);

    public Tensor Ridge(Tensor[] weights) => weights[Weights].Squared().sum();
}
