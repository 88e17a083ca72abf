using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// The triangle of the base forecast, the reconciled one and the truth (Cengiz and Tekguc, figure 1).
/// </summary>
/// <param name="A">The base forecast's error.</param>
/// <param name="B">How far reconciliation moved it.</param>
/// <param name="C">The reconciled forecast's error.</param>
public readonly record struct ErrorTriangle(double A, double B, double C)
{
    // A move below this share of the error is rounding, and has no direction.
    private const double LeastMove = 1e-7;

    /// <summary>
    /// The angle at the reconciled forecast, in degrees. From 90 up, reconciliation cannot have hurt. NaN if nothing
    /// moved.
    /// </summary>
    public double Angle
    {
        get
        {
            double cosine = (B * B + C * C - A * A) / (2 * B * C);
            return B > LeastMove * A && C > 0 ? Math.Acos(Math.Clamp(cosine, -1, 1)) * 180 / Math.PI : double.NaN;
        }
    }

    /// <summary>The triangle of three points, each with a value for every series and cell.</summary>
    public static ErrorTriangle Of(double[] forecast, double[] reconciled, double[] truth) =>
        new(Distance(forecast, truth), Distance(forecast, reconciled), Distance(reconciled, truth));

    private static double Distance(double[] x, double[] y) => Math.Sqrt(Vec.SquaredDistance(x, y));
}
