using System.Diagnostics;
using RnnCounterfactual.Cli;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Time and peak memory of one fit on 500 periods, with half of the units adopting at dates from the middle on. Each
/// runs in a process of its own.
/// </summary>
internal static class LargePanels
{
    public static void FitOne(string method, int units)
    {
        var panel = new Panel(
            Simulated
                .Untreated(Simulated.Factors(units, 500, new Rng(1), rank: 5, noise: 1, persistence: 0.5))
                .Treat(units / 2, 250, staggered: true)
        );
        var clock = Stopwatch.StartNew();
        SettingsText.Method(method).Estimate(panel);
        Console.WriteLine($"{clock.Elapsed.TotalSeconds} {Process.GetCurrentProcess().PeakWorkingSet64 / 1e9}");
    }

    public static IEnumerable<string[]> Everyone() =>
        Catalogue
            .All.Select(m => m.Method)
            .Where(m => m is Estimator and not AutoEstimator)
            .Select(m => m is Hcw ? "hcw:selection=lasso" : m.Name)
            .Select(name =>
                Measure(name, 1000) is [var seconds, var memory]
                    ? new[] { $"{name}, 1,000 x 500", $"{seconds:F1} s, {memory:F2} GB", "", "", "about 60 s, 2 GB" }
                    : []
            );

    public static IEnumerable<string[]> Scaling() =>
        ((string[])["did", "mc-nnm", "gsc", "encoder-decoder"]).Select(name =>
        {
            double[] small = Measure(name, 500);
            double[] large = Measure(name, 5000);
            return new[]
            {
                $"{name}, 5,000 x 500",
                $"{large[0]:F1} s, {large[1]:F2} GB",
                $"500 x 500: {small[0]:F2} s, {small[1]:F2} GB",
                $"{large[0] / small[0]:F1}x time, {large[1] / small[1]:F1}x memory",
                "4 GB; at most 15x",
            };
        });

    private static double[] Measure(string method, int units) =>
        Processes.Numbers(2, "dotnet", typeof(LargePanels).Assembly.Location, "large", method, $"{units}");
}
