namespace RnnCounterfactual;

/// <summary>
/// The sum of observed less counterfactual outcomes over the treated unit-periods, without weights and in the outcome's
/// own units, also under logs.
/// </summary>
/// <param name="Through">The last period that it sums.</param>
/// <param name="Value">The estimate.</param>
/// <param name="Lower">The lower confidence limit; NaN if there is none.</param>
/// <param name="Upper">The upper confidence limit; NaN if there is none.</param>
public sealed record TotalEffect(Period Through, double Value, double Lower, double Upper);
