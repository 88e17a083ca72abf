using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Whole commands on wide panels, each in a process of its own, from the file to the results.</summary>
/// <param name="data">The reference data.</param>
/// <param name="released">The rnncf.dll of the first release, to compare with; null to leave that out.</param>
internal sealed class Commands(ReferenceData data, string? released)
{
    private const string Columns = "--unit unit --time time --outcome y --treated treated";
    private const string OneFit = "--inference none --no-report";

    private static readonly string Current = Environment.GetEnvironmentVariable("RNNCF")
        ?? typeof(App).Assembly.Location;
    private static readonly string[] Scalable = ["encoder-decoder", "sdid", "mc-nnm", "did", "callaway-santanna"];

    private readonly string scratch = Directory.CreateTempSubdirectory("rnncf-commands").FullName;

    public void Run(string[] parts)
    {
        (string Name, Action Print)[] all =
        [
            ("release", AgainstRelease),
            ("interval", Intervals),
            ("growth", Growth),
            ("analytic", Analytic),
            ("design", Design),
            ("peer", Peer),
        ];
        foreach (var (_, print) in all.Where(part => parts.Length == 0 || parts.Contains(part.Name)))
            print();
        Directory.Delete(scratch, recursive: true);
    }

    private static string Shown(Cost cost) => $"{cost.Seconds:F2} s, {cost.Gigabytes:F2} GB";

    private void AgainstRelease()
    {
        const string Counties = "--unit countyreal --time year --outcome lemp --first-treated first.treat";
        (string Job, string File, string Flags)[] jobs =
        [
            ("The default on mpdta", data.Path("data/studies/mpdta.csv"), Counties),
            ("The default on 300 by 20", PanelFile(300, 20), Columns),
            ("One `sdid` fit on 3,000 by 20", PanelFile(3000, 20), $"{Columns} --method sdid {OneFit}"),
            ("`did` with its interval on 20,000 by 18", PanelFile(20_000, 18), $"{Columns} --method did --no-report"),
            ("One `did` fit on 200,000 by 10", PanelFile(200_000, 10), $"{Columns} --method did {OneFit}"),
        ];
        Markdown.Header("command", "now", "first release", "faster by");
        foreach (var (job, file, flags) in jobs)
        {
            Cost now = Measure(file, flags);
            Cost? then = released is null ? null : Once(released, file, flags);
            Markdown.Row(job, Shown(now), then is null ? "" : Shown(then), $"{then?.Seconds / now.Seconds:F1}");
        }
    }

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

    private void Analytic()
    {
        const string Method = $"{Columns} --method callaway-santanna --inference analytic";
        Markdown.Header("panel", "one `did` fit", "`callaway-santanna`, analytic", "ratio", "with report");
        foreach (var (units, periods, runs) in new[] { (20_000, 18, 3), (1_000_000, 10, 1) })
        {
            string file = PanelFile(units, periods);
            Cost did = Measure(file, $"{Columns} --method did {OneFit}", runs);
            Cost analytic = Measure(file, $"{Method} --no-report", runs);
            Cost whole = Measure(file, Method, runs);
            long page = new FileInfo(Path.Combine(scratch, "out", "report.html")).Length;
            Markdown.Row(
                $"{units:N0} by {periods}",
                Shown(did),
                Shown(analytic),
                $"{analytic.Seconds / did.Seconds:F1}",
                $"{Shown(whole)}, a page of {page / 1000} kB"
            );
        }
    }

    /// <summary>Of the packages for this job, Debian has only plm.</summary>
    private void Peer()
    {
        string file = PanelFile(20_000, 18);
        Cost ours = Once(Current, file, $"{Columns} --no-report", "regress");
        Cost theirs = Processes.Watch("Rscript", [Path.Combine(AppContext.BaseDirectory, "peers", "two-way.R"), file]);
        Markdown.Header("20,000 by 18", "`regress`", "plm", "faster by");
        Markdown.Row(
            "Two-way fixed effects, clustered",
            Shown(ours),
            Shown(theirs),
            $"{theirs.Seconds / ours.Seconds:F1}"
        );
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
