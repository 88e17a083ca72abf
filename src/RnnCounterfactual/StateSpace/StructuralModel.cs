namespace RnnCounterfactual.StateSpace;

/// <summary>
/// One normal model of a series: y = level + noise + seasons + controls' β. The level moves each period by a fixed
/// slope, a drift that fades, and a shock. All variances are relative to a scale that the data decide.
/// </summary>
/// <param name="Persistence">The noise's autocorrelation.</param>
/// <param name="LevelShare">The share of each period's shock that moves the level for good; the rest is noise.</param>
/// <param name="SlopeVariance">The prior variance of the fixed slope.</param>
/// <param name="DriftVariance">The variance of the drift's shocks.</param>
/// <param name="SeasonVariance">The prior variance of a slot's effect.</param>
/// <param name="SeasonChange">The variance of that effect's change from one cycle to the next.</param>
/// <param name="YearVariance">The prior variance of the longest wave of the year, in daily data.</param>
/// <param name="ControlVariance">The sum of the prior variances of the controls' coefficients.</param>
internal sealed record StructuralModel(
    double Persistence,
    double LevelShare,
    double SlopeVariance,
    double DriftVariance,
    double SeasonVariance,
    double SeasonChange,
    double YearVariance,
    double ControlVariance
)
{
    /// <summary>The share of the drift that is left after a period.</summary>
    public const double DriftPersistence = 0.9;

    // Each list runs from none of a component to much of it, in steps that short series can tell apart.
    private static readonly (double Persistence, double LevelShare)[] Noises =
    [
        (0, 0.003),
        (0, 0.15),
        (0, 1),
        (0.5, 0.003),
        (0.5, 0.2),
        (0.85, 0.01),
    ];
    private static readonly (double Slope, double Drift)[] Trends = [(0, 0), (0.01, 0), (0.3, 0), (0.3, 0.03)];
    private static readonly (double Variance, double Change)[] Seasons = [(0, 0), (1, 0), (10, 0.2), (100, 1)];
    private static readonly double[] Years = [0, 10];
    private static readonly double[] Controls = [0, 0.3, 3, 30];

    /// <summary>Every combination of the components that a series has.</summary>
    public static StructuralModel[] For(SeriesData data) =>
        [
            .. from noise in Noises
            from trend in Trends
            from season in data.Seasons.Length > 0 ? Seasons : Seasons[..1]
            from year in data.Waves.Columns > 0 ? Years : Years[..1]
            from controls in data.Controls.Columns > 0 ? Controls : Controls[..1]
            select new StructuralModel(
                noise.Persistence,
                noise.LevelShare,
                trend.Slope,
                trend.Drift,
                season.Variance,
                season.Change,
                year,
                controls
            ),
        ];
}
