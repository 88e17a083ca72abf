using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

/// <summary>
/// Simulations without an effect that have the faults of applied data. The tests and the benchmarks share them.
/// </summary>
internal static class AppliedPanels
{
    public const int Periods = 24;
    public const int Adoption = 16;

    /// <summary>Ways in which a standard normal trait can act.</summary>
    public static readonly Dictionary<string, Func<double, double>> Shapes = new()
    {
        ["none"] = _ => 0,
        ["linear"] = x => x,
        ["square"] = x => 0.7 * (x * x - 1),
        ["step"] = x => x > 0.5 ? 1.5 : -0.7,
        ["wave"] = x => 1.4 * Math.Sin(1.5 * x),
        ["exponential"] = x => Math.Exp(0.7 * x) - 1.3,
    };

    /// <summary>Two factors and noise. A fixed trait drives adoption, and growth from the adoption date on.</summary>
    public static Grid Confounded(Rng rng, string onAdoption, string onGrowth, int units = 100)
    {
        double[] trait = rng.Normals(units);
        Matrix outcomes = Simulated.Factors(units, Periods, rng);
        outcomes.Add(
            Matrix.Of(units, Periods, (i, t) => 0.45 * Shapes[onGrowth](trait[i]) * Math.Max(0, t + 1 - Adoption))
        );
        int[] treated = Vec.Where(units, i => rng.Chance(Logit.Probability(1.2 * Shapes[onAdoption](trait[i]) - 1.5)));
        Grid grid = Simulated.Untreated(outcomes).Assign(treated, _ => Grid.Schedule(Periods, Adoption));
        return grid with { Covariates = [new Variable("trait", Matrix.Of(units, Periods, (i, _) => trait[i]))] };
    }

    /// <summary>The grid with three fixed and two moving covariates that are pure noise.</summary>
    public static Grid WithNoiseCovariates(this Grid grid, Rng rng)
    {
        Variable Noise(int k)
        {
            double[] fixedValues = rng.Normals(grid.UnitCount);
            return new Variable(
                $"noise{k}",
                Matrix.Of(grid.UnitCount, grid.PeriodCount, (i, _) => k < 3 ? fixedValues[i] : rng.Normal())
            );
        }
        return grid with { Covariates = Vec.Of(5, Noise) };
    }

    /// <summary>Clusters of 1 to 12 units that share a persistent shock. The first ones are treated.</summary>
    /// <param name="rng">The draws.</param>
    /// <param name="clusters">How many clusters.</param>
    /// <param name="treated">How many of them are treated.</param>
    /// <param name="treatedSize">Their size, if it is not drawn like the others'.</param>
    public static Grid Clustered(Rng rng, int clusters, int treated, int? treatedSize = null)
    {
        int[] clusterOf =
        [
            .. Vec.Range(clusters)
                .SelectMany(g =>
                    Enumerable.Repeat(g, g < treated && treatedSize is { } size ? size : rng.Between(1, 13))
                ),
        ];
        double[][] shocks = Vec.Of(clusters, _ => SimulatedOutcomes.Autoregression(Periods, 0.7, rng));
        Matrix outcomes = Matrix.Of(clusterOf.Length, Periods, (i, t) => 0.4 * shocks[clusterOf[i]][t] + rng.Normal());
        int[] units = Vec.Where(clusterOf.Length, i => clusterOf[i] < treated);
        Grid grid = Simulated.Untreated(outcomes).Assign(units, _ => Grid.Schedule(Periods, Adoption));
        return grid with { Clusters = new Clusters("state", Array.ConvertAll(clusterOf, g => $"s{g}")) };
    }

    /// <summary>Thirty controls of weight one, and treated units that hold a share of all weight, each half the last's.</summary>
    public static Grid HeavyTreated(Rng rng, int treated, double share)
    {
        const int Controls = 30;
        double[] weights = Vec.Of(treated, k => Math.Pow(0.5, k));
        Vec.Scale(weights, Controls * share / (1 - share) / weights.Sum());
        weights = [.. weights, .. Vec.Ones(Controls)];
        Vec.Scale(weights, 1 / weights.Average());
        Grid grid = Simulated.Untreated(
            Simulated.Factors(weights.Length, 20, rng, rank: 1, noise: 1, persistence: 0.5)
        );
        return grid.Treat(treated, 15) with
        {
            Weights = new Variable("w", Matrix.Of(weights.Length, 20, (i, _) => weights[i])),
        };
    }

    /// <summary>Thirty clusters of 25 units down to one, whose units share a nearly permanent shock. The five largest are treated.</summary>
    public static Grid LargestClustersTreated(Rng rng)
    {
        int[] clusterOf =
        [
            .. Vec.Range(30).SelectMany(g => Enumerable.Repeat(g, Math.Max(1, (int)(25 / Math.Pow(g + 1, 0.75))))),
        ];
        double[][] shocks = Vec.Of(30, _ => SimulatedOutcomes.Autoregression(10, 0.9, rng));
        Matrix outcomes = Matrix.Of(clusterOf.Length, 10, (i, t) => 0.3 * shocks[clusterOf[i]][t] + rng.Normal());
        Grid grid = Simulated.Untreated(outcomes).Treat(clusterOf.Count(g => g < 5), 6);
        return grid with { Clusters = new Clusters("state", Array.ConvertAll(clusterOf, g => $"s{g}")) };
    }

    /// <summary>Ten treated units that are three times as noisy as fifty controls, with one treated period.</summary>
    public static Grid ShortHistory(Rng rng, int history) =>
        Simulated.Untreated(Matrix.Of(60, history + 1, (i, _) => (i < 10 ? 3 : 1) * rng.Normal())).Treat(10, history);

    /// <summary>The true response of <see cref="RarePolicy"/>.</summary>
    public static double Response(int horizon) => -Math.Pow(0.6, horizon);

    /// <summary>
    /// A series in which a persistent covariate raises the outcome, and prompts a policy in about one period of six.
    /// </summary>
    public static PolicyData RarePolicy(Rng rng, int periods, int horizon)
    {
        double[] x = Array.ConvertAll(SimulatedOutcomes.Autoregression(periods, 0.7, rng), value => 0.7 * value);
        bool[] acts = Array.ConvertAll(x, value => rng.Chance(Logit.Probability(1.2 * value - 2)));
        double[] y = new double[periods];
        for (int t = 1; t < periods; t++)
            y[t] = 0.6 * y[t - 1] + 0.5 * x[t] + (acts[t] ? Response(0) : 0) + rng.Normal();
        var covariates = new Dictionary<string, IReadOnlyList<double>>
        {
            ["x"] = x,
            ["lag"] = (double[])[double.NaN, .. y[..^1]],
        };
        return new PolicyData(Leads.Of(y, horizon), Array.ConvertAll(acts, act => act ? "1" : "0"), covariates);
    }
}
