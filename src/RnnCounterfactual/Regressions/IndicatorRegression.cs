using System.Runtime.CompilerServices;
using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Regressions;

/// <summary>
/// Weighted least squares with unit and period effects, on the covariates and on indicators of which a cell has at most
/// one. Each unit adds its few terms to the normal equations, so no matrix of cells by regressors is built.
/// </summary>
/// <remarks>The terms are the periods, then the indicators, and then the covariates.</remarks>
internal sealed class IndicatorRegression
{
    private readonly Grid grid;
    private readonly int[][] indicatorOf;
    private readonly int firstCovariate;
    private readonly int termCount;
    private readonly Matrix[] covariates;
    private readonly Cholesky normal;
    private readonly double[] coefficients;

    /// <summary>The total weight of the cells in which each period or indicator is one.</summary>
    private readonly double[] sizes;

    /// <param name="grid">The outcomes, covariates, weights and clusters.</param>
    /// <param name="count">The number of indicators.</param>
    /// <param name="indicatorOf">By unit and period, the cell's indicator or -1. Units may share a row.</param>
    public IndicatorRegression(Grid grid, int count, int[][] indicatorOf)
    {
        this.grid = grid;
        this.indicatorOf = indicatorOf;
        firstCovariate = grid.PeriodCount + count;
        termCount = firstCovariate + grid.Covariates.Length;
        covariates = grid.Covariates.Length == 0 ? [] : NetCovariates(grid);

        sizes = new double[termCount];
        var products = new Matrix(termCount, termCount);
        double[] withOutcome = new double[termCount];
        AddUnits(products, withOutcome);
        normal = new Cholesky(products, Cholesky.OfLongSums);
        coefficients = normal.Solve(withOutcome);
        Slopes = coefficients[grid.PeriodCount..];

        var (scores, sample) = Scores();
        Sample = sample;
        Matrix bread = normal.Inverse().PickRows(Vec.Range(termCount)[grid.PeriodCount..]);
        int periods = sizes.Take(grid.PeriodCount).Count(size => size > 0);
        double factor = AbsorbedRegression.StataFactor(sample, periods + Vec.Range(Slopes.Length).Count(Keeps));
        Covariance = bread.Times(scores).TimesTransposed(bread).Map(sum => factor * sum);
    }

    /// <summary>Those of the indicators, and then of the covariates.</summary>
    public double[] Slopes { get; }

    /// <summary>Their clustered covariance.</summary>
    public Matrix Covariance { get; }

    public SampleSize Sample { get; }

    /// <summary>Whether a slope can be told from the fixed effects and the earlier regressors.</summary>
    public bool Keeps(int slope) => normal.Keeps(grid.PeriodCount + slope);

    /// <summary>The total weight of an indicator's cells.</summary>
    public double Size(int indicator) => sizes[grid.PeriodCount + indicator];

    /// <summary>Weighted sums of the slopes, as coefficients.</summary>
    public RegressionResult Result(IReadOnlyList<(string Name, double[] Weights)> ofIndicators, double alpha)
    {
        Stats.CheckAlpha(alpha);
        int first = Slopes.Length - covariates.Length;
        (string Name, double[] Weights)[] terms =
        [
            .. ofIndicators,
            .. Vec.Where(covariates.Length, k => Keeps(first + k))
                .Select(k => (grid.Covariates[k].Name, Alone(first + k))),
        ];
        Matrix byTerm = Matrix.OfRows(Array.ConvertAll(terms, term => term.Weights));
        double[] values = byTerm.Times(Slopes);
        Matrix covariance = byTerm.Times(Covariance).TimesTransposed(byTerm);
        Coefficient CoefficientOf(int k)
        {
            double error = Math.Sqrt(Math.Max(0, covariance[k, k]));
            return new(
                terms[k].Name,
                values[k],
                error,
                Interval.FromError(values[k], error, alpha, Sample.Clusters - 1)
            );
        }
        return new RegressionResult(Vec.Of(terms.Length, CoefficientOf), Sample.Observations, [.. Warnings()])
        {
            Sample = Sample,
            Covariance = covariance,
        };
    }

    /// <summary>The weights that pick one slope.</summary>
    public double[] Alone(int slope) => Vec.Scatter(Slopes.Length, [slope], [1]);

    private IEnumerable<string> Warnings()
    {
        foreach (int k in Vec.Where(covariates.Length, k => !normal.Keeps(firstCovariate + k)))
            yield return FactorReport.Absorbed(grid.Covariates[k].Name);
        int lost = covariates.Length == 0 ? 0 : grid.ObservedCount() - Sample.Observations;
        if (lost > 0)
            yield return AbsorbedRegression.LeftOut(lost);
    }

    /// <summary>What the fixed effects leave of each covariate, so that its size costs no digits. NaN in unused cells.</summary>
    private static Matrix[] NetCovariates(Grid grid)
    {
        Matrix used = grid.Covariates.Aggregate(grid.Outcomes.Observed(), (mask, own) =>
            mask.TimesCells(own.Values.Observed())
        );
        var effects = new TwoWayEffects(grid.Weights is null ? used : used.TimesCells(grid.Weights.Values));
        Matrix Net(Variable covariate)
        {
            double[] rest = effects.Residuals(covariate.Values);
            return new Matrix(
                used.Rows,
                used.Columns,
                Vec.Of(rest.Length, k => used.Data[k] > 0 ? rest[k] : double.NaN)
            );
        }
        return Array.ConvertAll(grid.Covariates, Net);
    }

