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
}
