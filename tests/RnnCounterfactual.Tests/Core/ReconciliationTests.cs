using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

public class ReconciliationTests
{
    private static readonly Hierarchy Nested = Hierarchy.Parse("total=ab+c", "ab=a+b");
    private static readonly Hierarchy Crossed = Hierarchy.Parse(
        "total=men+women",
        "total=young+old",
        "men=my+mo",
        "women=wy+wo",
        "young=my+wy",
        "old=mo+wo"
    );

    [Fact]
    public void TheEqualWeightProjectionNeverIncreasesTheError()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var rng = new Rng(seed);
            Hierarchy hierarchy = seed % 2 == 0 ? Nested : Crossed;
            double[] truth = hierarchy.BottomUp(rng.Normals(hierarchy.Series.Count));
            double[] forecast = Array.ConvertAll(truth, v => v + rng.Normal());
            double[] reconciled = new Reconciler(hierarchy).Solver()(forecast)!;
            ErrorTriangle triangle = ErrorTriangle.Of(forecast, reconciled, truth);
            Assert.True(triangle.C <= triangle.A);
            Assert.Equal(90, triangle.Angle, 1e-5);
            AddsUp(hierarchy, reconciled);
        }
    }

    [Theory, InlineData("log", 0.1), InlineData("log", 0.8), InlineData("root", 0.1)]
    public void TheTransformedCaseAgreesWithAGeneralOptimiser(string kind, double noise)
    {
        Transform transform = kind == "log" ? Transform.Log : new Transform(Math.Sqrt, z => z * z);
        for (int seed = 0; seed < 20; seed++)
        {
            var rng = new Rng(seed);
            Hierarchy hierarchy = seed % 2 == 0 ? Nested : Crossed;
            int n = hierarchy.Series.Count;
            int[] bottom = [.. Vec.Range(n).Except(hierarchy.Definitions.Select(d => d.Total))];
            double[] weights = Vec.Of(n, _ => rng.Uniform(0.5, 2));
            double[] Implied(IList<double> free)
            {
                double[] levels = hierarchy.BottomUp(Vec.Scatter(n, bottom, [.. free.Select(transform.Inverse)]));
                return [.. levels.Select(transform.Forward)];
            }
            double[] coherent = Implied(Vec.Of(bottom.Length, _ => 5 + rng.Normal()));
            double[] forecast = Array.ConvertAll(coherent, z => z + noise * rng.Normal());
            double Loss(IList<double> free) =>
                Implied(free).Select((z, s) => weights[s] * Math.Pow(z - forecast[s], 2)).Sum();
            Vector<double> best = CreateVector.Dense(forecast.Pick(bottom));
            for (int restart = 0; restart < 3; restart++)
                best = NelderMeadSimplex.Minimum(ObjectiveFunction.Value(Loss), best, 1e-12, 100_000).MinimizingPoint;
            double[] ours = new Reconciler(hierarchy)
            {
                Transform = transform,
                SeriesWeights = hierarchy.Series.Zip(weights).ToDictionary(),
            }.Solver()(forecast)!;
            Check.Close(Implied(best), ours, 1e-5);
            AddsUp(hierarchy, Array.ConvertAll(ours, z => transform.Inverse(z)));
        }
    }

    [Fact]
    public void LogsConvergeFromFarAwayAndAcrossScales()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var rng = new Rng(seed);
            double[] forecast = Array.ConvertAll(Crossed.BottomUp(Vec.Of(9, _ => Math.Exp(3 * rng.Normal()))), v =>
                Math.Log(v) + 1.5 * rng.Normal()
            );
            AddsUp(
                Crossed,
                Array.ConvertAll(new Reconciler(Crossed) { Transform = Transform.Log }.Solver()(forecast)!, Math.Exp)
            );
        }
    }

    [Fact]
    public void WeightsAndBoundsHaveTheirClosedForms()
    {
        var sum = new Reconciler(Hierarchy.Parse("t=a+b"));
        static double[] Of(Reconciler reconciler, double t, double a, double b) =>
            [
                .. reconciler
                    .Reconcile(
                        new Dictionary<string, double>
                        {
                            ["b"] = b,
                            ["t"] = t,
                            ["a"] = a,
                        }
                    )
                    .OrderBy(v => v.Key)
                    .Select(v => v.Value),
            ];
        Check.Close([5, 6, 11], Of(sum, 12, 4, 5), 1e-12);
        Check.Close([4.75, 5.75, 10.5], Of(sum with { Weights = ReconciliationWeights.Structural }, 12, 4, 5), 1e-12);
        Check.Close([4, 5, 9], Of(sum with { Weights = ReconciliationWeights.BottomUp }, 12, 4, 5), 1e-12);
        Check.Close([0, 7, 7], Of(sum with { NonNegative = true }, 4, 0.5, 10), 1e-9);
        Check.Close(
            [1, 2, 3],
            Of(
                new Reconciler(
                    Hierarchy.FromConstraints([
                        new Dictionary<string, double>
                        {
                            ["a"] = 2,
                            ["b"] = -1,
                            ["t"] = 0,
                        },
                    ])
                ),
                3,
                3,
                1
            ),
            1e-12
        );
    }

    [Fact]
    public void UntransformedFixedEffectsNeedNoCorrection()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            Dictionary<string, Panel> series = Parts(seed, 3);
            Assert.All(new Reconciler(Nested).Estimate(new Did(), series).Movement().Numbers("rms_move"), move =>
                Assert.Equal(0, move, 1e-9)
            );
            Assert.True(
                new Reconciler(Nested) { Transform = Transform.Log }
                    .Estimate(new Did(), series)
                    .Movement()
                    .Numbers("rms_move")
                    .Max() > 1e-6
            );
        }
    }

    [Theory]
    [
        InlineData(ReconciliationWeights.Equal, false, 1),
        InlineData(ReconciliationWeights.Variance, true, 1),
        InlineData(ReconciliationWeights.Shrinkage, false, 4),
        InlineData(ReconciliationWeights.Shrinkage, true, 4)
    ]
    public void CounterfactualsAndPlacebosCohere(ReconciliationWeights weights, bool log, int treated)
    {
        Dictionary<string, Panel> series = Parts(1, treated);
        ReconciledEstimate result = new Reconciler(Nested)
        {
            Weights = weights,
            Transform = log ? Transform.Log : Transform.None,
        }.Estimate(new ScmL1(), series);
        for (int t = 0; t < 16; t++)
            AddsUp(
                Nested,
                [
                    .. Nested
                        .Series.Select(s => result.Reconciled[s].Counterfactual("u1")[t])
                        .Select(z => log ? Math.Exp(z) : z),
                ]
            );
        Assert.Equal(
            new ScmL1().Estimate(log ? series["a"].Log() : series["a"]).Att,
            result.Unreconciled["a"].Att,
            1e-12
        );
        Assert.True(result.Incoherence().Numbers("rms_gap").Min() > 0);
        var tests = result.Infer(new RandomizationTest { Draws = 19 });
        for (int q = 0; q < 19 && !log; q++)
            Assert.Equal(tests["total"].Errors![q, 0], tests["ab"].Errors![q, 0] + tests["c"].Errors![q, 0], 1e-8);
        Assert.All(tests.Values, test => Assert.True(test.Interval.IsBounded));
        Assert.InRange(result.PlaceboGeometry().Numbers("c_over_a").Average(), 0.5, 1.1);
    }

    [Fact]
    public void ReconciledIntervalsCover()
    {
        var reconciler = new Reconciler(Nested) { Transform = Transform.Log };
        IEnumerable<InferenceResult> Draw(int seed) =>
            reconciler.Estimate(new Scm(), Parts(seed, 1)).Infer(new RandomizationTest()).Values;
        Assert.InRange(Vec.Range(150).SelectMany(Draw).Share(test => test.Interval.Contains(0)), 0.92, 0.98);
    }

    [Fact]
    public void UntidyHierarchiesAreAcceptedOrNameTheCell()
    {
        Dictionary<string, Panel> series = Parts(2, 1);
        Panel Total(Func<double, double> change) =>
            (
                series["a"].Grid with
                {
                    Outcomes = series["a"].Grid.Outcomes.Copy().Add(series["b"].Grid.Outcomes).Map(change),
                }
            ).Panel();
        Dictionary<string, Panel> rounded = series
            .Append(new("ab", Total(v => v)))
            .ToDictionary(s => s.Key, s => s.Value.Grid.Map(Math.Round).Panel());
        rounded["c"] = rounded["c"].Grid.WithGaps((5, 3), (0, 14)).Panel();
        Assert.Equal(3, new Reconciler(Nested).Estimate(new Did(), rounded).Reconciled["total"].Effects[0].Cells);

        Dictionary<string, Panel> wrong = new(series) { ["ab"] = Total(v => 1.01 * v) };
        Check.Refuses(
            () => new Reconciler(Nested).Estimate(new Did(), wrong),
            "ab = a + b",
            "unit 'u1'",
            "period 1",
            "totals recomputed"
        );
        Check.Warns(
            new Reconciler(Nested) { RecomputeTotals = true }
                .Estimate(new Did(), wrong)
                .Reconciled["ab"]
                .Warnings,
            "Computed ab, total"
        );
        Check.Refuses(
            () =>
                new Reconciler(Nested) { Transform = Transform.Log }.Estimate(
                    new Did(),
                    new Dictionary<string, Panel>(series) { ["c"] = series["c"].Grid.Map(_ => 0).Panel() }
                ),
            "Series 'c'",
            "unit 'u1'",
            "drop the transform"
        );
        Check.Refuses(
            () => new Reconciler(Hierarchy.Parse("total=a+bb")).Estimate(new Did(), series),
            "'bb'",
            "Did you mean 'b'"
        );
        Check.Refuses(() => Hierarchy.Parse("top=x+q", "x=y+a", "y=x+b"), "'x' contains 'y' contains 'x'");
    }

    private static Dictionary<string, Panel> Parts(int seed, int treated) =>
        "abc"
            .Index()
            .ToDictionary(
                s => $"{s.Item}",
                s =>
                    Make.Factors(20, 16, 3 * seed + s.Index)
                        .Map(y => 100 * Math.Exp(0.05 * y))
                        .Treat(treated, 12)
                        .Panel()
            );

    private static void AddsUp(Hierarchy hierarchy, double[] values) => Assert.True(hierarchy.Holds(values));
}
