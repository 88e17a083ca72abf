namespace RnnCounterfactual;

/// <summary>
/// The test of selection on observables of Cai, Fang, Lin and Tang (Liu and others, section 3.3.4). It needs an auxiliary variable
/// that goes with the potential outcomes, and bears on the policy through nothing else. If that variable still predicts the policy
/// given the covariates, something unobserved confounds it.
/// </summary>
/// <param name="Statistic">Standard normal under selection on observables, and large otherwise.</param>
/// <param name="PValue">Its upper tail.</param>
/// <param name="Observations">The number of complete rows.</param>
public sealed record SelectionTest(double Statistic, double PValue, int Observations)
{
    private const int MostCovariates = 4;
    private const int MostRows = 20_000;

    /// <summary>Tests whether the auxiliary variable predicts a departure from the baseline level, by Gaussian kernels.</summary>
    public static SelectionTest Run(PolicyData data, IReadOnlyList<double> auxiliary, string? baseline = null, CancellationToken cancellation = default)
    {
        int q = data.Covariates.Count;
        InputException.Unless(q is >= 1 and <= MostCovariates, $"The selection test smooths over the covariates, so it takes 1 to {MostCovariates} of them; there are {q}.");
        var sample = new PolicySample(data with { OutcomeCovariates = new Dictionary<string, IReadOnlyList<double>> { ["auxiliary"] = auxiliary } }, baseline, unitEffects: false);
        int n = sample.Rows.Length;
        InputException.Unless(n is >= 50 and <= MostRows, $"The selection test takes 50 to {MostRows} complete rows; there are {n}.");
        Matrix z = sample.PolicyDesign;
        double[] w = sample.OutcomeDesign.Column(1);
        double Distance(int t, int s) => Math.Max(0, Vec.SumOfSquares(z[t]) + Vec.SumOfSquares(z[s]) - 2 * Vec.Dot(z[t], z[s]));

        // The regression's bias must vanish faster than the statistic's noise, so its bandwidth is the smaller.
        double inner = 0.7 * Math.Pow(n, -1.0 / (3 + q)), outer = Math.Pow(n, -1.0 / (5 + q));
        var work = new Work(null, cancellation);
        double[] residuals = work.Map(n, t => Enumerable.Range(0, n).Sum(s => (Math.Sign(sample.Level[t]) - Math.Sign(sample.Level[s])) * Math.Exp(-Distance(t, s) / (2 * inner * inner))));
        var sums = work.Map(n, t =>
        {
            double[] terms = Vec.Of(t, s => residuals[t] * residuals[s] * Math.Exp(-(Distance(t, s) + Math.Pow(w[t] - w[s], 2)) / (2 * outer * outer)));
            return (Sum: terms.Sum(), Squares: Vec.SumOfSquares(terms));
        });
        double statistic = sums.Sum(s => s.Sum) / Math.Sqrt(sums.Sum(s => s.Squares));
        InputException.Unless(double.IsFinite(statistic), "The selection test is undefined here: the covariates determine the policy exactly.");
        return new SelectionTest(statistic, MathNet.Numerics.Distributions.Normal.CDF(0, 1, -statistic), n);
    }
}
