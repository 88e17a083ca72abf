using System.Diagnostics;
using RnnCounterfactual.Cli;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Placebo accuracy: a method's RMSE over that of the peer which is best on each panel in hindsight, as geometric means. The
/// suite's own designs are scored against the R packages' recorded errors, and fresh designs against our seven namesakes.
/// </summary>
internal sealed class Accuracy(ReferenceData data)
{
    private static readonly Method[] Peers =
        [new Did(), new Scm(), new ScmL1(), new ScmL1Horizontal { CommonHistory = true }, new McNnm { OverlapWeights = false }, new Sdid(), new Gsc()];

    /// <summary>A method from text such as "encoder-decoder:epochs=0:pretrained=false".</summary>
    public static Method Parse(string text) =>
        SettingText.With(Catalogue.Find(text.Split(':')[0]), Settings(text.Split(':')));

    public static Dictionary<string, string> Settings(string[] parts) => parts.Skip(1).Select(s => s.Split('=')).ToDictionary(s => s[0], s => s[1]);

    public static double GeometricMean(IEnumerable<double> x) => Math.Exp(x.Average(Math.Log));

    /// <summary>Half of the units from the middle on, or an eighth of them at 80%, in turn.</summary>
    public static Grid[] Designs(Grid grid, int count) => Vec.Of(count, k =>
    {
        int units = grid.Units.Length, periods = grid.Periods.Length;
        Grid shuffled = grid.PickUnits(new Rng(77, k).Permutation(units));
        return k % 2 == 0 ? shuffled.Treat(units / 2, periods / 2, staggered: true) : shuffled.Treat(Math.Max(3, units / 8), periods * 4 / 5);
    });

    public static double Error(Method method, Grid[] designs) =>
        GeometricMean(Work.None.Map(designs.Length, k => Trial.Of(new Panel(designs[k]).Usable().Grid, method, Work.None.Inner).Rmse));

    public void Run(string[] arguments)
    {
        string[] sets = [.. arguments.Intersect(["suite", "fresh", "outside"])];
        (string Label, Method Method)[] methods = [.. arguments.Except(sets).DefaultIfEmpty("encoder-decoder").Select(m => (m, Parse(m)))];
        foreach (string set in sets.DefaultIfEmpty("suite"))
            Print(set, set == "suite" ? Suite() : Fresh(set == "fresh" ? data.Suite() : data.Outside()), methods);
    }

    public (string Name, Grid[] Designs, double Best)[] Suite()
    {
        Sheet cases = data.Table("placebo-suite/cases.csv"), peers = data.Table("placebo-suite/peers.csv");
        var rows = cases.Texts("panel").Zip(cases.Texts("case"), cases.Texts("unit").Zip(cases.Texts("first_treated"))).ToArray();
        var errors = peers.Texts("panel").Zip(peers.Texts("peer"), peers.Numbers("rmse")).ToArray();
        return Array.ConvertAll(data.Suite(), p => (p.Name,
            rows.Where(r => r.First == p.Name).GroupBy(r => r.Second, r => r.Third).Select(c => p.Grid.Assign([.. c.Select(u => Array.IndexOf(p.Grid.Units, u.First))],
                k => Grid.Schedule(p.Grid.Periods.Length, Array.FindIndex(p.Grid.Periods, t => t.Label == c.ElementAt(k).Second)))).ToArray(),
            errors.Where(e => e.First == p.Name).GroupBy(e => e.Second, e => e.Third).Min(GeometricMean)));
    }

    public static (string Name, Grid[] Designs, double Best)[] Fresh((string Name, Grid Grid)[] panels) =>
        [.. panels.Select(p => (p.Name, Designs: Designs(p.Grid, 8))).Select(p => (p.Name, p.Designs, Peers.Min(peer => Error(peer, p.Designs))))];

    public static void Print(string title, (string Name, Grid[] Designs, double Best)[] panels, (string Label, Method Method)[] methods)
    {
        Console.WriteLine($"\n| {title} | score | {string.Join(" | ", panels.Select(p => p.Name))} | core-seconds a case |\n|{string.Concat(Enumerable.Repeat(" --- |", panels.Length + 3))}");
        foreach (var (label, method) in methods)
        {
            TimeSpan before = Process.GetCurrentProcess().TotalProcessorTime;
            double[] ratios = Array.ConvertAll(panels, p => Error(method, p.Designs) / p.Best);
            double seconds = (Process.GetCurrentProcess().TotalProcessorTime - before).TotalSeconds / panels.Sum(p => p.Designs.Length);
            Console.WriteLine($"| {label} | {GeometricMean(ratios):F3} | {string.Join(" | ", ratios.Select(r => $"{r:F3}"))} | {seconds:F2} |");
        }
    }
}
