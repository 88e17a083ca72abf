using MathNet.Numerics.Distributions;

namespace RnnCounterfactual.Uncertainty.Analytic;

/// <summary>A joint test that the gaps before adoption are zero. Its numbers are NaN where it cannot be made.</summary>
internal sealed record PreTest(string Distribution, double Statistic, int Restrictions, double PValue)
{
    public static PreTest ByChiSquared(IReadOnlyList<LinearEstimate> gaps)
    {
        double wald = LinearEstimate.Wald(gaps);
        return new PreTest(
            "chi-squared",
            wald,
            gaps.Count,
            wald >= 0 ? 1 - ChiSquared.CDF(gaps.Count, wald) : double.NaN
        );
    }

    public static PreTest ByF(IReadOnlyList<LinearEstimate> gaps, int clusters)
    {
        double f = LinearEstimate.Wald(gaps) / gaps.Count;
        return new PreTest(
            "F",
            f,
            gaps.Count,
            f >= 0 ? 1 - FisherSnedecor.CDF(gaps.Count, clusters - 1, f) : double.NaN
        );
    }

    public Table ToTable() =>
        Table.OneRow("pre-test", "distribution,statistic,df,p_value", Distribution, Statistic, Restrictions, PValue);
}
