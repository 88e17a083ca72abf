namespace RnnCounterfactual;

/// <summary>A further check that an <see cref="AnalysisPlan"/> can run.</summary>
public enum AnalysisCheck
{
    /// <summary>Bands and Wald tests for the effect path.</summary>
    Bounds,

    /// <summary>See <see cref="Checks.InTimePlacebo"/>.</summary>
    InTime,

    /// <summary>See <see cref="Checks.PreTrendTest"/>.</summary>
    PreTrend,

    /// <summary>See <see cref="Checks.LeaveOneDonorOut"/>.</summary>
    LeaveOneOut,

    /// <summary>See <see cref="Checks.CarryOverTest"/>.</summary>
    CarryOver,

    /// <summary>See <see cref="SensitivityAnalysis"/>.</summary>
    Sensitivity,
}
