using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>The network's operations in libtorch.</summary>
internal sealed class TorchAlgebra(Device device) : IAlgebra<Tensor>
{
    public Tensor Of(float[] values, int rows) => tensor(values, [rows, values.Length / rows], device: device);

    public float[] Values(Tensor a) => a.cpu().contiguous().data<float>().ToArray();

    public Tensor Product(Tensor a, Tensor b) => a.mm(b);

    public Tensor PlusProduct(Tensor start, Tensor a, Tensor b) => start.addmm(a, b);

    public Tensor Plus(Tensor a, Tensor b) => a.Plus(b);

    public Tensor Times(Tensor a, Tensor b) => a * b;

    public Tensor Times(Tensor a, double factor) => a.Times(factor);

    public Tensor Between(Tensor from, Tensor to, Tensor share) => from.lerp(to, share);

    public Tensor Squash(Activation activation, Tensor a) => activation == Activation.Tanh ? a.tanh() : a.sigmoid();

    public Tensor Softmax(Tensor a) => a.softmax(1);

    public Tensor[] SplitColumns(Tensor a, params int[] widths) =>
        a.split(Array.ConvertAll(widths, width => (long)width), 1);

    public Tensor[] SplitRows(Tensor a, int parts) => a.chunk(parts, 0);

    public Tensor SideBySide(params Tensor[] parts) => cat(parts, 1);

    public Tensor Stacked(params Tensor[] parts) => cat(parts, 0);
}
