namespace RnnCounterfactual.Benchmarks;

/// <summary>Coverage and size of the procedures other than the panel intervals.</summary>
internal static class Calibration
{
    public static void Run(ReferenceData data, string[] parts)
    {
        foreach (var (name, run) in new (string, Action)[] { ("bands", Bands), ("reconciled", () => Reconciled(data)), ("response", Response), ("selection", Selection) })
        {
            if (parts.Length == 0 || parts.Contains(name))
                run();
        }
    }

    private static string Share<T>(IEnumerable<T> draws, Func<T, bool> holds) => Coverage.Share(draws.Select(d => holds(d) ? 1.0 : 0));

    /// <summary>The critical values depend on the covariance alone, so they are found once, and each draw only chooses its surrogate.</summary>
    private static void Bands()
    {
        var (paths, covariance) = Scenarios.EffectPaths();
        PathBounds bounds = new EffectPath(Vec.Of(covariance.Rows, h => h + 1.0), paths[0].Path, covariance.ToArray()).Bounds();
        var universe = new SurrogateUniverse(covariance);
        Surrogate[] models = [.. Enumerable.Range(0, universe.PartCount).SelectMany(universe.Part)];
        double[] se = Array.ConvertAll(covariance.Diagonal(), Math.Sqrt);
        Console.WriteLine("\n| path, 500 draws | pointwise band covers the path | sup-t band | cumulative bounds | restricted bounds cover the surrogate |\n| --- | --- | --- | --- | --- |");
        foreach (var (name, truth) in paths)
        {
            var draws = Work.None.Map(500, k =>
            {
                double[] z = new Rng(name.Length, k).Normals(se.Length), estimate = Vec.Of(se.Length, h => truth[h] + se[h] * z[h]);
                Surrogate chosen = models.MinBy(m => universe.Bic(m, estimate))!;
                double[] error = Vec.Minus(estimate, truth);
                return (Largest: z.Max(Math.Abs), Average: Math.Abs(error.Average()) / bounds.AverageError, Surrogate: universe.Apply(chosen, error).Zip(chosen.Errors(), (e, sd) => Math.Abs(e) / sd).Max());
            });
            Console.WriteLine($"| {name} | {Share(draws, d => d.Largest <= 1.96)} | {Share(draws, d => d.Largest <= bounds.SupTCritical)} | {Share(draws, d => d.Average <= 1.96)} | {Share(draws, d => d.Surrogate <= bounds.Restricted!.Critical)} |");
        }
    }

    private static void Reconciled(ReferenceData data)
    {
        var series = PanelFile.ReadGroups(data.Path("data/hierarchies/state-gdp.csv"), new PanelColumns("state", "quarter", "gdp"), "series");
        Hierarchy hierarchy = Hierarchy.Parse("total=private+government", "private=goods+services");
        Console.WriteLine("\n| state GDP, 300 draws | weights | treated | total | all five series |\n| --- | --- | --- | --- | --- |");
        foreach (var (method, log, weights, treated) in new (Method, bool, ReconciliationWeights, int)[]
        {
            (new Gsc(), true, ReconciliationWeights.Equal, 1), (new Gsc(), false, ReconciliationWeights.Equal, 1), (new Gsc(), true, ReconciliationWeights.Shrinkage, 1),
            (new Did(), true, ReconciliationWeights.Equal, 5), (new Scm(), false, ReconciliationWeights.Structural, 5),
        })
        {
            var draws = Work.None.Map(300, k =>
            {
                Work.LimitThreads(1);
                // Windows of 32 quarters give the one-unit draws more variety than the 51 states alone have.
                var rng = new Rng(treated, k);
                int[] window = [.. Enumerable.Range(rng.Below(29), 32)];
                bool[][] design = Coverage.Assign(series["total"].Grid.PickPeriods(window), treated, staggered: k % 2 == 0, rng).Treated;
                var result = new Reconciler(hierarchy) { Transform = log ? Transform.Log : Transform.None, Weights = weights }
                    .Estimate(method, series.ToDictionary(s => s.Key, s => new Panel(s.Value.Grid.PickPeriods(window) with { Treated = design }))).Infer(new RandomizationTest { Seed = k, Draws = 99 });
                Work.LimitThreads(null);
                return result.ToDictionary(r => r.Key, r => r.Value.Interval.IsBounded && r.Value.Interval.Contains(0));
            });
            Console.WriteLine($"| {method.Name} in {(log ? "logs" : "levels")} | {Text.Kebab(weights.ToString())} | {treated} | {Share(draws, d => d["total"])} | {Share(draws.SelectMany(d => d.Values), c => c)} |");
        }
    }

    private static void Response()
    {
        Console.WriteLine("\n| economy, 600 periods, 500 draws | estimator | bias on impact | covered, horizons 0 to 4 |\n| --- | --- | --- | --- |");
        foreach (var (name, policyBend, outcomeBend, method) in new (string, double, double, DynamicResponse)[]
        {
            ("both models right", 0, 0, new() { Estimator = ResponseEstimator.Means }), ("both models right", 0, 0, new() { Estimator = ResponseEstimator.Ipw }), ("both models right", 0, 0, new()),
            ("both models right", 0, 0, new() { Propensity = PropensityModel.Lasso }), ("both models right", 0, 0, new() { Propensity = PropensityModel.Forest }),
            ("policy model wrong", 0.7, 0, new()), ("outcome model wrong", 0, 1, new()),
        })
        {
            Table[] draws = Work.None.Map(500, k => method.Estimate(Scenarios.Economy(600, 4, new Rng(6, k), policyBend, outcomeBend).Data).ToTable());
            Console.WriteLine($"| {name} | {Text.Kebab(method.Estimator.ToString())}{(method.Estimator == ResponseEstimator.Means ? "" : ", " + Text.Kebab(method.Propensity.ToString()))} | " +
                $"{draws.Average(d => d.Numbers("estimate")[0]) - Scenarios.Response(0):F3} | " +
                $"{Share(draws.SelectMany(d => d.Numbers("lower").Zip(d.Numbers("upper")).Index()), x => x.Item.First <= Scenarios.Response(x.Index) && Scenarios.Response(x.Index) <= x.Item.Second)} |");
        }
    }

    private static void Selection()
    {
        Console.WriteLine("\n| selection test at 5%, 1,000 draws | no hidden confounder | moderate | strong |\n| --- | --- | --- | --- |");
        foreach (int periods in (int[])[200, 500])
        {
            Console.WriteLine($"| {periods} periods | " + string.Join(" | ", ((double[])[0, 0.5, 1]).Select(hidden => Share(Work.None.Map(1000, k =>
            {
                var (economy, survey) = Scenarios.Economy(periods, 0, new Rng(8, k), hidden: hidden);
                return SelectionTest.Run(economy, survey).PValue;
            }), p => p <= 0.05))) + " |");
        }
    }
}
