namespace RnnCounterfactual;

/// <summary>The discontinuity at one horizon.</summary>
/// <param name="Horizon">The horizon.</param>
/// <param name="Estimate">The local linear estimate: above the cutoff less below it.</param>
/// <param name="StandardError">Its conventional standard error.</param>
/// <param name="BiasCorrected">The estimate less its estimated bias.</param>
/// <param name="Interval">The robust interval, centred on <paramref name="BiasCorrected"/>.</param>
/// <param name="Bandwidth">The bandwidth of the estimate.</param>
/// <param name="BiasBandwidth">The bandwidth of the bias.</param>
/// <param name="Below">Rows within the bandwidth below the cutoff.</param>
/// <param name="Above">Rows within the bandwidth at or above it.</param>
public sealed record Jump(
    int Horizon,
    double Estimate,
    double StandardError,
    double BiasCorrected,
    Interval Interval,
    double Bandwidth,
    double BiasBandwidth,
    int Below,
    int Above
);
