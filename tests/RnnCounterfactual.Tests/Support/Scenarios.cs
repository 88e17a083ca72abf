using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>Simulations with a known answer, which the tests and the benchmarks share.</summary>
internal static class Scenarios
{
    private const double OutputPersistence = 0.6;

    /// <summary>The true response of <see cref="Economy"/> to one period of the policy.</summary>
    public static double Response(int horizon) => -Math.Pow(OutputPersistence, horizon);

    /// <summary>
    /// Two kinds of unit with no effect. Shocks last in one kind and fade in the other, and treatment falls mostly on
    /// the first. A covariate tells the kind, with noise.
    /// </summary>
    public static Grid Confounded(Rng rng, int units = 80, int periods = 30)
    {
        static bool Lasting(int unit) => unit % 10 < 3;
        double[] Series(int unit)
        {
            double drift = Lasting(unit) ? 0.25 * rng.Normal() + 0.1 : 0;
            double[] shocks = SimulatedOutcomes.Autoregression(periods, Lasting(unit) ? 1 : 0.2, rng);
            return Vec.Of(periods, t => shocks[t] + drift * t);
        }

        Grid grid = Simulated.Untreated(Matrix.OfRows(Vec.Of(units, Series)));
        double[] kind = Vec.Of(units, unit => (Lasting(unit) ? 1 : 0) + 0.2 * rng.Normal());
        var covariate = new Variable("kind", Matrix.Of(units, periods, (unit, _) => kind[unit]));
        int[] treated = Vec.Where(units, unit => rng.Chance(Lasting(unit) ? 0.45 : 0.03));
        return grid.Assign(treated, _ => Grid.Schedule(periods, periods * 2 / 3)) with { Covariates = [covariate] };
    }

    /// <summary>
    /// An economy in which inflation raises output and also prompts tightening. The bends make the linear logit or the
    /// linear outcome model wrong, and <paramref name="hidden"/> lets the policy react to the output shock, which
    /// nobody records. The survey is a noisy measure of that shock.
    /// </summary>
    public static (PolicyData Data, double[] Survey) Economy(
        int periods,
        int horizon,
        Rng rng,
        double policyBend = 0,
        double outcomeBend = 0,
        double hidden = 0
    )
    {
        double[] inflation = Vec.Of(periods, _ => rng.Uniform(-1.7, 1.7));
        double[] shocks = rng.Normals(periods);
        double[] output = new double[periods];
        string[] policy = new string[periods];
        for (int t = 0; t < periods; t++)
        {
            double curve = inflation[t] * inflation[t] - 1;
            double reluctance = 0.3 - 0.8 * inflation[t] - policyBend * curve - hidden * shocks[t];
            bool tightens = rng.Chance(1 / (1 + Math.Exp(reluctance)));
            policy[t] = tightens ? "1" : "0";
            double carried = t > 0 ? OutputPersistence * output[t - 1] : 0;
            output[t] = carried + inflation[t] + outcomeBend * curve + (tightens ? Response(0) : 0) + shocks[t];
        }

        var covariates = new Dictionary<string, IReadOnlyList<double>> { ["inflation"] = inflation };
        double[] survey = Array.ConvertAll(shocks, shock => shock + 0.5 * rng.Normal());
        return (new PolicyData(Leads.Of(output, horizon), policy, covariates), survey);
    }

    /// <summary>
    /// The four effect paths of Freyaldenhoven and Hansen's appendix D, over 36 horizons, and their covariance.
    /// </summary>
    public static ((string Name, double[] Path)[] Paths, Matrix Covariance) EffectPaths(double correlation = 0)
    {
        const int Horizons = 36;
        var rng = new Rng(4);
        (string, double[])[] paths =
        [
            ("constant", Vec.Filled(Horizons, -0.4)),
            ("smooth, then flat", Vec.Of(Horizons, h => -0.289 + Math.Pow(Math.Max(0, 17 - h), 2) / 1000)),
            ("hump", Vec.Of(Horizons, h => -0.4 - 0.4 * Math.Sin(3 * Math.PI * h / 70))),
            ("wiggly", Vec.Of(Horizons, h => (h < 19 ? -0.4 * Math.Sin(Math.PI * h / 35) : -0.4) + 0.1 * rng.Normal())),
        ];
        double Covariance(int h, int k) =>
            0.014 * (101 + h) / 100 * (101 + k) / 100 * Math.Pow(correlation, Math.Abs(h - k));
        return (paths, Matrix.Of(Horizons, Horizons, Covariance));
    }
}
