using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Whole commands on wide panels, each in a process of its own, from the file to the results.</summary>
internal sealed class Commands
{
    private const string Columns = "--unit unit --time time --outcome y --treated treated";
    private const string OneFit = "--inference none --no-report";

    public static readonly string Current = Environment.GetEnvironmentVariable("RNNCF")
        ?? typeof(App).Assembly.Location;
    private static readonly string[] Scalable = ["encoder-decoder", "sdid", "mc-nnm", "did", "callaway-santanna"];

    private readonly string scratch = Directory.CreateTempSubdirectory("rnncf-commands").FullName;

    public void Run(string[] parts)
    {
        (string Name, Action Print)[] all = [("interval", Intervals), ("growth", Growth), ("design", Design)];
        foreach (var (_, print) in all.Where(part => parts.Length == 0 || parts.Contains(part.Name)))
            print();
        Directory.Delete(scratch, recursive: true);
    }

    public static string Shown(Cost cost) => $"{cost.Seconds:F2} s, {cost.Gigabytes:F2} GB";

    private void Intervals()
    {
        Markdown.Header("3,000 by 20", "treated", "one fit", "with interval", "in fits", "with report too", "in fits");
        foreach (string method in Scalable[..3])
        {
            foreach (int treated in (int[])[1, 300])
            {
                string file = PanelFile(3000, 20, treated);
                double Seconds(string flags) => Measure(file, $"{Columns} --method {method} {flags}").Seconds;
                double fit = Seconds(OneFit);
                double interval = Seconds("--no-report");
                double whole = Seconds("");
                Markdown.Row(
                    $"`{method}`",
                    treated,
                    $"{fit:F2} s",
                    $"{interval:F2} s",
                    $"{interval / fit:F1}",
                    $"{whole:F2} s",
                    $"{whole / fit:F1}"
                );
            }
        }
    }

    private void Growth()
    {
        Markdown.Header("whole command, 20 periods", "300 units", "3,000", "30,000", "growth in time", "in memory");
        foreach (string method in Scalable)
        {
            Cost[] costs = Array.ConvertAll([300, 3000, 30_000], (int units) =>
                Measure(PanelFile(units, 20), $"{Columns} --method {method}", runs: 1)
            );
            string Steps(Func<Cost, double> of) =>
                $"{of(costs[1]) / of(costs[0]):F1}, {of(costs[2]) / of(costs[1]):F1}";
            Markdown.Row([
                $"`{method}`",
                .. costs.Select(Shown),
                Steps(cost => cost.Seconds),
                Steps(cost => cost.Gigabytes),
            ]);
        }
    }

    private void Design()
    {
        Markdown.Header("200 by 100", "`estimate`", "`design`", "ratio");
        foreach (string method in Scalable[..2])
        {
            Cost estimate = Measure(PanelFile(200, 100, 3), $"{Columns} --method {method}", runs: 1);
            string flags = $"--unit unit --time time --outcome y --treated-count 3 --duration 8 --method {method}";
            Cost design = Once(Current, PanelFile(200, 100, 0), flags, "design");
            Markdown.Row($"`{method}`", Shown(estimate), Shown(design), $"{design.Seconds / estimate.Seconds:F1}");
        }
    }

    /// <summary>Three factors and persistent noise. By default a tenth of the units adopt, at three dates.</summary>
    private string PanelFile(int units, int periods, int? treated = null)
    {
        string path = Path.Combine(scratch, $"{units}-{periods}-{treated}.csv");
        if (File.Exists(path))
            return path;

        Matrix outcomes = Simulated.Factors(units, periods, new Rng(1), rank: 3, noise: 1, persistence: 0.5);
        using var file = new StreamWriter(path);
        file.WriteLine("unit,time,y,treated");
        for (int unit = 0; unit < units; unit++)
        {
            int adoption = unit < (treated ?? units / 10) ? periods * 3 / 5 + unit % 3 : periods;
            for (int t = 0; t < periods; t++)
                file.WriteLine($"u{unit},{t + 1},{outcomes[unit, t]:F4},{(t >= adoption ? 1 : 0)}");
        }
        return path;
    }

    private Cost Measure(string file, string flags, int runs = 3) =>
        Vec.Of(runs, _ => Once(Current, file, flags)).OrderBy(cost => cost.Seconds).ElementAt(runs / 2);

    private Cost Once(string tool, string file, string flags, string command = "estimate")
    {
        string[] arguments =
        [
            tool,
            command,
            file,
            .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            "--out",
            Path.Combine(scratch, "out"),
        ];
        return Processes.Watch("dotnet", arguments);
    }
}
