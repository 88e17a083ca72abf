namespace RnnCounterfactual;

/// <summary>A control's cell in a placebo experiment: every series' true value and its out-of-sample forecast.</summary>
internal sealed record PlaceboCell(int Run, int Unit, double[] Truth, double[] Forecast)
{
    /// <summary>The treated cells of one experiment that every series observes and predicts.</summary>
    public static IEnumerable<PlaceboCell> Of(int run, Grid[] experiment, Matrix[] predictions) =>
        from i in Enumerable.Range(0, experiment[0].Units.Length)
        from t in Vec.Where(experiment[0].Periods.Length, t => experiment[0].Treated[i][t])
        let cell = new PlaceboCell(run, i, Array.ConvertAll(experiment, g => g.Outcomes[i, t]), Array.ConvertAll(predictions, p => p[i, t]))
        where double.IsFinite(cell.Truth.Sum() + cell.Forecast.Sum())
        select cell;

    /// <summary>Errors as cells by series. Each placebo unit is scaled to the same size, so that the largest does not set the weights alone.</summary>
    public static Matrix Errors(IEnumerable<PlaceboCell> cells, int series) => Matrix.OfRows([.. cells.GroupBy(c => (c.Run, c.Unit)).SelectMany(unit =>
    {
        double[][] errors = [.. unit.Select(c => Vec.Minus(c.Truth, c.Forecast))];
        double size = Stats.Rms(errors.SelectMany(e => e));
        Array.ForEach(errors, e => Vec.Scale(e, size > 0 ? 1 / size : 0));
        return errors;
    })], series);
}
