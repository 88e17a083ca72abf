using RnnCounterfactual.Cli;

namespace RnnCounterfactual.Benchmarks;

/// <summary>How often 95% intervals hold zero when treatment is assigned at random on the suite's untreated panels, which take turns.</summary>
internal static class Coverage
{
    private static readonly Inference[] Procedures = [new RandomizationTest(), new InSpacePlacebo(), new Conformal(), new Bootstrap(), new Jackknife(), new ParametricBootstrap(), new PublishedRandomization()];

    /// <param name="data">The panels.</param>
    /// <param name="draws">The number of assignments in each cell.</param>
    /// <param name="arguments">Each a method, or a method and an inference with its settings, such as did/bootstrap:draws=99.</param>
    public static void Run(ReferenceData data, int draws, string[] arguments)
    {
        Grid[] panels = [.. data.Suite().Select(p => p.Grid)];
        Console.WriteLine("| method | treated | design | bounded | unbounded | covered | width | by period | by unit |\n| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
        foreach (string argument in arguments.DefaultIfEmpty("did"))
        {
            Method method = Accuracy.Parse(argument.Split('/')[0]);
            string[] test = (argument.Split('/').ElementAtOrDefault(1) ?? "randomization").Split(':');
            Inference inference = SettingText.With(Procedures.Single(p => p.Name == test[0]), Accuracy.Settings(test));
            foreach (var (treated, staggered) in from count in (int[])[1, 5, 0] from design in (bool[])[false, true] select (count, design))
            {
                if (!(inference is InSpacePlacebo or Conformal ? treated == 1 : inference is not (Bootstrap or Jackknife) || treated != 1))
                    continue;
                // With one treated unit, panels of fewer than 20 units cannot bound the interval. They get draws on top, which are counted apart.
                int total = treated == 1 ? draws * panels.Length / panels.Count(p => p.Units.Length >= 20) + 2 : draws;
                Draw[] results = Work.None.Map(total, k => One(panels, k, treated, staggered, method, inference)), bounded = [.. results.Where(r => r.Interval.IsBounded)];
                // The true spread is the width of the central 95% of the estimates on the same panel, under a normal approximation.
                double width = Stats.Median(bounded.GroupBy(r => r.Panel).SelectMany(p => p.Select(r => (r.Interval.Upper - r.Interval.Lower) / (2 * 1.96 * Stats.Rms(p.Select(x => x.Att))))));
                Console.WriteLine($"| {argument} | {(treated == 0 ? "half" : treated)} | {(staggered ? "staggered" : "block")} | {bounded.Length} | {results.Length - bounded.Length} | " +
                    $"{Share(bounded.Select(r => r.Interval.Contains(0) ? 1.0 : 0))} | {width:F2} | {Share(results.Select(r => r.ByPeriod))} | {Share(results.Select(r => r.ByUnit))} |");
            }
        }
    }

    public static string Share(IEnumerable<double> covered) => Stats.Mean(covered) is var share && double.IsNaN(share) ? "" : $"{100 * share:F1}%";

    /// <summary>A block starts at 75% of the periods. Staggered dates are drawn between 50% and 90%.</summary>
    public static Grid Assign(Grid grid, int treated, bool staggered, Rng rng)
    {
        int periods = grid.Periods.Length;
        return grid.Assign(rng.Permutation(grid.Units.Length)[..(treated == 0 ? grid.Units.Length / 2 : treated)],
            _ => Grid.Schedule(periods, staggered ? rng.Between(periods / 2, periods * 9 / 10) : periods * 3 / 4));
    }

    private static Draw One(Grid[] panels, int k, int treated, bool staggered, Method method, Inference inference)
    {
        Work work = Work.None.Inner;
        Estimate estimate = (method with { Seed = k }).Run(new Panel(Assign(panels[k % panels.Length], treated, staggered, new Rng(2 * treated + (staggered ? 1 : 0), k))).Usable(), work);
        InferenceResult result = (inference with { Seed = k }).Run(estimate, 0.05, work);
        double Covered(EffectKind kind) => Stats.Mean(result.Effects.Where(e => e.Kind == kind && e.Interval?.IsBounded == true).Select(e => e.Interval!.Contains(0) ? 1.0 : 0));
        return new Draw(k % panels.Length, estimate.Att, result.Interval, Covered(EffectKind.Period), Covered(EffectKind.Unit));
    }

    private sealed record Draw(int Panel, double Att, Interval Interval, double ByPeriod, double ByUnit);
}