    /// <summary>Fills in the weight of each of a unit's cells, with zero for an unused one, and returns their total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Weigh(int unit, double[] weights)
    {
        double total = 0;
        for (int t = 0; t < weights.Length; t++)
        {
            bool isUsed = grid.IsObserved(unit, t) && (covariates.Length == 0 || !double.IsNaN(covariates[0][unit, t]));
            weights[t] = isUsed ? grid.Weight(unit, t) : 0;
            total += weights[t];
        }
        return total;
    }

    /// <summary>Adds a multiple of a cell's regressors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddCell(SparseSum sum, int unit, int period, double factor)
    {
        sum.Add(period, factor);
        if (indicatorOf[unit][period] is >= 0 and var indicator)
            sum.Add(grid.PeriodCount + indicator, factor);
        for (int k = 0; k < covariates.Length; k++)
            sum.Add(firstCovariate + k, factor * covariates[k][unit, period]);
    }

    /// <summary>The normal equations, once each unit's mean is taken out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddUnits(Matrix products, double[] withOutcome)
    {
        double[] weights = new double[grid.PeriodCount];
        var cell = new SparseSum(termCount);
        var whole = new SparseSum(termCount);
        var outcomes = new SparseSum(termCount);
        double[] ofRun = new double[grid.PeriodCount];
        int run = 0;
        void AddSquares(int unit)
        {
            double total = 0;
            for (int t = 0; t < ofRun.Length; t++)
            {
                if (ofRun[t] == 0)
                    continue;
                AddCell(cell, unit, t, 1);
                cell.MoveSquareTo(products, run * ofRun[t]);
                AddCell(whole, unit, t, ofRun[t]);
                total += ofRun[t];
            }
            whole.AddTo(sizes, run);
            whole.MoveSquareTo(products, -run / total);
            run = 0;
        }

        for (int unit = 0; unit < grid.UnitCount; unit++)
        {
            double total = Weigh(unit, weights);
            double mean = 0;
            for (int t = 0; t < weights.Length; t++)
                mean += weights[t] > 0 ? weights[t] * grid.Outcomes[unit, t] / total : 0;
            for (int t = 0; t < weights.Length; t++)
            {
                if (weights[t] > 0)
                    AddCell(outcomes, unit, t, weights[t] * (grid.Outcomes[unit, t] - mean));
            }

            // A run of units with the same regressors and weights adds its squares once.
            bool repeats = unit > 0 && covariates.Length == 0 && indicatorOf[unit] == indicatorOf[unit - 1];
            if (!repeats || !weights.AsSpan().SequenceEqual(ofRun))
            {
                AddSquares(unit - 1);
                weights.CopyTo(ofRun, 0);
            }
            run++;
        }
        AddSquares(grid.UnitCount - 1);
        outcomes.AddTo(withOutcome, 1);

        // What a term loses to the unit effects leaves rounding, which must not pass for variation.
        for (int k = 0; k < firstCovariate; k++)
            products[k, k] = products[k, k] > Cholesky.OfLongSums * sizes[k] ? products[k, k] : 0;
    }

    /// <summary>The sum of the squares of the clusters' scores. A unit's residuals sum to zero, so its mean drops out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Matrix Squares, SampleSize Sample) Scores()
    {
        var squares = new Matrix(termCount, termCount);
        double[] weights = new double[grid.PeriodCount];
        double[] rest = new double[grid.PeriodCount];
        var score = new SparseSum(termCount);
        var (cells, treated, controls, clusters) = (0, 0, 0, 0);
        foreach (int[] block in grid.Blocks())
        {
            int cellsBefore = cells;
            foreach (int unit in block)
            {
                double total = Weigh(unit, weights);
                if (total == 0)
                    continue;
                for (int t = 0; t < rest.Length; t++)
                    rest[t] = weights[t] > 0 ? grid.Outcomes[unit, t] - Fitted(unit, t) : 0;
                double unitEffect = Vec.Dot(weights, rest) / total;
                for (int t = 0; t < rest.Length; t++)
                {
                    if (weights[t] == 0)
                        continue;
                    AddCell(score, unit, t, weights[t] * (rest[t] - unitEffect));
                    cells++;
                }
                (grid.IsControl(unit) ? ref controls : ref treated)++;
            }
            clusters += cells > cellsBefore ? 1 : 0;
            score.MoveSquareTo(squares, 1);
        }
        Matrix symmetric = Matrix.Of(termCount, termCount, (j, k) => squares[Math.Max(j, k), Math.Min(j, k)]);
        return (symmetric, new SampleSize(cells, treated, controls, grid.PeriodCount, clusters));
    }

    /// <summary>Without the unit effect.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Fitted(int unit, int period)
    {
        double fitted = coefficients[period];
        if (indicatorOf[unit][period] is >= 0 and var indicator)
            fitted += coefficients[grid.PeriodCount + indicator];
        for (int k = 0; k < covariates.Length; k++)
            fitted += coefficients[firstCovariate + k] * covariates[k][unit, period];
        return fitted;
    }
}
