using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Bands;

/// <summary>A linear smoother P of the path.</summary>
/// <param name="Name">"constant", "linear", "quadratic", "cubic", "shrinkage" or "unrestricted".</param>
/// <param name="Flattens">For shrinkage, K: the horizon from which first differences are penalised.</param>
/// <param name="Df">The trace of P.</param>
/// <param name="Response">
/// P L, with L L' the covariance: how the smoothed path moves with independent standard normal errors.
/// </param>
internal sealed record Surrogate(string Name, int? Flattens, double Df, Matrix Response)
{
    public double[] Errors() => Vec.Of(Response.Rows, h => Math.Sqrt(Vec.SumOfSquares(Response[h])));
}
