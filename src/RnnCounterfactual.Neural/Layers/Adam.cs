using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static TorchSharp.torch;

namespace RnnCounterfactual;

/// <summary>Adam (Kingma and Ba 2015) as one pass over a flat parameter vector.</summary>
internal sealed class Adam(float[] initial, Device device)
{
    private readonly float[] mean = new float[initial.Length];
    private readonly float[] square = new float[initial.Length];
    private int steps;

    public float[] Parameters { get; } = [.. initial];

    /// <summary>Takes one step down a loss, and returns its value.</summary>
    public double Step(Func<Tensor, Tensor> loss, double rate)
    {
        using var scope = NewDisposeScope();
        Tensor flat = tensor(Parameters, device: device).requires_grad_(), value = loss(flat);
        Tensor gradient = autograd.grad([value], [flat])[0].cpu();
        Update(MemoryMarshal.Cast<byte, float>(gradient.bytes), rate);
        return value.item<float>();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(ReadOnlySpan<float> gradient, double rate)
    {
        steps++;
        float size = (float)(rate * Math.Sqrt(1 - Math.Pow(0.999, steps)) / (1 - Math.Pow(0.9, steps)));
        int k = 0;
        for (; k + Vector<float>.Count <= mean.Length; k += Vector<float>.Count)
        {
            Vector<float> g = new(gradient[k..]), m = 0.9f * new Vector<float>(mean, k) + 0.1f * g, v = 0.999f * new Vector<float>(square, k) + 0.001f * g * g;
            m.CopyTo(mean, k);
            v.CopyTo(square, k);
            (new Vector<float>(Parameters, k) - size * m / (Vector.SquareRoot(v) + new Vector<float>(1e-7f))).CopyTo(Parameters, k);
        }
        for (; k < mean.Length; k++)
        {
            mean[k] = 0.9f * mean[k] + 0.1f * gradient[k];
            square[k] = 0.999f * square[k] + 0.001f * gradient[k] * gradient[k];
            Parameters[k] -= size * mean[k] / (MathF.Sqrt(square[k]) + 1e-7f);
        }
    }
}
