using RnnCounterfactual.Contract;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>A stand-in, or a treated unit in its own place, with all that the test knows of it.</summary>
/// <param name="StandIn">Who it is.</param>
/// <param name="Gaps">Its observed less predicted outcomes.</param>
/// <param name="Effect">Their mean over its treated unit's cells.</param>
/// <param name="History">How it fared before adoption.</param>
internal sealed record StandInFit(StandIn StandIn, double[] Gaps, double Effect, History History);

/// <summary>A unit of an assignment, with its weight in an effect, and the sign that its series get.</summary>
internal readonly record struct Member(StandInFit Fit, double Weight, int Sign = 1)
{
    public StandInGaps Gaps => new(Fit.StandIn, Fit.Gaps, Sign);
}
