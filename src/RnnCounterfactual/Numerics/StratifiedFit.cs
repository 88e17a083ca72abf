namespace RnnCounterfactual.Numerics;

/// <summary>
/// Weighted least squares with a constant for each stratum. Rows without weight take no part, and are predicted.
/// </summary>
internal sealed class StratifiedFit
{
    // A row that lies this far outside the fitted rows' span, in standardised terms, does so by more than rounding.
    private const double OutsideSpan = 1e-5;

    private readonly int[] strata;
    private readonly double[] weights;
    private readonly double[] totals;

    /// <summary>Terms by rows, each less its stratum's mean.</summary>
    private readonly Matrix net;
    private readonly Matrix moments;
    private readonly Cholesky normal;

    /// <param name="strata">Each row's stratum, numbered from zero.</param>
    /// <param name="terms">Terms by rows, standardised. Of two that cannot be told apart, the later is dropped.</param>
    /// <param name="outcomes">By row.</param>
    /// <param name="weights">By row.</param>
    /// <param name="further">The sums of further rows that tell of the same slopes.</param>
    public StratifiedFit(int[] strata, Matrix terms, double[] outcomes, double[] weights, FurtherRows? further = null)
    {
        this.strata = strata;
        this.weights = weights;
        totals = ByStratum(weights);
        net = Matrix.OfRows(Vec.Of(terms.Rows, k => Centred(terms.Row(k))), strata.Length);
        double[] netOutcomes = Centred(outcomes);

        Matrix weighted = net.ScaleColumns(weights);
        moments = weighted.TimesTransposed(net);
        double[] products = weighted.Times(netOutcomes);
        if (further is not null)
        {
            moments.Add(further.Moments);
            Vec.AddScaled(products, 1, further.Products);
        }

        // Of a term that the strata absorb only rounding is left, which must not pass for variation.
        double least = Cholesky.OfLongSums * Cholesky.OfLongSums * weights.Sum();
        foreach (int k in Vec.Where(terms.Rows, k => moments[k, k] < least))
            moments[k, k] = 0;
        normal = new Cholesky(moments, Cholesky.OfLongSums);
        Slopes = normal.Solve(products);

        double[] rest = Vec.Minus(netOutcomes, net.Combine(Slopes));
        Residuals = Vec.Of(rest.Length, row => totals[strata[row]] > 0 ? rest[row] : double.NaN);
        double degrees =
            weights.Count(weight => weight > 0) - totals.Count(total => total > 0) + (further?.Degrees ?? 0);
        Inflation = Math.Sqrt(Math.Max(1, degrees) / Math.Max(1, degrees - normal.Rank));
    }

    public double[] Slopes { get; }

    /// <summary>By row; NaN in a stratum without weight.</summary>
    public double[] Residuals { get; }

    /// <summary>The factor that makes up for the noise that the slopes took out of the residuals.</summary>
    public double Inflation { get; }

    public bool Keeps(int term) => normal.Keeps(term);

    /// <summary>A row's share in the mean of its stratum.</summary>
    public double Share(int row) => weights[row] > 0 ? weights[row] / totals[strata[row]] : 0;

    /// <summary>Whether a dropped term would have mattered to some row's prediction.</summary>
    public bool IsMissed(int term)
    {
        if (normal.Keeps(term))
            return false;
        double[] fromOthers = net.Combine(normal.Solve(moments[term]));
        return Vec.Minus(net[term], fromOthers).Any(rest => Math.Abs(rest) > OutsideSpan);
    }

    /// <summary>How a weighted sum of predictions moves with each row's outcome, through the strata's constants.</summary>
    public double[] ThroughConstants(double[] shares)
    {
        double[] sums = ByStratum(shares);
        return Vec.Of(strata.Length, row => sums[strata[row]] * Share(row));
    }

    /// <summary>The same through the slopes, given their <see cref="Direction"/>.</summary>
    public double[] ThroughSlopes(double[] direction) => Vec.Times(weights, net.Combine(direction));

    /// <summary>How that sum moves with the product of each term and the outcome.</summary>
    public double[] Direction(double[] shares) => normal.Solve(net.Times(shares));

    private double[] ByStratum(double[] values)
    {
        double[] sums = new double[strata.Max() + 1];
        for (int row = 0; row < values.Length; row++)
            sums[strata[row]] += values[row];
        return sums;
    }

    private double[] Centred(double[] values)
    {
        double[] sums = ByStratum(Vec.Times(values, weights));
        return Vec.Of(values.Length, row =>
            totals[strata[row]] > 0 ? values[row] - sums[strata[row]] / totals[strata[row]] : 0
        );
    }
}

/// <summary>Rows of a regression that are known by their sums alone.</summary>
/// <param name="Moments">The weighted sums of each term times each other.</param>
/// <param name="Products">Those of each term times the outcome.</param>
/// <param name="Degrees">How many independent rows they are.</param>
internal sealed record FurtherRows(Matrix Moments, double[] Products, int Degrees);
