namespace RnnCounterfactual;

/// <summary>The covariance of placebo errors across series, for weights.</summary>
internal static class ErrorCovariance
{
    /// <summary>
    /// Second moments about zero, with the correlations shrunk by Schäfer and Strimmer's (2005) rule. They shrink by a twentieth at
    /// least, because the errors of coherent forecasts are exactly collinear.
    /// </summary>
    /// <param name="errors">Cells by series.</param>
    public static Matrix Shrunk(Matrix errors)
    {
        InputException.Unless(errors.Rows >= 3, $"Weights from placebo errors need at least 3 placebo cells with every series observed; there are {errors.Rows}. Use equal or structural weights.");
        int n = errors.Rows;
        Matrix bySeries = errors.Transpose();
        double[] size = Vec.Of(bySeries.Rows, s => Vec.Rms(bySeries[s]));
        double floor = size.Max() > 0 ? 1e-5 * size.Max() : 1;
        for (int s = 0; s < size.Length; s++)
            Vec.Scale(bySeries[s], 1 / (size[s] = Math.Max(size[s], floor)));
        Matrix correlation = bySeries.Gram().Map(v => v / n), fourth = bySeries.Map(v => v * v).Gram();
        double noise = 0, signal = 1e-300;
        for (int a = 0; a < size.Length; a++)
        {
            for (int b = 0; b < a; b++)
                (noise, signal) = (noise + (fourth[a, b] / n - Math.Pow(correlation[a, b], 2)) / (n - 1), signal + Math.Pow(correlation[a, b], 2));
        }
        double kept = 1 - Math.Clamp(noise / signal, 0.05, 1);
        return Matrix.Of(size.Length, size.Length, (a, b) => size[a] * size[b] * (a == b ? 1 : kept * correlation[a, b]));
    }
}
