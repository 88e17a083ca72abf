using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Whole processes of ours and of the R packages, from the same file to the result.</summary>
/// <param name="rscript">An Rscript with data.table, did and fixest.</param>
/// <param name="withFect">One with fect.</param>
internal sealed class PeerSpeed(string rscript, string withFect)
{
    private const string Columns = "--unit id --time year --outcome y --first-treated first";
    private const string Analytic = "--method callaway-santanna --inference analytic";
    private const string People =
        "--unit place --time year --outcome y --first-treated first --cross-sections --covariates x";

    private readonly string scratch = Directory.CreateTempSubdirectory("rnncf-peers").FullName;

    /// <summary>A panel of ten periods, in which a fifth of 200 places adopt, at three dates.</summary>
    public static void Write(string path, int units, bool inFull)
    {
        var rng = new Rng(1);
        using var file = new StreamWriter(path);
        file.WriteLine(inFull ? "id,year,y,first,treated,place,x,count,eligible,dose" : "id,year,y,first,treated");
        for (int unit = 1; unit <= units; unit++)
        {
            int place = rng.Below(200);
            int first = place < 40 ? 2005 + 2 * (place % 3) : 0;
            double level = rng.Normal();
            for (int year = 2001; year <= 2010; year++)
            {
                int treated = first > 0 && year >= first ? 1 : 0;
                double y = level + 0.1 * (year - 2001) + treated + rng.Normal();
                file.Write($"{unit},{year},{y:F6},{first},{treated}");
                file.WriteLine(
                    inFull ? $",{place},{rng.Normal():F3},{(int)Math.Exp(y / 2)},{unit % 2},{place % 2 + treated}" : ""
                );
            }
        }
    }

    public void Run(string[] chosen)
    {
        string Panel(int units, bool inFull)
        {
            string path = Path.Combine(scratch, $"{units}.csv");
            if (!File.Exists(path))
                Write(path, units, inFull);
            return path;
        }
        string Large() => Panel(200_000, inFull: false);
        string Million() => Panel(100_000, inFull: true);
        (string Name, Func<string> File, string Command)[] jobs =
        [
            ("callaway-santanna", Large, $"estimate {Columns} {Analytic}"),
            ("two-way", Large, $"regress {Columns}"),
            ("sun-abraham", Large, $"regress {Columns} --estimator sun-abraham"),
            ("poisson", Million, "regress --unit id --time year --outcome count --treated treated --family poisson"),
            ("people", Million, $"estimate {People}"),
            ("people-regression", Million, $"regress {People}"),
            ("triple-regression", Million, $"regress {Columns} --eligible eligible --cluster place"),
            ("dose-regression", Million, "regress --unit id --time year --outcome y --dose dose"),
            (
                "ife",
                () => "data/turnout.csv",
                "estimate --unit abb --time year --outcome turnout --treated policy_edr --method ife --inference bootstrap --draws 200 --no-report"
            ),
        ];

        Markdown.Header("job", "peer", "ours", "times as fast");
        foreach (var (name, file, command) in jobs.Where(job => chosen.Length == 0 || chosen.Contains(job.Name)))
        {
            string[] words = command.Split(' ');
            Cost ours = Median(
                "dotnet",
                [Commands.Current, words[0], file(), .. words[1..], "--out", Path.Combine(scratch, "out")]
            );
            Cost theirs = Median(
                name == "ife" ? withFect : rscript,
                [Path.Combine(AppContext.BaseDirectory, "peers", "speed.R"), name, file()]
            );
            Markdown.Row(name, Commands.Shown(theirs), Commands.Shown(ours), $"{theirs.Seconds / ours.Seconds:F2}");
        }
        Directory.Delete(scratch, recursive: true);
    }

    /// <summary>Of three runs. One that is so long that noise hardly shows runs once.</summary>
    private static Cost Median(string program, string[] arguments)
    {
        const double LongRun = 8;
        Cost first = Processes.Watch(program, arguments);
        return first.Seconds > LongRun
            ? first
            : Vec.Of(2, _ => Processes.Watch(program, arguments))
                .Append(first)
                .OrderBy(cost => cost.Seconds)
                .ElementAt(1);
    }
}
