using RnnCounterfactual.Common;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// A lasso vector autoregression (Kock and Callot 2015). Each treated unit's equation has its own lags and the
/// controls' lags. After adoption it rolls forward from its own predictions and the observed controls.
/// </summary>
public sealed record LassoVar : LassoEstimator
{
    /// <inheritdoc/>
    public override string Name => "var";

    /// <summary>The lag order.</summary>
    [Setting("The lag order.", 1, 1000)]
    public int Lags { get; init; } = 1;

    internal override void CheckDesign(UntreatedPanel panel) =>
        panel.RequireDonorDesign(Name, Lags + Lasso.FewestObservations);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        int[] treated = panel.InLabelOrder(panel.TreatedUnits);
        Matrix predictions = panel.Y.Copy();
        DonorFit[] fits = work.Map(
            treated.Length,
            k => RollForward(panel, treated[k], predictions[treated[k]]),
            "equations"
        );

        string[] series = ["(own)", .. panel.Grid.Units.Pick(panel.Controls)];
        string[] terms = Vec.Of(series.Length * Lags, row =>
            $"{series[row % series.Length]}, lag {1 + row / series.Length}"
        );
        var report = new DonorReport([
            .. treated.Zip(fits, (unit, fit) => new LabelledFit(panel.Grid.Units[unit], fit)),
        ]);
        return new Counterfactual(predictions)
        {
            Warnings = [.. report.Warnings()],
            Tables = [report.WeightTable(terms), report.SearchTable()],
        };
    }

    /// <summary>
    /// Fits a unit's equation, and writes its one-step predictions, which feed on each other after adoption.
    /// </summary>
    private DonorFit RollForward(UntreatedPanel panel, int unit, Span<double> path)
    {
        int adoption = panel.Adoptions[unit];
        Matrix series = panel.Y.PickRows([unit, .. panel.Controls]);
        // Every series at lag 1, then every series at lag 2, and so on.
        double[] LagsAt(int t) =>
            Vec.Of(series.Rows * Lags, row => series[row % series.Rows, t - 1 - row / series.Rows]);

        Matrix lagged = Matrix.OfRows(Vec.Of(adoption - Lags, s => LagsAt(s + Lags))).Transpose();
        DonorFit equation = FitEquation(lagged, series[0][Lags..adoption].ToArray());
        for (int t = Lags; t < panel.PeriodCount; t++)
        {
            path[t] = equation.Weights.Predict(LagsAt(t));
            if (t >= adoption)
                series[0, t] = path[t];
        }
        return equation;
    }

    /// <summary>
    /// An explosive equation has its own lags held at a unit root, and the controls' coefficients fitted again.
    /// </summary>
    private DonorFit FitEquation(Matrix lagged, double[] response)
    {
        Lasso free = Regress(lagged, response);
        bool IsOwnLag(int row) => row % (lagged.Rows / Lags) == 0;
        double persistence = Math.Abs(Vec.Where(lagged.Rows, IsOwnLag).Sum(row => free.Fit.Slopes[row]));
        if (persistence <= 1)
            return new DonorFit(free.Fit, free.Search);

        double[] ownSlopes = Vec.Of(lagged.Rows, row => IsOwnLag(row) ? free.Fit.Slopes[row] / persistence : 0);
        Matrix controlLags = Matrix.Of(lagged.Rows, lagged.Columns, (row, s) => IsOwnLag(row) ? 0 : lagged[row, s]);
        Lasso rest = Regress(controlLags, Vec.Minus(response, lagged.Combine(ownSlopes)));
        LinearFit held = rest.Fit with { Slopes = Vec.Plus(ownSlopes, rest.Fit.Slopes) };
        return new DonorFit(
            held,
            rest.Search,
            "the own lags summed to more than 1 in size, and were scaled back to 1 so that the forecast "
                + "does not explode."
        );
    }
}
