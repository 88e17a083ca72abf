namespace RnnCounterfactual;

/// <summary>The triangle of the base forecast, the reconciled one and the truth (Cengiz and Tekguc, figure 1).</summary>
/// <param name="A">The base forecast's error.</param>
/// <param name="B">How far reconciliation moved it.</param>
/// <param name="C">The reconciled forecast's error.</param>
internal readonly record struct Triangle(double A, double B, double C)
{
    /// <summary>The angle at the reconciled forecast, in degrees. From 90 up, reconciliation cannot have hurt. NaN if nothing moved.</summary>
    public double Angle => B > 1e-7 * A && C > 0 ? Math.Acos(Math.Clamp((B * B + C * C - A * A) / (2 * B * C), -1, 1)) * 180 / Math.PI : double.NaN;

    public static Triangle Of(double[] forecast, double[] reconciled, double[] truth) => new(Distance(forecast, truth), Distance(forecast, reconciled), Distance(reconciled, truth));

    private static double Distance(double[] x, double[] y) => Math.Sqrt(Vec.SumOfSquares(Vec.Minus(x, y)));
}
