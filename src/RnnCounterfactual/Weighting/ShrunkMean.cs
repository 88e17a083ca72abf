using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Weighting;

/// <summary>
/// A weighted mean m = sum w r of controls' errors, with variance s^2 = sum w^2 (r - m)^2 / (1 - w)^2 over blocks. The
/// share m^2 / (m^2 + s^2) of it is believed: all of a clear bias, and little of one that may be chance.
/// </summary>
/// <param name="Mean">m.</param>
/// <param name="Variance">s^2; NaN if the controls are one block.</param>
internal sealed record ShrunkMean(double Mean, double Variance)
{
    public double Share => Mean * Mean + Variance > 0 ? Mean * Mean / (Mean * Mean + Variance) : 0;

    /// <param name="grid">The panel, for its blocks.</param>
    /// <param name="mean">m.</param>
    /// <param name="weights">By unit: w.</param>
    /// <param name="influences">By unit: w (r - m).</param>
    public static ShrunkMean Of(Grid grid, double mean, double[] weights, double[] influences)
    {
        // A block that carries much of the weight pulls m to itself, so its deviation is enlarged as the jackknife does.
        double Deviation(int[] block) => block.Sum(unit => influences[unit]) / (1 - block.Sum(unit => weights[unit]));
        int[][] blocks = Array.FindAll(grid.Blocks(), block => block.Any(unit => weights[unit] > 0));
        return new ShrunkMean(
            mean,
            blocks.Length > 1 ? blocks.Sum(block => Math.Pow(Deviation(block), 2)) : double.NaN
        );
    }
}
