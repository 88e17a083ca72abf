using RnnCounterfactual.Gaps;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.StateSpace;

namespace RnnCounterfactual;

/// <summary>
/// Forecasts each treated series from its own past and from any controls, by an average of structural time-series
/// models (Harvey 1989) with a level, a trend, the calendar's seasons and a regression. It is the default for one series.
/// </summary>
public sealed record Structural : Estimator
{
    /// <summary>Fewer observations before adoption say nothing of how large a forecast's errors are.</summary>
    internal const int LeastHistory = 6;

    /// <inheritdoc/>
    public override string Name => "structural";

    internal override bool NeedsControls => false;

    /// <inheritdoc/>
    protected override bool TakesGaps => true;

    /// <inheritdoc/>
    protected override bool WantsAdjustedOutcomes => true;

    internal override void CheckDesign(UntreatedPanel panel)
    {
        if (!panel.Grid.IsSeries)
            panel.RequireDonorDesign(Name);
        int shortest = panel.TreatedUnits.Min(unit =>
            Stats.Observed(panel.Y.Row(unit)[..panel.Adoptions[unit]]).Length
        );
        InputException.Unless(
            shortest >= LeastHistory,
            $"{Name} needs at least {LeastHistory} observations before treatment, and has {shortest}."
        );
    }

    /// <summary>The forecast of any series with a panel's calendar and controls.</summary>
    internal static ModelAverage Forecast(UntreatedPanel panel, double[] history, Work work)
    {
        Matrix given = panel.Y.PickRows(panel.Controls);
        Matrix controls = Imputer.Fill(given, [], panel.Grid.Periods, Imputation.Linear, seed: 0, work);
        return new ModelAverage(new SeriesData(panel.Grid, history, controls), work);
    }

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        ModelAverage[] averages = Array.ConvertAll(panel.TreatedUnits, unit =>
            Forecast(panel, panel.Y.Row(unit)[..panel.Adoptions[unit]], work)
        );
        var predictions = Matrix.Filled(panel.UnitCount, panel.PeriodCount, double.NaN);
        foreach (var (unit, average) in panel.TreatedUnits.Zip(averages))
            average.Predictions.CopyTo(predictions[unit]);

        int gaps = panel.Y.PickRows(panel.Controls).Data.Count(double.IsNaN);
        return new Counterfactual(predictions)
        {
            Rolling = new(predictions),
            Forecast = panel.Covariates.Count == 0 && averages is [var only] ? only : null,
            Warnings = [.. Warnings(panel, gaps)],
        };
    }

    private static IEnumerable<string> Warnings(UntreatedPanel panel, int gaps)
    {
        if (gaps > 0)
            yield return $"Filled {Wording.Count(gaps, "missing outcome")} of the controls by linear interpolation.";
        if (panel.Controls.Length > SeriesData.MostControls)
            yield return $"Of the {panel.Controls.Length} controls, each forecast uses the {SeriesData.MostControls} "
                + "whose changes follow the treated unit's most closely.";
    }
}
