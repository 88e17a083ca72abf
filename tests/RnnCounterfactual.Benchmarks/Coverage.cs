using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// How often 95% intervals hold zero when treatment is assigned at random on the suite's untreated panels, which take
/// turns.
/// </summary>
internal static class Coverage
{
    /// <summary>Stands for half of a panel's units.</summary>
    private const int Half = 0;

    private static readonly Inference[] Procedures =
    [
        new RandomizationTest(),
        new InSpacePlacebo(),
        new Conformal(),
        new Bootstrap(),
        new Jackknife(),
        new ParametricBootstrap(),
        new PublishedRandomization(),
    ];

    /// <param name="data">The panels.</param>
    /// <param name="draws">The number of assignments in each cell.</param>
    /// <param name="arguments">
    /// Each a method, or a method and an inference with its settings, such as did/bootstrap:draws=99.
    /// </param>
    public static void Run(ReferenceData data, int draws, string[] arguments)
    {
        Grid[] panels = [.. data.Suite().Select(p => p.Grid)];
        Markdown.Header(
            "method",
            "treated",
            "design",
            "bounded",
            "unbounded",
            "covered",
            "width",
            "by period",
            "by unit"
        );
        foreach (string argument in arguments.DefaultIfEmpty("did"))
        {
            Method method = SettingsText.Method(argument.Split('/')[0]);
            string test = argument.Split('/').ElementAtOrDefault(1) ?? "randomization";
            Inference inference = SettingsText.With(
                Procedures.Single(procedure => procedure.Name == test.Split(':')[0]),
                test
            );
            int[] counts = inference switch
            {
                InSpacePlacebo or Conformal => [1],
                Bootstrap or Jackknife => [5, Half],
                _ => [1, 5, Half],
            };
            foreach (int treated in counts)
            {
                // With one treated unit, panels of fewer than 20 units cannot bound the interval. They get draws on
                // top, which are counted apart.
                int total =
                    treated == 1 ? draws * panels.Length / panels.Count(panel => panel.UnitCount >= 20) + 2 : draws;
                foreach (bool staggered in (bool[])[false, true])
                {
                    Draw[] results = Work.None.Map(total, k => One(panels, k, treated, staggered, method, inference));
                    Markdown.Row([
                        argument,
                        treated == Half ? "half" : treated,
                        staggered ? "staggered" : "block",
                        .. Summary(results),
                    ]);
                }
            }
        }
    }

    private static object[] Summary(Draw[] results)
    {
        // The true spread is the width of the central 95% of the estimates on the same panel, under a normal
        // approximation.
        static IEnumerable<double> RelativeWidths(IEnumerable<Draw> panel)
        {
            double spread = 2 * 1.96 * Stats.Rms(panel.Select(draw => draw.Att));
            return panel.Select(draw => (draw.Interval.Upper - draw.Interval.Lower) / spread);
        }
        Draw[] bounded = Array.FindAll(results, draw => draw.Interval.IsBounded);
        double width = Stats.Median(bounded.GroupBy(draw => draw.Panel).SelectMany(RelativeWidths));
        string covered = Markdown.Share(bounded, draw => draw.Interval.Contains(0));
        string byPeriod = Markdown.Percent(Stats.Mean(results.Select(draw => draw.ByPeriod)));
        string byUnit = Markdown.Percent(Stats.Mean(results.Select(draw => draw.ByUnit)));
        return [bounded.Length, results.Length - bounded.Length, covered, $"{width:F2}", byPeriod, byUnit];
    }

    /// <summary>A block starts at 75% of the periods. Staggered dates are drawn between 50% and 90%.</summary>
    public static Grid Assign(Grid grid, int treated, bool staggered, Rng rng)
    {
        int periods = grid.Periods.Length;
        return grid.Assign(
            rng.Permutation(grid.Units.Length)[..(treated == Half ? grid.Units.Length / 2 : treated)],
            _ => Grid.Schedule(periods, staggered ? rng.Between(periods / 2, periods * 9 / 10) : periods * 3 / 4)
        );
    }

    private static Draw One(Grid[] panels, int k, int treated, bool staggered, Method method, Inference inference)
    {
        Work work = Work.None.Inner;
        var rng = new Rng(2 * treated + (staggered ? 1 : 0), k);
        var panel = new Panel(Assign(panels[k % panels.Length], treated, staggered, rng));
        Estimate estimate = (method with { Seed = k }).Estimate(panel, work);
        InferenceResult result = (inference with { Seed = k }).Run(estimate, 0.05, work);
        double Covered(EffectKind kind) =>
            Stats.Mean(
                result
                    .Effects.Where(e => e.Kind == kind && e.Interval?.IsBounded == true)
                    .Select(e => e.Interval!.Contains(0) ? 1.0 : 0)
            );
        return new Draw(
            k % panels.Length,
            estimate.Att,
            result.Interval,
            Covered(EffectKind.Period),
            Covered(EffectKind.Unit)
        );
    }

    private sealed record Draw(int Panel, double Att, Interval Interval, double ByPeriod, double ByUnit);
}
