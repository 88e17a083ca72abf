using System.Diagnostics;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Studies.Homestead;
using RnnCounterfactual.Studies.Others;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// The speed table. Peers that install from Debian are timed side by side, and the others' recorded times are used.
/// </summary>
internal sealed class Speed(ReferenceData data)
{
    private readonly string scratch = Directory.CreateTempSubdirectory("rnncf-speed").FullName;

    public void Run(string[] parts)
    {
        Console.WriteLine("| job | ours | baseline | ratio | target |\n| --- | --- | --- | --- | --- |");
        (string Name, Func<IEnumerable<string[]>> Rows)[] all =
        [
            ("jobs", Jobs),
            ("solvers", Solvers),
            ("networks", Networks),
            ("start", Start),
            ("reconcile", Reconcile),
            ("large", LargePanels.Everyone),
            ("scaling", LargePanels.Scaling),
            ("memory", Memory),
        ];
        foreach (string[] row in all.Where(p => parts.Length == 0 || parts.Contains(p.Name)).SelectMany(p => p.Rows()))
            Console.WriteLine($"| {string.Join(" | ", row)} |");
        Directory.Delete(scratch, recursive: true);
    }

    private static string[] Against(string job, double ours, string peer, double theirs, string target) =>
        [job, $"{ours:G3} s", $"{peer}: {theirs:G3} s", $"{theirs / ours:F1}x faster", target];

    private static string Peer(string name) => Path.Combine(AppContext.BaseDirectory, "peers", name);

    private (Panel Filled, Panel Observed) Homestead() =>
        HomesteadData.Parse(
            File.ReadAllBytes(data.Path("data/homestead/original/" + HomesteadData.FileName("locf"))),
            "locf"
        );

    private IEnumerable<string[]> Jobs()
    {
        Panel homestead = Homestead().Filled;
        Panel smoking = PanelFile.Read(data.Path("data/studies/smoking.csv"), Prop99Study.Columns);
        Panel turnout = PanelFile.Read(
            data.Path("data/studies/turnout.csv"),
            new PanelColumns("abb", "year", "turnout")
            {
                Treated = "policy_edr",
                Covariates = ["policy_mail_in", "policy_motor"],
            }
        );
        Grid controls = smoking.Without("California").Grid;
        // The peers adjust for no covariates in these jobs.
        Grid outcomesOnly = smoking.Grid with { Covariates = [] };
        controls = controls with { Covariates = [] };
        void TwoHundredPlacebos() =>
            Work.None.Map(201, k =>
                new Sdid().Predict(
                    k == 0 ? outcomesOnly : controls.Assign([k % 38], _ => Grid.Schedule(31, 19)),
                    Work.None.Inner
                )
            );
        var (paths, covariance) = Scenarios.EffectPaths(0.5);
        return new (string Job, string Peer, double Seconds, Action Run, string Target)[]
        {
            (
                "mc-nnm with cross-validation, homestead",
                "MCPanel",
                3.6,
                () => new McNnm { AdjustOutcomes = false }.Estimate(homestead),
                "20x"
            ),
            (
                "horizontal lasso with cross-validation, homestead",
                "MCPanel",
                5.6,
                () =>
                    new ScmL1Horizontal { CommonHistory = true }.Estimate(
                        new Panel(homestead.Grid with { Covariates = [] })
                    ),
                "20x"
            ),
            ("sdid with 200 placebos, smoking", "synthdid", 28, TwoHundredPlacebos, "20x"),
            (
                "scm on predictors with 38 placebos, smoking",
                "tidysynth",
                29,
                () => new InSpacePlacebo().Run(Prop99Study.Method.Estimate(smoking)),
                "20x"
            ),
            (
                "gsc with covariates and 1,000 draws, turnout",
                "gsynth",
                4.5,
                () => new ParametricBootstrap().Run(new Gsc().Estimate(turnout)),
                "20x"
            ),
            (
                "plausible bounds, 36 horizons",
                "plausibounds",
                304,
                () => new EffectPath(Vec.Of(36, h => h + 1.0), paths[2].Path, covariance.ToArray()).Bounds(),
                "100x"
            ),
        }.Select(j => Against(j.Job, Processes.Seconds(j.Run), j.Peer + ", recorded", j.Seconds, j.Target));
    }

    private IEnumerable<string[]> Solvers()
    {
        const double Penalty = 0.03;
        Matrix all = Simulated.Factors(501, 250, new Rng(1), rank: 5, noise: 1);
        Matrix x = all.PickRows(Vec.Range(501)[1..]);
        Matrix donors = x.TopRows(100);
        double[] y = all.Row(0);
        string file = Path.Combine(scratch, "problem.csv");
        File.WriteAllLines(file, Vec.Of(250, t => string.Join(',', all.Column(t).Select(v => Wording.Exact(v)))));
        double[] peer = Processes.Numbers(4, "Rscript", Peer("solvers.R"), file, $"{Penalty}");

        static double Spread(double[] v) => Stats.Sd(v) * Math.Sqrt((v.Length - 1.0) / v.Length);
        int[] folds = Vec.Of(250, t => t % 5);
        LinearFit fit = Lasso.Of(x, y, folds, Penalty).Fit;
        double objective =
            Vec.SumOfSquares(Vec.Minus(y, fit.Predict(x))) / 500
            + Penalty * Spread(y) * fit.Slopes.Select((b, j) => Math.Abs(b) * Spread(x.Row(j))).Sum();
        double error = Vec.SumOfSquares(Vec.Minus(y, donors.Combine(new Simplex(donors).Weights(y))));
        yield return Against(
            $"five-fold lasso, all 50 penalties, 250 x 500, one core (objective {objective / peer[1]:F6} of glmnet's)",
            Processes.Seconds(() => Lasso.Of(x, y, folds, patience: 50), 21),
            "glmnet",
            peer[0],
            "1x"
        );
        yield return Against(
            $"simplex fit, 250 x 100, one core (objective {error / peer[3]:F6} of quadprog's)",
            Processes.Seconds(() => new Simplex(donors).Weights(y), 2001),
            "quadprog",
            peer[2],
            "1x"
        );
    }

