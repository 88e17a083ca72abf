using RnnCounterfactual.Numerics;
using RnnCounterfactual.Uncertainty.Bands;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Coverage and size of the procedures other than the panel intervals.</summary>
internal static class Calibration
{
    private const double NormalCritical = 1.96;

    public static void Run(ReferenceData data, string[] chosen)
    {
        Dictionary<string, Action> parts = new()
        {
            ["bands"] = Bands,
            ["reconciled"] = () => Reconciled(data),
            ["response"] = Response,
            ["selection"] = Selection,
        };
        foreach (string name in chosen.Length > 0 ? chosen : [.. parts.Keys])
            parts[name]();
    }

    /// <summary>
    /// The critical values depend on the covariance alone, so they are found once, and each draw only chooses its
    /// surrogate.
    /// </summary>
    private static void Bands()
    {
        var (paths, covariance) = Scenarios.EffectPaths();
        PathBounds bounds = new EffectPath(
            Vec.Of(covariance.Rows, h => h + 1.0),
            paths[0].Path,
            covariance.ToArray()
        ).Bounds();
        var universe = new SurrogateUniverse(covariance);
        Surrogate[] models = [.. Enumerable.Range(0, universe.PartCount).SelectMany(universe.Part)];
        double[] errors = Array.ConvertAll(covariance.Diagonal(), Math.Sqrt);

        bool[] Covers(double[] truth, Rng rng)
        {
            double[] z = rng.Normals(errors.Length);
            double[] error = Vec.Times(errors, z);
            Surrogate chosen = models.MinBy(model => universe.Bic(model, Vec.Plus(truth, error)))!;
            double ofSurrogate = universe
                .Apply(chosen, error)
                .Zip(chosen.Errors(), (own, sd) => Math.Abs(own) / sd)
                .Max();
            double ofAverage = Math.Abs(error.Average()) / bounds.AverageError;
            return
            [
                z.Max(Math.Abs) <= NormalCritical,
                z.Max(Math.Abs) <= bounds.SupTCritical,
                ofAverage <= NormalCritical,
                ofSurrogate <= bounds.Restricted!.Critical,
            ];
        }

        Markdown.Header(
            "path, 500 draws",
            "pointwise band covers the path",
            "sup-t band",
            "cumulative bounds",
            "restricted bounds cover the surrogate"
        );
        foreach (var (name, truth) in paths)
        {
            bool[][] draws = Work.None.Map(500, k => Covers(truth, new Rng(name.Length, k)));
            string Covered(int band) => Markdown.Share(draws, draw => draw[band]);
            Markdown.Row([name, .. Vec.Of(draws[0].Length, Covered)]);
        }
    }

    private static void Reconciled(ReferenceData data)
    {
        var series = PanelFile.ReadGroups(
            data.Path("data/hierarchies/state-gdp.csv"),
            new PanelColumns("state", "quarter", "gdp"),
            "series"
        );
        Hierarchy hierarchy = Hierarchy.Parse("total=private+government", "private=goods+services");
        void Measure(Method method, Transform transform, ReconciliationWeights weights, int treated)
        {
            var reconciler = new Reconciler(hierarchy) { Transform = transform, Weights = weights };
            IReadOnlyDictionary<string, InferenceResult> Draw(int k)
            {
                // Windows of 32 quarters give the one-unit draws more variety than the 51 states alone have.
                var rng = new Rng(treated, k);
                int[] window = [.. Enumerable.Range(rng.Below(29), 32)];
                bool[][] design = Coverage
                    .Assign(series["total"].Grid.PickPeriods(window), treated, staggered: k % 2 == 0, rng)
                    .Treated;
                var panels = series.ToDictionary(
                    own => own.Key,
                    own => new Panel(own.Value.Grid.PickPeriods(window) with { Treated = design })
                );
                return reconciler.Estimate(method, panels).Infer(new RandomizationTest { Seed = k, Draws = 99 });
            }
            static bool Covers(InferenceResult test) => test.Interval.IsBounded && test.Interval.Contains(0);

            var draws = Work.None.Map(300, k => Work.OnOneThread(() => Draw(k)));
            string total = Markdown.Share(draws.Select(draw => draw["total"]), Covers);
            string all = Markdown.Share(draws.SelectMany(draw => draw.Values), Covers);
            Markdown.Row(
                $"{method.Name} in {(transform.IsLog ? "logs" : "levels")}",
                Wording.Kebab(weights.ToString()),
                treated,
                total,
                all
            );
        }

        Markdown.Header("state GDP, 300 draws", "weights", "treated", "total", "all five series");
        Measure(new Gsc(), Transform.Log, ReconciliationWeights.Equal, treated: 1);
        Measure(new Gsc(), Transform.None, ReconciliationWeights.Equal, treated: 1);
        Measure(new Gsc(), Transform.Log, ReconciliationWeights.Shrinkage, treated: 1);
        Measure(new Did(), Transform.Log, ReconciliationWeights.Equal, treated: 5);
        Measure(new Scm(), Transform.None, ReconciliationWeights.Structural, treated: 5);
    }

    private static void Response()
    {
        static void Measure(string name, DynamicResponse method, double policyBend = 0, double outcomeBend = 0)
        {
            Table Draw(int k) =>
                method.Estimate(Scenarios.Economy(600, 4, new Rng(6, k), policyBend, outcomeBend).Data).ToTable();
            Table[] draws = Work.None.Map(500, Draw);
            double bias = draws.Average(draw => draw.Numbers("estimate")[0]) - Scenarios.Response(0);
            IEnumerable<bool> covered =
                from draw in draws
                from h in Vec.Range(draw.Rows.Count)
                let truth = Scenarios.Response(h)
                select draw.Numbers("lower")[h] <= truth && truth <= draw.Numbers("upper")[h];
            string model = method.Estimator == ResponseEstimator.Means ? "" : $", {method.Propensity}";
            Markdown.Row(
                name,
                $"{method.Estimator}{model}".ToLowerInvariant(),
                $"{bias:F3}",
                Markdown.Share(covered, covers => covers)
            );
        }

        Markdown.Header("economy, 600 periods, 500 draws", "estimator", "bias on impact", "covered, horizons 0 to 4");
        Measure("both models right", new() { Estimator = ResponseEstimator.Means });
        Measure("both models right", new() { Estimator = ResponseEstimator.Ipw });
        Measure("both models right", new());
        Measure("both models right", new() { Propensity = PropensityModel.Lasso });
        Measure("both models right", new() { Propensity = PropensityModel.Forest });
        Measure("policy model wrong", new(), policyBend: 0.7);
        Measure("outcome model wrong", new(), outcomeBend: 1);
    }

    private static void Selection()
    {
        static string Rejected(int periods, double hidden)
        {
            double PValue(int k)
            {
                var (economy, survey) = Scenarios.Economy(periods, 0, new Rng(8, k), hidden: hidden);
                return SelectionTest.Run(economy, survey).PValue;
            }
            return Markdown.Share(Work.None.Map(1000, PValue), p => p <= 0.05);
        }

        Markdown.Header("selection test at 5%, 1,000 draws", "no hidden confounder", "moderate", "strong");
        foreach (int periods in (int[])[200, 500])
            Markdown.Row($"{periods} periods", Rejected(periods, 0), Rejected(periods, 0.5), Rejected(periods, 1));
    }
}
