using MathNet.Numerics.Distributions;
using RnnCounterfactual.Panels;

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
/// The <see cref="JointTest"/> that the leads are zero, with the trend that it could detect.
/// </summary>
internal sealed class PreTest
{
    private const double Power = 0.8;
    private const int Halvings = 50;

    private readonly PublishedTest published;

    /// <summary>The Wald statistic of a trend of one a period.</summary>
    private readonly double ofTrend;

    /// <param name="leads">The leads.</param>
    /// <param name="published">The authors' test of them.</param>
    /// <param name="grid">The panel.</param>
    /// <param name="ofLeads">How many blocks the leads rest on, where that may be fewer than the design shows.</param>
    public PreTest(Lead[] leads, PublishedTest published, Grid grid, double ofLeads = double.PositiveInfinity)
    {
        this.published = published;
        Joint = new JointTest(Array.ConvertAll(leads, lead => lead.Gap), Math.Min(MostBlocks(grid), ofLeads));
        ofTrend = Joint.Distance(Array.ConvertAll(Joint.Kept, k => leads[k].OfTrend));
    }

    public JointTest Joint { get; }

    public double PValue => Joint.PValue;

    public Table ToTable(double alpha) =>
        Table.OneRow(
            "pre-test",
            "distribution,statistic,df,p_value,published_p_value,leads,f_statistic,denominator_df,detectable_slope",
            published.Distribution,
            published.Statistic,
            published.Restrictions,
            PValue,
            published.PValue,
            Joint.Count,
            Joint.Statistic,
            Joint.Degrees,
            DetectableSlope(alpha)
        );

    /// <summary>The linear trend against which the test has 80% power, by Patnaik's form of the noncentral F.</summary>
    public double DetectableSlope(double alpha)
    {
        var (count, degrees) = (Joint.Count, Joint.Degrees);
        if (!(Joint.Statistic >= 0 && ofTrend > 0))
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
        if (grid.People?.Clusters is { } ofPeople)
            return ofPeople.Count;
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
