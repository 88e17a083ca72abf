using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Estimators;

/// <summary>
/// Bai's (2009) least-squares fit of y = x'b + unit effect + period effect + loadings' factors, on a complete matrix.
/// </summary>
internal sealed record FactorModel(
    double[] Slopes,
    double[] PeriodEffects,
    Svd Factors,
    Matrix Residuals,
    bool Converged
)
{
    private const int MostSteps = 1000;

    // What is smaller than this share of the data's size is rounding.
    private const double Rounding = 1e-12;

    // Singular values below this share of the outcomes' size are no factors.
    private const double SmallestFactor = 1e-9;

    /// <param name="y">Units by periods.</param>
    /// <param name="covariates">Each as units by periods.</param>
    /// <param name="rank">The number of factors.</param>
    /// <param name="start">The slopes to start from; by default those without factors.</param>
    /// <param name="tolerance">The fit ends once a step moves it by less than this share of its residuals.</param>
    public static FactorModel Fit(
        Matrix y,
        Matrix[] covariates,
        int rank,
        double[]? start = null,
        double tolerance = 1e-9
    )
    {
        Matrix centred = y.DoubleCentred();
        Matrix[] x = Array.ConvertAll(covariates, Variation);
        double size = Vec.Norm(centred.Data);

        // Given the slopes, the factors are the principal components of what they leave.
        Iterate At(double[] slopes)
        {
            Matrix net = Net(centred, x, slopes);
            Svd factors = rank == 0 ? Svd.Empty(y.Rows, y.Columns) : Svd.Of(net, rank, SmallestFactor * size);
            Matrix residuals = factors.AddTo(net, -1);
            return new Iterate(slopes, factors, residuals, Vec.SumOfSquares(residuals.Data));
        }

        Iterate fit = At(start ?? Regress(centred, x));
        bool converged = x.Length == 0;
        for (int step = 0; step < MostSteps && !converged; step++)
        {
            // Gauss-Newton on the covariates' part outside the factor spaces needs a few steps where alternation needs
            // hundreds.
            Matrix[] outside = Array.ConvertAll(x, covariate => Outside(covariate, fit.Factors));
            double[] move = Regress(fit.Residuals, outside);
            double squaredMove = Vec.SumOfSquares(Net(new Matrix(y.Rows, y.Columns), x, move).Data);
            converged = squaredMove <= tolerance * tolerance * fit.Loss + Math.Pow(Rounding * size, 2);
            if (converged)
                break;

            // Alternation, which never raises the loss, is the fallback.
            Iterate next = At(Vec.Plus(fit.Slopes, move));
            bool lowersLoss = next.Loss <= fit.Loss * (1 + Rounding);
            fit = lowersLoss ? next : At(Vec.Plus(fit.Slopes, Regress(fit.Residuals, x)));
        }

        double[] periodEffects = Net(y, covariates, fit.Slopes).CentreColumns();
        return new FactorModel(fit.Slopes, periodEffects, fit.Factors, fit.Residuals, converged);
    }

    /// <summary>A covariate without unit and period effects; zero if they absorb it.</summary>
    public static Matrix Variation(Matrix covariate)
    {
        Matrix rest = covariate.DoubleCentred();
        bool isAbsorbed = Vec.Rms(rest.Data) <= Rounding * Vec.Rms(covariate.Data);
        return isAbsorbed ? new Matrix(rest.Rows, rest.Columns) : rest;
    }

    /// <summary>y - x'b.</summary>
    public static Matrix Net(Matrix y, Matrix[] covariates, double[] slopes)
    {
        Matrix net = y.Copy();
        for (int k = 0; k < slopes.Length; k++)
            net.Add(covariates[k], -slopes[k]);
        return net;
    }

    /// <summary>The same model with its leading factors only.</summary>
    public FactorModel Truncated(int rank) => this with { Factors = Factors.With([.. Factors.Values.Take(rank)]) };

    private static double[] Regress(Matrix target, Matrix[] regressors)
    {
        Matrix x = Matrix.OfRows(Array.ConvertAll(regressors, regressor => regressor.Data), target.Data.Length);
        Matrix gram = Matrix.Of(x.Rows, x.Rows, (a, b) => Vec.Dot(x[a], x[b]));
        return new Cholesky(gram).Solve(x.Times(target.Data));
    }

    /// <summary>What is left of a matrix after projecting out the factors and the loadings.</summary>
    private static Matrix Outside(Matrix x, Svd factors)
    {
        Matrix alongFactors = x.TimesTransposed(factors.Right).Times(factors.Right);
        Matrix rest = x.Minus(alongFactors);
        Matrix alongLoadings = factors.Left.Transpose().Times(factors.Left.Times(rest));
        return rest.Add(alongLoadings, -1);
    }

    private sealed record Iterate(double[] Slopes, Svd Factors, Matrix Residuals, double Loss);
}
