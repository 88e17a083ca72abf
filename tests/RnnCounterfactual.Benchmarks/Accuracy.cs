using System.Diagnostics;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>A panel with its placebo designs, and the error of the peer that is best on them.</summary>
internal sealed record ScoredPanel(string Name, Grid[] Designs, double BestPeer);

/// <summary>
/// Placebo accuracy: a method's RMSE over that of the peer which is best on each panel in hindsight, as geometric
/// means. The suite's own designs are scored against the R packages' recorded errors, and fresh designs against our
/// seven namesakes.
/// </summary>
internal sealed class Accuracy(ReferenceData data)
{
    private const int FreshDesigns = 8;

    private static readonly Method[] Peers =
    [
        new Did(),
        new Scm(),
        new ScmL1(),
        new ScmL1Horizontal { CommonHistory = true },
        new McNnm { OverlapWeights = false },
        new Sdid(),
        new Gsc(),
    ];

    public static ScoredPanel[] Fresh((string Name, Grid Grid)[] panels)
    {
        static ScoredPanel Scored(string name, Grid grid)
        {
            Grid[] designs = Vec.Of(FreshDesigns, k => FreshDesign(grid, k));
            return new ScoredPanel(name, designs, Peers.Min(peer => Error(peer, designs)));
        }
        return Array.ConvertAll(panels, panel => Scored(panel.Name, panel.Grid));
    }

    public static void Print(string title, ScoredPanel[] panels, (string Label, Method Method)[] methods)
    {
        Markdown.Header([title, "score", .. panels.Select(panel => panel.Name), "core-seconds a case"]);
        foreach (var (label, method) in methods)
        {
            TimeSpan before = Process.GetCurrentProcess().TotalProcessorTime;
            double[] ratios = Array.ConvertAll(panels, panel => Error(method, panel.Designs) / panel.BestPeer);
            TimeSpan spent = Process.GetCurrentProcess().TotalProcessorTime - before;
            double seconds = spent.TotalSeconds / panels.Sum(panel => panel.Designs.Length);
            Markdown.Row([
                label,
                $"{GeometricMean(ratios):F3}",
                .. ratios.Select(ratio => $"{ratio:F3}"),
                $"{seconds:F2}",
            ]);
        }
    }

    public void Run(string[] arguments)
    {
        string[] sets = [.. arguments.Where(IsSet)];
        IEnumerable<string> names = arguments.Except(sets).DefaultIfEmpty("encoder-decoder");
        (string, Method)[] methods = [.. names.Select(name => (name, SettingsText.Method(name)))];
        foreach (string set in sets.DefaultIfEmpty("suite"))
            Print(set, Set(set), methods);
    }

    /// <summary>One of the named sets of panels, or those in a folder.</summary>
    public ScoredPanel[] Set(string name) =>
        name switch
        {
            "suite" => Suite("placebo-suite"),
            "wider" => Suite("wider-suite"),
            "fresh" => Fresh(data.Suite()),
            "outside" => Fresh(data.Outside()),
            _ => Fresh(ReferenceData.InFolder(name)),
        };

    private static bool IsSet(string argument) =>
        argument is "suite" or "wider" or "fresh" or "outside" || Directory.Exists(argument);

    private ScoredPanel[] Suite(string folder)
    {
        Sheet cases = data.Table($"{folder}/cases.csv");
        Sheet peers = data.Table($"{folder}/peers.csv");
        static IEnumerable<Sheet> Split(Sheet sheet, string column) =>
            sheet.Texts(column).Distinct().Select(value => Only(sheet, column, value));
        ScoredPanel Scored(string name, Grid grid)
        {
            Grid[] designs = [.. Split(Only(cases, "panel", name), "case").Select(rows => Assigned(grid, rows))];
            double best = Split(Only(peers, "panel", name), "peer").Min(peer => GeometricMean(peer.Numbers("rmse")));
            return new ScoredPanel(name, designs, best);
        }
        return Array.ConvertAll(data.Suite(folder), panel => Scored(panel.Name, panel.Grid));
    }

    private static Sheet Only(Sheet sheet, string column, string value) =>
        sheet.Where(new Dictionary<string, string> { [column] = value });

    private static Grid Assigned(Grid grid, Sheet rows)
    {
        int[] units = Array.ConvertAll(rows.Texts("unit"), unit => Array.IndexOf(grid.Units, unit));
        int Adoption(string label) => Array.FindIndex(grid.Periods, period => period.Label == label);
        int[] adoptions = Array.ConvertAll(rows.Texts("first_treated"), Adoption);
        return grid.Assign(units, k => Grid.Schedule(grid.PeriodCount, adoptions[k]));
    }

    private static double GeometricMean(IEnumerable<double> x) => Math.Exp(x.Average(Math.Log));

    /// <summary>Half of the units from the middle on, or an eighth of them at 80%, in turn.</summary>
    private static Grid FreshDesign(Grid grid, int k)
    {
        Grid shuffled = grid.PickUnits(new Rng(77, k).Permutation(grid.UnitCount));
        return k % 2 == 0
            ? shuffled.Treat(grid.UnitCount / 2, grid.PeriodCount / 2, staggered: true)
            : shuffled.Treat(Math.Max(3, grid.UnitCount / 8), grid.PeriodCount * 4 / 5);
    }

    private static double Error(Method method, Grid[] designs)
    {
        double Rmse(int k) => Trial.Of(new Panel(designs[k]).Usable(), method, Work.None.Inner).Rmse;
        return GeometricMean(Work.None.Map(designs.Length, Rmse));
    }
}
