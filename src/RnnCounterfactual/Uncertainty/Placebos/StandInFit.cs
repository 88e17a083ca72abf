using RnnCounterfactual.Contract;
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

/// <summary>A stand-in, or a treated unit in its own place, with all that the test knows of it.</summary>
/// <param name="StandIn">Who it is.</param>
/// <param name="Gaps">Its observed less predicted outcomes.</param>
/// <param name="Effect">Their mean over its treated unit's cells.</param>
/// <param name="ExpectedError">See <see cref="UnitFit"/>.</param>
/// <param name="History">See <see cref="HeldOutHistories.Of"/>.</param>
/// <param name="Noise">The noise that this history shows.</param>
internal sealed record StandInFit(
    StandIn StandIn,
    double[] Gaps,
    double Effect,
    double ExpectedError,
    double[] History,
    double Noise
);

/// <summary>A unit of an assignment, with its weight in an effect, and the sign that its series get.</summary>
internal readonly record struct Member(StandInFit Fit, double Weight, int Sign = 1)
{
    public StandInGaps Gaps => new(Fit.StandIn, Fit.Gaps, Sign);
}