    private IEnumerable<string[]> Networks()
    {
        const int Epochs = 60;
        var (filled, observed) = Homestead();
        double peer = Processes.Numbers(1, "/usr/bin/python3", Peer("epoch.py"))[0];
        var network = new PaperEncoderDecoder
        {
            Epochs = Epochs,
            Patience = Epochs,
            OverlapWeights = false,
        };
        double Batch(int threads) =>
            Processes.Seconds(
                () => new Work(null, default, threads).Map(4, k => (network with { Seed = k }).Estimate(filled)),
                3
            );
        double one = Batch(1);
        yield return Against(
            "an epoch of the paper's encoder-decoder, one core",
            one / 4 / Epochs,
            "PyTorch",
            peer,
            "2x"
        );
        yield return Against("four such fits on two cores", Batch(2), "one core", one, "1.8x");
        yield return Against(
            "encoder-decoder with its interval, homestead",
            Processes.Seconds(() => new RandomizationTest().Run(new EncoderDecoder().Estimate(observed)), 3),
            "150 PyTorch epochs",
            150 * peer,
            "1x"
        );
    }

    private IEnumerable<string[]> Start()
    {
        Processes.Output("dotnet", "new", "console", "--name", "empty", "--output", Path.Combine(scratch, "empty"));
        Processes.Output(
            "dotnet",
            "build",
            Path.Combine(scratch, "empty"),
            "-c",
            "Release",
            "-o",
            Path.Combine(scratch, "empty-built")
        );
        Processes.Output(
            "dotnet",
            "publish",
            "src/RnnCounterfactual.Cli",
            "-c",
            "Release",
            "-o",
            Path.Combine(scratch, "published")
        );
        double empty = Processes.Seconds(
            () => Processes.Output("dotnet", Path.Combine(scratch, "empty-built", "empty.dll")),
            21
        );
        foreach (
            var (build, tool) in new[]
            {
                ("as published or packed", Path.Combine(scratch, "published", "rnncf.dll")),
                ("as built", typeof(App).Assembly.Location),
            }
        )
        {
            double ours = Processes.Seconds(
                () =>
                    Processes.Output(
                        "dotnet",
                        tool,
                        "estimate",
                        data.Path("data/studies/smoking.csv"),
                        "--unit",
                        "state",
                        "--time",
                        "year",
                        "--outcome",
                        "cigsale",
                        "--treated",
                        "treated",
                        "--method",
                        "did",
                        "--no-report",
                        "--out",
                        Path.Combine(scratch, "out")
                    ),
                21
            );
            yield return
            [
                $"did with its interval on 1,209 rows, whole process, {build}",
                $"{ours:G3} s",
                $"empty program: {empty:G3} s",
                $"{ours / empty:F1}x as long",
                "at most 5x",
            ];
        }
    }

    private static IEnumerable<string[]> Reconcile()
    {
        // One total, 37 subtotals and 962 bottom series, each about 5% off.
        Hierarchy hierarchy = Hierarchy.FromSums([
            ("total", Vec.Of(37, g => $"g{g}")),
            .. Vec.Of(37, g => ($"g{g}", (IReadOnlyList<string>)Vec.Of(26, k => $"g{g}.{k}"))),
        ]);
        var rng = new Rng(1);
        double[][] cells = Vec.Of(1000, _ =>
            Array.ConvertAll(hierarchy.BottomUp(Vec.Of(1000, _ => Math.Exp(rng.Normal()))), v =>
                Math.Log(v) + 0.05 * rng.Normal()
            )
        );
        double seconds = Processes.Seconds(
            () =>
            {
                Func<double[], double[]?> solve = new Reconciler(hierarchy) { Transform = Transform.Log }.Solver();
                Work.None.Map(cells.Length, c => solve(cells[c]) ?? throw Reconciler.Failure($"cell {c}"));
            },
            3
        );
        yield return ["reconcile 1,000 series by 1,000 cells in logs", $"{seconds:G3} s", "", "", "a few seconds"];
    }

    private static IEnumerable<string[]> Memory()
    {
        var panel = new Panel(Simulated.Untreated(Simulated.Factors(16, 24, new Rng(1))).Treat(3, 18));
        double[] resident = Vec.Of(5, round =>
        {
            Work.None.Map(100, k => new EncoderDecoder
                {
                    Seed = 100 * round + k,
                    Epochs = 2,
                    Episodes = 100,
                }
                    .Estimate(panel, Work.None.Inner)
                    .Att);
            return Process.GetCurrentProcess().WorkingSet64 / 1e9;
        });
        yield return
        [
            "memory after each 100 of 500 network fits",
            string.Join(", ", resident.Select(gb => $"{gb:F2}")) + " GB",
            "",
            "",
            "flat",
        ];
    }
}
