namespace RnnCounterfactual;

/// <summary>A regression discontinuity by horizon.</summary>
/// <param name="Jumps">One for each horizon.</param>
/// <param name="Path">The bias-corrected estimates with their robust covariance, for bands across horizons.</param>
/// <param name="PlotPoints">For the first horizon: binned means, and the local linear fit on each side.</param>
/// <param name="Warnings">What was left out.</param>
public sealed record DiscontinuityResult(
    IReadOnlyList<Jump> Jumps,
    EffectPath Path,
    Table PlotPoints,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The jumps as a table.</summary>
    public Table ToTable() =>
        Table.Of(
            "discontinuity",
            "horizon,estimate,se,bias_corrected,lower,upper,p_value,bandwidth,bias_bandwidth,rows_below,rows_above",
            Jumps,
            j =>
                [
                    j.Horizon,
                    j.Estimate,
                    j.StandardError,
                    j.BiasCorrected,
                    j.Interval.Lower,
                    j.Interval.Upper,
                    j.Interval.PValue,
                    j.Bandwidth,
                    j.BiasBandwidth,
                    j.Below,
                    j.Above,
                ]
        );
}
