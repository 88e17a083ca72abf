using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty.Bands;
using static RnnCounterfactual.Benchmarks.Markdown;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Bias, error and size on simulated panels with confounding, noise covariates and clusters, and on short series.
/// </summary>
internal static class Applied
{
    private const int Placebos = 39;

    private static readonly (string Adoption, string Growth)[] Confounding =
    [
        ("linear", "linear"),
        ("square", "square"),
        ("linear", "exponential"),
        ("linear", "step"),
        ("step", "linear"),
        ("wave", "wave"),
    ];

    public static void Run(ReferenceData data, string part, int draws, string[] methods)
    {
        Method[] chosen = Array.ConvertAll(methods, SettingsText.Method);
        Action run = part switch
        {
            "bias" => () => Bias(chosen, draws),
            "coverage" => () => ConfoundedCoverage(chosen, draws),
            "noise" => () => NoiseCost(data, chosen, draws),
            "clusters" => () => ClusterSize(chosen, draws),
            "heavy" => () => HeavyTreated(chosen, draws),
            "bands" => () => Bands(data, chosen, draws),
            "series" => () => ShortSeries(draws),
            _ => throw new InputException(
                Wording.Unknown("part", part, ["bias", "coverage", "noise", "clusters", "heavy", "bands", "series"])
            ),
        };
        run();
    }

    private static T[] Simulate<T>(int draws, Func<Rng, T> draw) =>
        Work.None.Map(draws, k => Work.OnOneThread(() => draw(new Rng(17, k))));

    private static double Effect(Method method, Grid grid) => method.Estimate(new Panel(grid)).Att;

    private static bool Covers(Method method, Grid grid) =>
        (RandomizationTest.Usual with { Draws = Placebos }).Interval(method.Estimate(new Panel(grid)))
            is { IsBounded: true } interval
        && interval.Contains(0);

    private static void Bias(Method[] methods, int draws)
    {
        Header("method", "on adoption", "on growth", "bias without", "bias with", "removed");
        foreach (Method method in methods)
        {
            foreach (var (adoption, growth) in Confounding)
            {
                (double Without, double With) Both(Rng rng)
                {
                    Grid grid = AppliedPanels.Confounded(rng, adoption, growth);
                    return (Effect(method, grid with { Covariates = [] }), Effect(method, grid));
                }
                var errors = Simulate(draws, Both);
                double without = errors.Average(error => error.Without);
                double with = errors.Average(error => error.With);
                Row(
                    method.Name,
                    adoption,
                    growth,
                    $"{without:F2}",
                    $"{with:F2}",
                    Percent(1 - Math.Abs(with / without))
                );
            }
        }
    }

    private static void ConfoundedCoverage(Method[] methods, int draws)
    {
        Header(["method", .. Confounding.Select(design => $"{design.Adoption}, {design.Growth}")]);
        string Coverage(Method method, string adoption, string growth) =>
            Share(Simulate(draws, rng => Covers(method, AppliedPanels.Confounded(rng, adoption, growth))), covers =>
                covers
            );
        foreach (Method method in methods)
            Row([method.Name, .. Confounding.Select(design => Coverage(method, design.Adoption, design.Growth))]);
    }

    /// <summary>
    /// The error in the treated cells with noise covariates over that without, as a geometric mean over panels.
    /// </summary>
    private static void NoiseCost(ReferenceData data, Method[] methods, int draws)
    {
        Header("method", "simulated", "real panels");
        Grid[] real = [.. data.BothSuites()];
        foreach (Method method in methods)
        {
            double LogRatio(Grid grid, Rng rng) =>
                Math.Log(
                    Trial.Of(new Panel(grid.WithNoiseCovariates(rng)), method, Work.None).Rmse
                        / Trial.Of(new Panel(grid), method, Work.None).Rmse
                );
            double OnReal(Rng rng)
            {
                Grid panel = real[rng.Below(real.Length)];
                Grid shuffled = panel.PickUnits(rng.Permutation(panel.UnitCount));
                return LogRatio(shuffled.Treat(panel.UnitCount / 6, panel.PeriodCount * 3 / 4), rng);
            }
            double OnSimulated(Rng rng) =>
                LogRatio(Simulated.Untreated(Simulated.Factors(50, 24, rng)).Treat(10, 16), rng);
            Row(
                method.Name,
                $"{Math.Exp(Simulate(draws, OnSimulated).Average()):F3}",
                $"{Math.Exp(Simulate(draws, OnReal).Average()):F3}"
            );
        }
    }

    private static void ClusterSize(Method[] methods, int draws)
    {
        ClusterDesign[] designs =
        [
            new(10, 1),
            new(10, 3),
            new(10, 5),
            new(30, 1),
            new(30, 1, Size: 1),
            new(30, 5),
            new(30, 15),
        ];
        Header([
            "method",
            .. designs.Select(design =>
                $"{design.Treated} of {design.Clusters}{(design.Size is null ? "" : ", the smallest")}"
            ),
        ]);
        string Size(Method method, ClusterDesign design) =>
            Share(
                Simulate(draws, rng =>
                    Covers(method, AppliedPanels.Clustered(rng, design.Clusters, design.Treated, design.Size))
                ),
                covers => !covers
            );
        foreach (Method method in methods)
            Row([method.Name, .. designs.Select(design => Size(method, design))]);
    }

