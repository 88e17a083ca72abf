using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Reconciliation;

/// <summary>The covariance of placebo errors across series, for weights.</summary>
internal static class ErrorCovariance
{
    private const double LeastShrinkage = 0.05;

    // A series that is predicted exactly would otherwise get an infinite weight.
    private const double SmallestRelativeSize = 1e-5;

    /// <summary>
    /// Errors as cells by series. Each placebo unit is scaled to the same size, so that the largest does not set the
    /// weights alone.
    /// </summary>
    public static Matrix Pooled(IEnumerable<double[][]> errorsByUnit, int series)
    {
        List<double[]> cells = [];
        foreach (double[][] unit in errorsByUnit)
        {
            double size = Stats.Rms(unit.SelectMany(cell => cell));
            double factor = size > 0 ? 1 / size : 0;
            foreach (double[] cell in unit)
                cells.Add(Array.ConvertAll(cell, error => error * factor));
        }
        return Matrix.OfRows(cells, series);
    }

    /// <summary>
    /// Second moments about zero, with the correlations shrunk by Schäfer and Strimmer's (2005) rule. They shrink by a
    /// twentieth at least, because the errors of coherent forecasts are exactly collinear.
    /// </summary>
    /// <param name="errors">Cells by series.</param>
    public static Matrix Shrunk(Matrix errors)
    {
        InputException.Unless(
            errors.Rows >= 3,
            "Weights from placebo errors need at least 3 placebo cells with every series observed; there are "
                + $"{errors.Rows}. Use equal or structural weights."
        );
        int n = errors.Rows;
        Matrix bySeries = errors.Transpose();
        double[] size = Vec.Of(bySeries.Rows, s => Vec.Rms(bySeries[s]));
        double floor = size.Max() > 0 ? SmallestRelativeSize * size.Max() : 1;
        size = Array.ConvertAll(size, own => Math.Max(own, floor));
        Matrix standardised = bySeries.ScaleRows(Array.ConvertAll(size, own => 1 / own));
        Matrix correlation = standardised.Gram().Map(sum => sum / n);
        Matrix squaredProducts = standardised.Map(error => error * error).Gram();

        // The shrinkage is the correlations' sampling variance over their squared size.
        double noise = 0;
        double signal = 0;
        for (int a = 0; a < size.Length; a++)
        {
            for (int b = 0; b < a; b++)
            {
                double square = Math.Pow(correlation[a, b], 2);
                noise += (squaredProducts[a, b] / n - square) / (n - 1);
                signal += square;
            }
        }
        double kept = signal > 0 ? 1 - Math.Clamp(noise / signal, LeastShrinkage, 1) : 0;
        return Matrix.Of(size.Length, size.Length, (a, b) =>
            size[a] * size[b] * (a == b ? 1 : kept * correlation[a, b])
        );
    }
}
