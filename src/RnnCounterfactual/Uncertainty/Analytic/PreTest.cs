using MathNet.Numerics.Distributions;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>A gap before adoption.</summary>
/// <param name="Gap">The estimate.</param>
/// <param name="OfTrend">What it would be if the treated units drew away from their controls by one a period.</param>
internal sealed record Lead(LinearEstimate Gap, double OfTrend);

/// <summary>The test that an estimator's authors give. It takes its covariance as known, and rejects too often.</summary>
internal sealed record PublishedTest(string Distribution, double Statistic, int Restrictions, double PValue)
{
    public static PublishedTest ByChiSquared(IReadOnlyList<LinearEstimate> gaps)
    {
        double wald = LinearEstimate.Wald(gaps);
        return new("chi-squared", wald, gaps.Count, wald >= 0 ? 1 - ChiSquared.CDF(gaps.Count, wald) : double.NaN);
    }

    public static PublishedTest ByF(IReadOnlyList<LinearEstimate> gaps, int clusters)
    {
        double f = LinearEstimate.Wald(gaps) / gaps.Count;
        return new("F", f, gaps.Count, f >= 0 ? 1 - FisherSnedecor.CDF(gaps.Count, clusters - 1, f) : double.NaN);
    }
}

/// <summary>
/// A joint test that k leads are zero, by Hotelling's T^2 on as many equal blocks n as their covariance V is worth.
/// With h = psi' V^-1 psi for each block's influence psi, n equal normal blocks give E sum h^2 = k (k + 2) / (n + 2),
/// which is solved for n. Few, heavy or heavy-tailed blocks all lower it. Its numbers are NaN where it cannot be made.
/// </summary>
internal sealed class PreTest
{
    // With fewer degrees of freedom, n is too rough for the test to hold its size.
    private const double FewestDegrees = 2;

    private const double Power = 0.8;
    private const int Halvings = 50;

    private readonly PublishedTest published;
    private readonly int count;

    /// <summary>F over the Wald statistic, and the Wald statistic of a trend of one a period.</summary>
    private readonly double factor = double.NaN;
    private readonly double ofTrend;
    private readonly double statistic = double.NaN;
    private readonly double degrees = double.NaN;

    public PreTest(Lead[] leads, PublishedTest published, Grid grid)
    {
        this.published = published;

        // Without never-treated units, some leads only mirror the others.
        var all = new Cholesky(
            LinearEstimate.Covariance(Array.ConvertAll(leads, lead => lead.Gap)),
            WaldTests.Singular
        );
        Lead[] kept = leads.Pick(Vec.Where(leads.Length, all.Keeps));
        count = kept.Length;
        if (count == 0)
            return;

        Matrix influences = Matrix.OfRows(Array.ConvertAll(kept, lead => lead.Gap.Influence));
        var variance = new Cholesky(influences.Gram());
        double Distance(double[] values) => Vec.Dot(values, variance.Solve(values));
        double[] distances = variance.Inverse().Times(influences).TimesCells(influences).Combine(Vec.Ones(count));
        double leverages = Vec.SumOfSquares(distances);
        double blocks = Math.Min(count * (count + 2) / leverages - 2, MostBlocks(grid));
        if (!(blocks - count >= FewestDegrees))
            return;

        degrees = blocks - count;
        factor = degrees / (blocks * count);
        statistic = factor * Distance(Array.ConvertAll(kept, lead => lead.Gap.Value));
        ofTrend = Distance(Array.ConvertAll(kept, lead => lead.OfTrend));
    }

    public double PValue => statistic >= 0 ? 1 - FisherSnedecor.CDF(count, degrees, statistic) : double.NaN;

    public Table ToTable(double alpha) =>
        Table.OneRow(
            "pre-test",
            "distribution,statistic,df,p_value,published_p_value,leads,f_statistic,denominator_df,detectable_slope",
            published.Distribution,
            published.Statistic,
            published.Restrictions,
            PValue,
            published.PValue,
            count,
            statistic,
            degrees,
            DetectableSlope(alpha)
        );

    /// <summary>The linear trend against which the test has 80% power, by Patnaik's form of the noncentral F.</summary>
    public double DetectableSlope(double alpha)
    {
        if (!(statistic >= 0 && ofTrend > 0))
            return double.NaN;
        double PowerAt(double noncentrality, double critical)
        {
            double numerator = Math.Pow(count + noncentrality, 2) / (count + 2 * noncentrality);
            return 1 - FisherSnedecor.CDF(numerator, degrees, critical * count / (count + noncentrality));
        }
        double critical = Rising(f => FisherSnedecor.CDF(count, degrees, f), 1 - alpha);
        double needed = Rising(noncentrality => PowerAt(noncentrality, critical), Power);
        return Math.Sqrt(needed / ofTrend * (degrees + count) / (degrees + count - 1));
    }

    /// <summary>
    /// Welch's count for equally noisy blocks. A few treated ones that happen to be alike would otherwise leave the
    /// controls to stand for them.
    /// </summary>
    private static double MostBlocks(Grid grid)
    {
        double[] sides =
        [
            .. new[] { grid.TreatedBlocks(), grid.ControlBlocks() }
                .Where(blocks => blocks.Length > 0)
                .Select(grid.EffectiveCount),
        ];
        double variance = sides.Sum(count => 1 / count);
        double welch = 1 + variance * variance / sides.Sum(count => 1 / (count * count * (count - 1)));

        // Later adopters are controls too, so few never-treated units need not limit the test.
        return grid.TreatedUnits().DistinctBy(grid.Adoption).Count() > 1 ? Math.Max(welch, sides[0]) : welch;
    }

    /// <summary>Where a rising function of a positive number reaches a value.</summary>
    private static double Rising(Func<double, double> function, double value)
    {
        double low = 0;
        double high = 1;
        for (int step = 0; step < Halvings && function(high) < value; step++)
            (low, high) = (high, 2 * high);
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = function(middle) < value ? (middle, high) : (low, middle);
        }
        return high;
    }
}
