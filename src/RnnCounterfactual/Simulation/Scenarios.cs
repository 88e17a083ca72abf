namespace RnnCounterfactual;

/// <summary>Simulations with a known answer, which the tests and the benchmarks share.</summary>
internal static class Scenarios
{
    /// <summary>The true response of <see cref="Economy"/> to one period of the policy.</summary>
    public static double Response(int horizon) => -Math.Pow(0.6, horizon);

    /// <summary>
    /// Two kinds of unit with no effect. Shocks last in one kind and fade in the other, and treatment falls mostly on the first.
    /// A covariate tells the kind, with noise.
    /// </summary>
    public static Grid Confounded(Rng rng, int units = 80, int periods = 30)
    {
        bool Lasting(int i) => i % 10 < 3;
        Matrix y = Matrix.OfRows(Vec.Of(units, i =>
        {
            double drift = Lasting(i) ? 0.25 * rng.Normal() + 0.1 : 0;
            return Simulated.Autoregression(periods, Lasting(i) ? 1 : 0.2, rng).Select((v, t) => v + drift * t).ToArray();
        }));
        double[] kind = Vec.Of(units, i => (Lasting(i) ? 1 : 0) + 0.2 * rng.Normal());
        return (Simulated.Untreated(y) with { Covariates = [("kind", Matrix.Of(units, periods, (i, _) => kind[i]))] })
            .Assign(Vec.Where(units, i => rng.Chance(Lasting(i) ? 0.45 : 0.03)), _ => Grid.Schedule(periods, periods * 2 / 3));
    }

    /// <summary>
    /// An economy in which inflation raises output and also prompts tightening. The bends make the linear logit or the linear
    /// outcome model wrong, and <paramref name="hidden"/> lets the policy react to the output shock, which nobody records.
    /// The survey is a noisy measure of that shock.
    /// </summary>
    public static (PolicyData Data, double[] Survey) Economy(int periods, int horizon, Rng rng, double policyBend = 0, double outcomeBend = 0, double hidden = 0)
    {
        double[] inflation = Vec.Of(periods, _ => rng.Uniform(-1.7, 1.7)), shocks = rng.Normals(periods), output = new double[periods];
        string[] policy = new string[periods];
        for (int t = 0; t < periods; t++)
        {
            double curve = inflation[t] * inflation[t] - 1;
            bool tight = rng.Chance(1 / (1 + Math.Exp(0.3 - 0.8 * inflation[t] - policyBend * curve - hidden * shocks[t])));
            (policy[t], output[t]) = (tight ? "1" : "0", (t > 0 ? 0.6 * output[t - 1] : 0) + inflation[t] + outcomeBend * curve + (tight ? Response(0) : 0) + shocks[t]);
        }
        return (new PolicyData(Leads.Of(output, horizon), policy, new Dictionary<string, IReadOnlyList<double>> { ["inflation"] = inflation }), Array.ConvertAll(shocks, s => s + 0.5 * rng.Normal()));
    }

    /// <summary>The four effect paths of Freyaldenhoven and Hansen's appendix D, over 36 horizons, and their covariance.</summary>
    public static ((string Name, double[] Path)[] Paths, Matrix Covariance) EffectPaths(double correlation = 0)
    {
        const int Horizons = 36;
        var rng = new Rng(4);
        return (
        [
            ("constant", Vec.Of(Horizons, _ => -0.4)),
            ("smooth, then flat", Vec.Of(Horizons, h => -0.289 + Math.Pow(Math.Max(0, 17 - h), 2) / 1000)),
            ("hump", Vec.Of(Horizons, h => -0.4 - 0.4 * Math.Sin(3 * Math.PI * h / 70))),
            ("wiggly", Vec.Of(Horizons, h => (h < 19 ? -0.4 * Math.Sin(Math.PI * h / 35) : -0.4) + 0.1 * rng.Normal())),
        ], Matrix.Of(Horizons, Horizons, (h, k) => 0.014 * (101 + h) / 100 * (101 + k) / 100 * Math.Pow(correlation, Math.Abs(h - k))));
    }
}
