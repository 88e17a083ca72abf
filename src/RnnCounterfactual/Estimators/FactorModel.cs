namespace RnnCounterfactual;

/// <summary>Bai's (2009) least-squares fit of y = x'b + unit effect + period effect + loadings' factors, on a complete matrix.</summary>
internal sealed record FactorModel(double[] Slopes, double[] PeriodEffects, Svd Factors, Matrix Residuals, bool Converged)
{
    public static FactorModel Fit(Matrix y, Matrix[] covariates, int rank, double[]? start = null, double tolerance = 1e-9)
    {
        Matrix centred = y.DoubleCentred();
        Matrix[] x = Array.ConvertAll(covariates, Variation);
        double floor = 1e-9 * Math.Sqrt(Vec.SumOfSquares(centred.Data));
        double[] Regress(Matrix[] on, Matrix target)
        {
            Matrix stacked = Matrix.OfRows(Array.ConvertAll(on, m => m.Data), target.Data.Length);
            return new Cholesky(Matrix.Of(on.Length, on.Length, (a, b) => Vec.Dot(stacked[a], stacked[b]))).Solve(stacked.Times(target.Data));
        }
        (double[] Slopes, Svd Factors, Matrix Residuals, double Loss) At(double[] slopes)
        {
            Matrix net = Net(centred, x, slopes);
            Svd factors = rank == 0 ? new Svd([], new Matrix(0, y.Rows), new Matrix(0, y.Columns)) : Svd.Of(net, rank, floor);
            return (slopes, factors, factors.AddTo(net, -1), Vec.SumOfSquares(net.Data));
        }

        var fit = At(start ?? Regress(x, centred));
        bool converged = x.Length == 0;
        for (int step = 0; step < 1000 && !converged; step++)
        {
            // Gauss-Newton on the covariates' part outside the factor spaces needs a few steps where alternation needs hundreds.
            // Alternation, which never raises the loss, is the fallback.
            double[] move = Regress(Array.ConvertAll(x, m => Outside(m, fit.Factors)), fit.Residuals);
            double size = Vec.SumOfSquares(Net(new Matrix(y.Rows, y.Columns), x, move).Data);
            if (converged = size <= tolerance * tolerance * fit.Loss + floor * floor * 1e-6)
                break;
            var next = At([.. fit.Slopes.Zip(move, (b, d) => b + d)]);
            fit = next.Loss <= fit.Loss * (1 + 1e-12) ? next : At([.. fit.Slopes.Zip(Regress(x, fit.Residuals), (b, d) => b + d)]);
        }
        return new FactorModel(fit.Slopes, Net(y, covariates, fit.Slopes).CentreColumns(), fit.Factors, fit.Residuals, converged);
    }

    /// <summary>A covariate without unit and period effects; zero if they absorb it.</summary>
    public static Matrix Variation(Matrix covariate) =>
        covariate.DoubleCentred() is var rest && Vec.Rms(rest.Data) > 1e-12 * Vec.Rms(covariate.Data) ? rest : new Matrix(rest.Rows, rest.Columns);

    public static Matrix Net(Matrix y, Matrix[] covariates, double[] slopes)
    {
        Matrix net = y.Copy();
        for (int k = 0; k < slopes.Length; k++)
            net.Add(covariates[k], -slopes[k]);
        return net;
    }

    /// <summary>The covariates of a method that needs them in every cell.</summary>
    public static Matrix[] CompleteCovariates(UntreatedPanel panel, string method) => Array.ConvertAll(panel.Grid.Covariates, c =>
        Array.FindIndex(c.Values.Data, double.IsNaN) is var k and >= 0
            ? throw new InputException($"{method} needs covariates without gaps, but '{c.Name}' is missing for unit '{panel.Grid.Units[k / panel.PeriodCount]}' " +
                $"in period {panel.Grid.Periods[k % panel.PeriodCount]}. Fill it, or leave that covariate out.")
            : c.Values);

    public static string Absorbed(string covariate) => $"The covariate '{covariate}' has no effect on the fit: the unit and period effects or earlier covariates absorb it.";

    public static IEnumerable<string> AbsorbedWarnings(UntreatedPanel panel, double[] slopes) => panel.Covariates.Where((_, k) => slopes[k] == 0).Select(Absorbed);

    public static Table[] SlopeTables(UntreatedPanel panel, double[] slopes) =>
        slopes.Length == 0 ? [] : [Table.Of("slopes", "covariate,slope", panel.Covariates.Zip(slopes), s => [s.First, s.Second])];

    /// <summary>Factors with a mean square of one, and the loadings that go with them.</summary>
    public static Table[] FactorTables(UntreatedPanel panel, Matrix factors, Matrix loadings) =>
    [
        Table.Of("factors", "factor,time,value", Enumerable.Range(0, factors.Data.Length),
            k => [k / factors.Columns + 1, panel.Grid.Periods[k % factors.Columns].Label, factors.Data[k] * Math.Sqrt(factors.Columns)]),
        Table.Of("loadings", "unit,factor,loading", Vec.Range(panel.UnitCount).InLabelOrder(i => panel.Grid.Units[i]).SelectMany(i => Vec.Of(factors.Rows, k => (i, k))),
            x => [panel.Grid.Units[x.i], x.k + 1, loadings[x.i, x.k] / Math.Sqrt(factors.Columns)]),
    ];

    private static Matrix Outside(Matrix x, Svd factors)
    {
        Matrix rest = x.Minus(x.TimesTransposed(factors.Right).Times(factors.Right));
        return rest.Add(factors.Left.Transpose().Times(factors.Left.Times(rest)), -1);
    }
}
