using TorchSharp;
using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// Use these in place of TorchSharp's + and -, of its operators with a number, and of square(). Those pass a temporary
/// Scalar to native code without keeping it alive, so a garbage collection on another thread can free it in mid-call.
/// </summary>
internal static class TensorMath
{
    private static readonly Scalar One = 1;
    private static readonly Scalar MinusOne = -1;

    public static Tensor Plus(this Tensor a, Tensor b) => a.add(b, One);

    public static Tensor Minus(this Tensor a, Tensor b) => a.add(b, MinusOne);

    public static Tensor Squared(this Tensor a) => a * a;

    public static Tensor Plus(this Tensor a, double number)
    {
        using Scalar kept = number;
        return a.add(kept, One);
    }

    public static Tensor Times(this Tensor a, double number)
    {
        using Scalar kept = number;
        return a.mul(kept);
    }
}