    /// <summary>Coverage where the treated weigh much, or the history is too short to show their noise.</summary>
    private static void HeavyTreated(Method[] methods, int draws)
    {
        (string Name, Func<Rng, Grid> Panel)[] designs =
        [
            ("one treated unit with 25% of the weight", rng => AppliedPanels.HeavyTreated(rng, 1, 0.25)),
            ("with 50%", rng => AppliedPanels.HeavyTreated(rng, 1, 0.5)),
            ("with 77%", rng => AppliedPanels.HeavyTreated(rng, 1, 0.77)),
            ("five unequal ones with 77%", rng => AppliedPanels.HeavyTreated(rng, 5, 0.77)),
            ("the five largest of 30 clusters", AppliedPanels.LargestClustersTreated),
            ("ten noisy units, one period before", rng => AppliedPanels.ShortHistory(rng, 1)),
            ("two periods before", rng => AppliedPanels.ShortHistory(rng, 2)),
        ];
        Header(["method", .. designs.Select(design => design.Name)]);
        foreach (Method method in methods)
        {
            string Coverage(Func<Rng, Grid> panel) =>
                method.Objection(new Panel(panel(new Rng(1)))) is null
                    ? Share(Simulate(draws, rng => Covers(method, panel(rng))), covers => covers)
                    : "";
            Row([method.Name, .. designs.Select(design => Coverage(design.Panel))]);
        }
    }

    private static void Bands(ReferenceData data, Method[] methods, int draws)
    {
        Header("method", "design", "Wald test rejects", "sup-t band misses");
        Grid[] real = [.. data.BothSuites().Where(grid => grid.UnitCount >= 30)];
        Grid Real(Rng rng, int treated)
        {
            Grid panel = real[rng.Below(real.Length)];
            Grid recent = panel.PickPeriods(Vec.Range(panel.PeriodCount)[^24..]);
            return recent.PickUnits(rng.Permutation(panel.UnitCount)).Treat(treated, 18);
        }
        BandDesign[] designs =
        [
            new("one treated, real panels", rng => Real(rng, 1), RandomizationTest.Usual),
            new("six treated, real panels", rng => Real(rng, 6), RandomizationTest.Usual),
            new(
                "ten treated, bootstrap",
                rng => Simulated.Untreated(Simulated.Factors(40, 20, rng, rank: 0)).Treat(10, 12),
                new Bootstrap()
            ),
        ];
        foreach (Method method in methods)
        {
            foreach (var (name, panel, inference) in designs)
            {
                BandsOnly[] bands = Simulate(draws, rng => new BandsOnly(
                    inference.Run(method.Estimate(new Panel(panel(rng)))).Path()
                ));
                Row(method.Name, name, Share(bands, own => own.WaldRejects), Share(bands, own => !own.Holds(_ => 0)));
            }
        }
    }

    private static void ShortSeries(int draws)
    {
        const int Horizon = 6;
        Header("estimator", "periods", "pointwise", "sup-t band", "median half-width");
        foreach (ResponseEstimator estimator in (ResponseEstimator[])[ResponseEstimator.Aipw, ResponseEstimator.Ipw])
        {
            foreach (int periods in (int[])[100, 160, 600])
            {
                var method = new DynamicResponse { Estimator = estimator };
                ResponseResult? Fit(Rng rng)
                {
                    try
                    {
                        return method.Estimate(AppliedPanels.RarePolicy(rng, periods, Horizon));
                    }
                    catch (InputException)
                    {
                        return null;
                    }
                }
                ResponseResult[] results = [.. Simulate(draws, Fit).OfType<ResponseResult>()];
                var limits = results
                    .Select(result => result.ToTable())
                    .SelectMany(table => table.Numbers("lower").Zip(table.Numbers("upper")).Index())
                    .ToArray();
                BandsOnly[] bands = Work.None.Map(results.Length, k => new BandsOnly(results[k].Responses[0].Path));
                Row(
                    estimator,
                    periods,
                    Share(limits, own =>
                        own.Item.First <= AppliedPanels.Response(own.Index)
                        && AppliedPanels.Response(own.Index) <= own.Item.Second
                    ),
                    Share(bands, own => own.Holds(AppliedPanels.Response)),
                    $"{Stats.Median(limits.Select(own => (own.Item.Second - own.Item.First) / 2)):F2}"
                );
            }
        }
    }

    /// <summary>A path's sup-t band and Wald test, without the slow search for its restricted estimates.</summary>
    private sealed class BandsOnly(EffectPath path)
    {
        private readonly double critical = SupT.Critical(path, Vec.Range(path.Horizons.Count), alpha: 0.05, seed: 1);

        public bool WaldRejects => WaldTests.Of(path, [], Vec.Range(path.Horizons.Count)).Numbers("p_value")[0] <= 0.05;

        public bool Holds(Func<int, double> truth) =>
            path
                .Estimates.Index()
                .All(own =>
                    Math.Abs(own.Item - truth(own.Index)) <= critical * Math.Sqrt(path.Covariance(own.Index, own.Index))
                );
    }

    private sealed record ClusterDesign(int Clusters, int Treated, int? Size = null);

    private sealed record BandDesign(string Name, Func<Rng, Grid> Panel, Inference Inference);
}
