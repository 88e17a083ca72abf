using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>
/// Draws dropout masks from a fit's own generator. A mask is kept for a whole sequence (Gal and Ghahramani 2016).
/// </summary>
internal sealed class Dropout(double rate, Rng rng)
{
    public static Dropout None { get; } = new(0, new Rng(0));

    /// <summary>The factors of a mask, or null without dropout.</summary>
    public float[]? Draw(long count)
    {
        if (rate == 0)
            return null;
        float[] mask = new float[count];
        float kept = (float)(1 / (1 - rate));
        for (int k = 0; k < mask.Length; k++)
            mask[k] = rng.Chance(rate) ? 0 : kept;
        return mask;
    }

    /// <summary>A mask of sequences by features, or null without dropout.</summary>
    public Tensor? Mask(long rows, long columns, Device device) =>
        Draw(rows * columns) is { } mask ? tensor(mask, [rows, columns], device: device) : null;

    /// <summary>Masks steps by sequences by features.</summary>
    public Tensor Apply(Tensor x) => Mask(x.size(1), x.size(2), x.device) is { } mask ? x * mask : x;
}
