using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Reconciliation;

/// <summary>
/// A control's cell in a placebo experiment: every series' true value and its out-of-sample forecast.
/// </summary>
internal sealed record PlaceboCell(int Run, int Unit, double[] Truth, double[] Forecast)
{
    /// <summary>The treated cells of one experiment that every series observes and predicts.</summary>
    public static IEnumerable<PlaceboCell> Of(int run, Grid[] experiment, Matrix[] predictions)
    {
        foreach (var (unit, period) in experiment[0].TreatedCells())
        {
            double[] truth = Array.ConvertAll(experiment, series => series.Outcomes[unit, period]);
            double[] forecast = Array.ConvertAll(predictions, series => series[unit, period]);
            if (double.IsFinite(truth.Sum() + forecast.Sum()))
                yield return new PlaceboCell(run, unit, truth, forecast);
        }
    }

    /// <summary>For each placebo unit of each run, its errors as cells by series.</summary>
    public static IEnumerable<double[][]> ErrorsByUnit(IEnumerable<PlaceboCell> cells) =>
        cells
            .GroupBy(cell => (cell.Run, cell.Unit), cell => Vec.Minus(cell.Truth, cell.Forecast))
            .Select(unit => unit.ToArray());
}
