namespace RnnCounterfactual.Studies.Reconciling;

/// <summary>The error after reconciliation over the error before it, in one scenario.</summary>
/// <param name="ByLevel">With equal weights: overall, at the top and at the bottom.</param>
/// <param name="Angle">With equal weights, the median angle at the reconciled forecast.</param>
/// <param name="Move">And the median b/a.</param>
/// <param name="ByWeights">Overall, under structural, variance, shrinkage and bottom-up weights.</param>
internal sealed record ErrorRatios(double[] ByLevel, double Angle, double Move, double[] ByWeights)
{
    public double Overall => ByLevel[0];

    public static ErrorRatios FromNumbers(double[] numbers) => new(numbers[..3], numbers[3], numbers[4], numbers[5..]);

    /// <summary>As they are kept between runs.</summary>
    public double[] ToNumbers() => [.. ByLevel, Angle, Move, .. ByWeights];
}
