namespace RnnCounterfactual.Neural.Episodes;

/// <summary>
/// The decoder takes one step for each band of horizons, and the bands widen with distance. That keeps a 200-period
/// forecast as cheap as a 16-period one.
/// </summary>
internal static class Horizons
{
    private static readonly int[] Starts = [0, 1, 2, 4, 6, 9, 13, 19, 28, 42, 64, 100];

    public static int Bands(int horizons) => Starts.Count(s => s < horizons);

    public static int BandOf(int horizon) => Bands(horizon + 1) - 1;

    /// <summary>The periods since adoption that a band covers, from 0; the end is not included.</summary>
    public static (int From, int To) Of(int band, int horizons) =>
        (Starts[band], band + 1 < Starts.Length ? Math.Min(Starts[band + 1], horizons) : horizons);
}
