namespace RnnCounterfactual;

/// <summary>
/// A lasso vector autoregression (Kock and Callot 2015). Each treated unit's equation has its own lags and the controls' lags.
/// After adoption it rolls forward from its own predictions and the observed controls.
/// </summary>
public sealed record LassoVar : LassoEstimator
{
    /// <inheritdoc/>
    public override string Name => "var";

    /// <summary>The lag order.</summary>
    [Setting("The lag order.", 1, 1000)]
    public int Lags { get; init; } = 1;

    internal override void CheckDesign(UntreatedPanel panel) => panel.RequireDonorDesign(Name, Lags + 3);

    /// <inheritdoc/>
    protected override Counterfactual Fit(UntreatedPanel panel, Work work)
    {
        string[] labels = panel.Grid.Units;
        int[] treated = [.. panel.TreatedUnits.InLabelOrder(i => labels[i])];
        Matrix predictions = panel.Y.Copy();
        var fits = work.Map(treated.Length, k =>
        {
            int unit = treated[k], adoption = panel.Adoptions[unit];
            Matrix series = panel.Y.PickRows([unit, .. panel.Controls]);
            double Lagged(int row, int t) => series[row % series.Rows, t - 1 - row / series.Rows];
            var (lasso, isCapped) = Equation(Matrix.Of(series.Rows * Lags, adoption - Lags, (row, s) => Lagged(row, s + Lags)), series[0][Lags..adoption].ToArray());
            for (int t = Lags; t < panel.PeriodCount; t++)
            {
                predictions[unit, t] = lasso.Fit.Predict(Vec.Of(series.Rows * Lags, row => Lagged(row, t)));
                if (t >= adoption)
                    series[0, t] = predictions[unit, t];
            }
            return (Unit: labels[unit], lasso.Fit, lasso.Search, IsCapped: isCapped);
        }, "equations");
        string[] sources = ["(own)", .. labels.Pick(panel.Controls)], explosive = [.. fits.Where(f => f.IsCapped).Select(f => f.Unit)];
        return new Counterfactual(predictions)
        {
            Warnings = explosive.Length == 0 ? [] : [$"For {Text.List(explosive, 10)}: the own lags summed to more than 1 in size, and were scaled back to 1 so that the forecast does not explode."],
            Tables =
            [
                DonorFit.WeightTable(fits.Select(f => (f.Unit, f.Fit)), Vec.Of(sources.Length * Lags, row => $"{sources[row % sources.Length]}, lag {1 + row / sources.Length}")),
                DonorFit.SearchTable(fits.Select(f => (f.Unit, f.Search))),
            ],
        };
    }

    /// <summary>An explosive equation has its own lags held at a unit root, and the controls' coefficients fitted again.</summary>
    private (Lasso Lasso, bool IsCapped) Equation(Matrix lagged, double[] response)
    {
        Lasso free = Regress(lagged, response);
        bool IsOwn(int row) => row % (lagged.Rows / Lags) == 0;
        double persistence = Math.Abs(Vec.Where(lagged.Rows, IsOwn).Sum(row => free.Fit.Slopes[row]));
        if (persistence <= 1)
            return (free, false);
        double[] own = Vec.Of(lagged.Rows, row => IsOwn(row) ? free.Fit.Slopes[row] / persistence : 0);
        Lasso rest = Regress(Matrix.Of(lagged.Rows, lagged.Columns, (row, s) => IsOwn(row) ? 0 : lagged[row, s]), Vec.Minus(response, lagged.Combine(own)));
        return (rest with { Fit = rest.Fit with { Slopes = Vec.Of(own.Length, row => own[row] + rest.Fit.Slopes[row]) } }, true);
    }
}
