using RnnCounterfactual.Numerics;
using RnnCounterfactual.TimeSeries;

namespace RnnCounterfactual;

/// <summary>
/// The test of selection on observables of Cai, Fang, Lin and Tang (Liu and others, section 3.3.4). It needs an
/// auxiliary variable that goes with the potential outcomes, and bears on the policy through nothing else. If that
/// variable still predicts the policy given the covariates, something unobserved confounds it.
/// </summary>
/// <param name="Statistic">
/// Standard normal in very large samples under selection on observables, and large otherwise.
/// </param>
/// <param name="PValue">
/// Its upper tail among 199 bootstrap draws. The normal tail would almost never reject in samples of a usual size.
/// </param>
/// <param name="Observations">The number of complete rows.</param>
public sealed record SelectionTest(double Statistic, double PValue, int Observations)
{
    // A kernel in more dimensions, or on fewer rows, has no neighbours. On more rows its matrices outgrow the memory.
    private const int MostCovariates = 4;
    private const int FewestRows = 50;
    private const int MostRows = 5000;
    private const int Draws = 199;

    // The regression's bias must vanish faster than the statistic's noise, so its bandwidth is the smaller.
    private const double Undersmoothing = 0.7;

    /// <summary>
    /// Tests whether the auxiliary variable predicts a departure from the baseline level, by Gaussian kernels.
    /// </summary>
    public static SelectionTest Run(
        PolicyData data,
        IReadOnlyList<double> auxiliary,
        string? baseline = null,
        int seed = 1,
        CancellationToken cancellation = default
    )
    {
        int q = data.Covariates.Count;
        InputException.Unless(
            q is >= 1 and <= MostCovariates,
            $"The selection test smooths over the covariates, so it takes 1 to {MostCovariates} of them; there are {q}."
        );
        var sample = new PolicySample(
            data with
            {
                OutcomeCovariates = new Dictionary<string, IReadOnlyList<double>> { ["auxiliary"] = auxiliary },
            },
            baseline,
            unitEffects: false
        );
        int n = sample.Rows.Length;
        InputException.Unless(
            n is >= FewestRows and <= MostRows,
            $"The selection test takes 50 to {MostRows} complete rows; there are {n}."
        );
        Matrix z = sample.PolicyDesign;
        double[] w = sample.OutcomeDesign.Column(1);
        double[] policy = Array.ConvertAll(sample.Level, l => (double)Math.Sign(l));
        double Distance(int t, int s) =>
            Math.Max(0, Vec.SumOfSquares(z[t]) + Vec.SumOfSquares(z[s]) - 2 * Vec.Dot(z[t], z[s]));

        static double Gaussian(double squaredDistance, double bandwidth) =>
            Math.Exp(-squaredDistance / (2 * bandwidth * bandwidth));
        double inner = Undersmoothing * Math.Pow(n, -1.0 / (3 + q));
        double outer = Math.Pow(n, -1.0 / (5 + q));
        double WithAuxiliary(int t, int s) => t == s ? 0 : Gaussian(Distance(t, s) + Math.Pow(w[t] - w[s], 2), outer);
        Matrix near = Matrix.Of(n, n, (t, s) => Gaussian(Distance(t, s), inner));
        Matrix kernel = Matrix.Of(n, n, WithAuxiliary);
        cancellation.ThrowIfCancellationRequested();
        double[] density = near.Times(Vec.Ones(n));
        double[] smoothed = near.Times(policy);

        // The first row is the real policy. The others are drawn from its fitted chance given the covariates alone.
        var rng = new Rng(seed, Streams.SelectionTest);
        double Drawn(int t) => rng.Chance(smoothed[t] / density[t]) ? 1 : 0;
        Matrix policies = Matrix.Of(Draws + 1, n, (draw, t) => draw == 0 ? policy[t] : Drawn(t));

        // The statistic asks whether the density-weighted residuals of rows with a like auxiliary value go together.
        Matrix weightedPolicies = Matrix.Of(Draws + 1, n, (draw, t) => policies[draw, t] * density[t]);
        Matrix residuals = weightedPolicies.Minus(policies.Times(near));
        Matrix squares = residuals.TimesCells(residuals);
        Matrix sums = residuals.Times(kernel);
        Matrix variances = squares.Times(kernel.TimesCells(kernel));
        double StatisticOf(int draw) =>
            Vec.Dot(sums[draw], residuals[draw]) / Math.Sqrt(2 * Vec.Dot(variances[draw], squares[draw]));
        double[] statistics = Vec.Of(Draws + 1, StatisticOf);
        InputException.Unless(
            double.IsFinite(statistics[0]),
            "The selection test is undefined here: the covariates determine the policy exactly."
        );
        return new SelectionTest(statistics[0], statistics.Count(s => !(s < statistics[0])) / (Draws + 1.0), n);
    }
}
