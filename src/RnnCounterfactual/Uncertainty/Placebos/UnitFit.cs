using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>What a fit says of one treated unit, real or pretended.</summary>
/// <param name="Gaps">Its observed less predicted outcomes.</param>
/// <param name="ExpectedError">The mean size that the method expects of its errors; NaN if it cannot tell.</param>
internal sealed record UnitFit(double[] Gaps, double ExpectedError)
{
    public static UnitFit Of(Grid design, Counterfactual fit, int unit) =>
        new(
            Vec.Minus(design.Outcomes[unit], fit.Predictions[unit]),
            fit.ErrorScales is { } scales ? Stats.Mean(scales.Row(unit)) : double.NaN
        );
}
