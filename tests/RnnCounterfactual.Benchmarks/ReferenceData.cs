using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// The public panels that the benchmarks read, from a folder with <c>placebo-suite</c> and <c>data</c>.
/// </summary>
internal sealed class ReferenceData(string root)
{
    public string Path(string name) => System.IO.Path.Combine(root, name);

    public Sheet Table(string name) => SheetReader.Read(Path(name), new FileFormat());

    /// <summary>Every panel in a folder of wide files.</summary>
    public static (string Name, Grid Grid)[] InFolder(string folder) =>
        [.. Directory.GetFiles(folder, "*.csv").Order().Select(Named)];

    public (string Name, Grid Grid)[] Suite(string folder = "placebo-suite")
    {
        IEnumerable<string> names = Table($"{folder}/cases.csv").Texts("panel").Distinct();
        return [.. names.Select(name => Named(Path($"{folder}/{name}.csv")))];
    }

    /// <summary>The suites that some arguments name; all three if they name none.</summary>
    public static string[] SuitesAmong(string[] arguments)
    {
        string[] all = ["placebo", "wider", "skewed"];
        return arguments.Any(all.Contains) ? [.. arguments.Intersect(all)] : all;
    }

    /// <summary>The last hundred periods of a suite's panels that have twenty units or more.</summary>
    /// <param name="suite">"placebo", "wider" or "skewed".</param>
    public (string Name, Matrix Outcomes)[] ForSelection(string suite)
    {
        const int LongestPanel = 100;
        const int FewestUnits = 20;
        static Matrix LastPeriods(Grid grid) =>
            grid.Outcomes.Slice(Math.Max(0, grid.PeriodCount - LongestPanel), grid.PeriodCount);
        var all = suite == "skewed" ? InFolder(Path("skewed-suite")) : Suite($"{suite}-suite");
        return
        [
            .. all.Where(panel => panel.Grid.UnitCount >= FewestUnits)
                .Select(panel => (panel.Name, LastPeriods(panel.Grid))),
        ];
    }

    /// <summary>The panels of the placebo suite and of the wider one.</summary>
    public IEnumerable<Grid> BothSuites() => Suite().Concat(Suite("wider-suite")).Select(panel => panel.Grid);

    /// <summary>Untreated panels that are not in the suite: complete, never-treated units only.</summary>
    public (string Name, Grid Grid)[] Outside()
    {
        Grid Read(string file, PanelColumns columns, bool log = false, int units = 60, int periods = 100)
        {
            Grid grid = PanelFile.Read(file, columns).Grid;
            grid = grid.PickPeriods(Vec.Range(Math.Min(periods, grid.Periods.Length)));
            int[] kept = Vec.Where(grid.Units.Length, i =>
                grid.Adoption(i) == grid.Periods.Length && grid.Outcomes.Row(i).All(y => log ? y > 0 : !double.IsNaN(y))
            );
            grid = grid.PickUnits([.. kept.Pick(new Rng(1).Permutation(kept.Length)).Take(units)]);
            return log ? grid with { Outcomes = grid.Outcomes.Map(Math.Log) } : grid;
        }
        static Dictionary<string, string> Only(string column, string value) => new() { [column] = value };
        return
        [
            (
                "turnout",
                Read(Path("data/studies/turnout.csv"), new("abb", "year", "turnout") { Treated = "policy_edr" })
            ),
            (
                "log employment",
                Read(
                    Path("data/hierarchies/state-employment.csv"),
                    new("state", "year", "employment_thousands") { Where = Only("series", "goods_producing") },
                    log: true
                )
            ),
            (
                "government GDP",
                Read(
                    Path("data/hierarchies/state-gdp.csv"),
                    new("state", "quarter", "gdp") { Where = Only("series", "government") }
                )
            ),
            (
                "log GDP per head",
                Read(Path("data/studies/kansas.csv"), new("state", "year_qtr", "lngdpcapita") { Treated = "treated" })
            ),
            ("investment share", Read(Path("data/studies/penn-world-table.csv"), new("iso3", "year", "csh_i"))),
            ("stock returns", Read(Path("data/studies/stock-returns.csv"), new("ticker", "date", "ret"))),
            (
                "log violent crime",
                Read("data/guns.csv", new("state", "year", "violent") { Treated = "law" }, log: true)
            ),
            (
                "murder rate",
                Read("data/guns.csv", new("state", "year", "murder") { ExcludeUnits = ["District of Columbia"] })
            ),
            ("cigarette price", Read("data/cigar.csv", new("state", "year", "price"))),
            (
                "simulated factors",
                Simulated.Untreated(Simulated.Factors(40, 40, new Rng(5), rank: 3, noise: 1, persistence: 0.5))
            ),
        ];
    }

    private static (string Name, Grid Grid) Named(string file) =>
        (
            System.IO.Path.GetFileNameWithoutExtension(file),
            PanelFile.Read(file, new PanelColumns("unit", "time", "y")).Grid
        );
}
