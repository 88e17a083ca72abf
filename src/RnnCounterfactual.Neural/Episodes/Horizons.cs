using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// The decoder takes one step for each band of horizons, and the bands widen with distance. That keeps a 200-period
/// forecast as cheap as a 16-period one.
/// </summary>
internal static class Horizons
{
    // A wide band is described by so many of its horizons.
    private const int SampledPerBand = 4;

    private static readonly int[] Starts = [0, 1, 2, 4, 6, 9, 13, 19, 28, 42, 64, 100];

    public static int Bands(int horizons)
    {
        int found = Array.BinarySearch(Starts, horizons);
        return found >= 0 ? found : ~found;
    }

    public static int BandOf(int horizon) => Bands(horizon + 1) - 1;

    /// <summary>The periods since adoption that a band covers, from 0; the end is not included.</summary>
    public static (int From, int To) Of(int band, int horizons) =>
        (Starts[band], band + 1 < Starts.Length ? Math.Min(Starts[band + 1], horizons) : horizons);

    public static int Width(int band, int horizons) => Of(band, horizons).To - Starts[band];

    /// <summary>How many periods ahead the middle of a band lies.</summary>
    public static double Reach(int band, int horizons) => Starts[band] + (Width(band, horizons) + 1) / 2.0;

    /// <summary>A few evenly spaced horizons that stand for a band.</summary>
    public static int[] Sampled(int band, int horizons)
    {
        int width = Width(band, horizons);
        int count = Math.Min(SampledPerBand, width);
        return Vec.Of(count, k => Starts[band] + k * width / count);
    }
}
