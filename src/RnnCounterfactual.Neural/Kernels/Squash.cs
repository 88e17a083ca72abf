using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RnnCounterfactual.Neural.Kernels;

/// <summary>The activations over spans, and their derivatives.</summary>
internal static class Squash
{
    public static void Apply(Activation activation, ReadOnlySpan<float> x, Span<float> y)
    {
        if (activation == Activation.Tanh)
            TensorPrimitives.Tanh(x, y);
        else
            TensorPrimitives.Sigmoid(x, y);
    }

    /// <summary>
    /// Multiplies a gradient by the derivative at the outputs y: (1 - y)(1 + y) for tanh, and (1 - y) y for the
    /// sigmoid.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Chain(Activation activation, ReadOnlySpan<float> y, Span<float> gradient)
    {
        float offset = activation == Activation.Tanh ? 1 : 0;
        ReadOnlySpan<Vector<float>> outputs = MemoryMarshal.Cast<float, Vector<float>>(y);
        Span<Vector<float>> slopes = MemoryMarshal.Cast<float, Vector<float>>(gradient);
        for (int k = 0; k < outputs.Length; k++)
            slopes[k] *= (Vector<float>.One - outputs[k]) * (new Vector<float>(offset) + outputs[k]);
        for (int k = outputs.Length * Vector<float>.Count; k < y.Length; k++)
            gradient[k] *= (1 - y[k]) * (offset + y[k]);
    }
}
