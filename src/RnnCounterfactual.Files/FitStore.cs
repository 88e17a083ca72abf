using RnnCounterfactual.Contract;
using RnnCounterfactual.Files.Keeping;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual;

/// <summary>
/// Runs many fits, and keeps each in a file named for its data, settings and seed. A killed run therefore resumes, and
/// shards on other machines only need to fill the same folder. Add the jobs, call <see cref="Run"/>, and then call what
/// each addition returned.
/// </summary>
/// <param name="folder">Where the fits are kept.</param>
/// <param name="shard">Which share of the jobs to run, from 1.</param>
/// <param name="shards">How many shares there are.</param>
public sealed class FitStore(string folder, int shard = 1, int shards = 1)
{
    private readonly List<Method> methods = [];
    private readonly FitFolder files = new(folder);
    private readonly PlaceboKeeper placebos = new(
        new FitFolder(folder),
        number => number % shards == shard - 1,
        shards > 1
    );
    private readonly OrderedDictionary<string, Job> jobs = [];

    /// <summary>The number of distinct jobs, in all shards.</summary>
    public int Count => jobs.Count;

    /// <summary>Each <see cref="Method.Limitation"/> of the jobs' methods, once.</summary>
    public IReadOnlyList<string> Limitations =>
        [.. methods.Select(method => method.Limitation()).OfType<string>().Distinct()];

    /// <summary>How many of them are this shard's.</summary>
    public int ShareCount => Share.Length;

    /// <summary>How many placebo fits the kept tests and planners found kept, and how many they had to run.</summary>
    public (int Found, int Run) PlaceboCounts =>
        (placebos.Seen.Count(fit => fit.WasKept), placebos.Seen.Count(fit => !fit.WasKept));

    private int[] Share => Vec.Where(jobs.Count, job => job % shards == shard - 1);

    /// <summary>A hash of a panel's labels, values and treatment, for keys.</summary>
    public static string Fingerprint(Panel panel) => FitKeys.Of(panel.Grid, null);

    /// <summary>
    /// The same test, which keeps its placebo fits here as it runs and reuses those that it finds. In one of several
    /// shards it runs only that shard's fits, and its intervals mean nothing.
    /// </summary>
    public RandomizationTest Keeping(RandomizationTest test) => test with { Keeper = placebos };

    /// <summary>
    /// The same planner, which keeps its fits here. In one of several shards, it finds no candidates.
    /// </summary>
    public DesignPlanner Keeping(DesignPlanner planner) => planner with { Keeper = placebos };

    /// <summary>Adds any computation, under a key that names all that its numbers depend on.</summary>
    public Func<double[]> Add(string key, Func<CancellationToken, double[]> compute)
    {
        Func<FitOutcome> job = AddJob(key, cancellation => new FitOutcome(compute(cancellation), []));
        return () => job().Numbers;
    }

    /// <summary>Adds an estimate, with its 95% intervals if a procedure is given.</summary>
    public Func<KeptEstimate> AddEstimate(Panel panel, Method method, Inference? inference)
    {
        methods.Add(method);
        string key = $"estimate {method.Identity} {FitKeys.Of(inference)} {FitKeys.Of(panel.Grid, method)}";
        Func<FitOutcome> job = AddJob(key, cancellation =>
            KeptEstimate.Compute(panel, method, inference, cancellation)
        );
        return () => new KeptEstimate(new PreparedPanel(method, panel), job());
    }

    /// <summary>
    /// Adds a placebo trial, on an experiment that the key names and that is built only when it is needed.
    /// </summary>
    public Func<Trial> AddTrial(string key, Func<Panel> experiment, Method method)
    {
        methods.Add(method);
        FitOutcome Compute(CancellationToken cancellation)
        {
            var (rmse, bias, refusal) = Trial.Of(experiment(), method, cancellation);
            return new FitOutcome([rmse, bias], refusal is null ? [] : [refusal]);
        }
        Func<FitOutcome> job = AddJob($"trial {method.Identity} {key}", Compute);
        return () => new Trial(job().Numbers[0], job().Numbers[1], job().Notes.FirstOrDefault());
    }

    /// <summary>Adds every trial of a backtest.</summary>
    public Func<BacktestResult> AddBacktest(Backtest backtest, Panel panel, IReadOnlyList<Method> methods)
    {
        Panel[] experiments = backtest.Experiments(backtest.Prepared(panel), methods);
        Func<Trial> TrialOf(Panel experiment, Method method) =>
            Backtest.Refusal(method, panel) is { } refusal
                ? () => refusal
                : AddTrial(FitKeys.Of(experiment.Grid, method), () => experiment, method);
        Func<Trial>[] trials =
        [
            .. from experiment in experiments from method in methods select TrialOf(experiment, method),
        ];
        return () => new BacktestResult(methods, experiments[0].Grid, Array.ConvertAll(trials, trial => trial()));
    }

    /// <summary>
    /// Reads what is kept, and returns the numbers of this shard's jobs that are still to run. Job k is in shard k mod
    /// n + 1.
    /// </summary>
    public IReadOnlyList<int> Pending()
    {
        List<int> pending = [];
        foreach (int number in Share)
        {
            var (key, job) = jobs.GetAt(number);
            job.Outcome ??= files.Load(key);
            if (job.Outcome is null)
                pending.Add(number);
        }
        return pending;
    }

    /// <summary>Runs this shard's jobs that are not yet kept, side by side.</summary>
    public void Run(IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        IReadOnlyList<int> pending = Pending();
        void RunJob(int k)
        {
            var (key, job) = jobs.GetAt(pending[k]);
            job.Outcome = Work.OnOneThread(() => job.Compute(cancellation));
            files.Save(key, job.Outcome);
        }
        new Work(progress, cancellation).For(pending.Count, RunJob, "fits");
    }

    private Func<FitOutcome> AddJob(string name, Func<CancellationToken, FitOutcome> compute)
    {
        string key = $"{FitKeys.Version} {name}";
        jobs.TryAdd(key, new Job(compute));
        return () => jobs[key].Outcome ?? throw new InvalidOperationException("This fit has not been run.");
    }

    private sealed record Job(Func<CancellationToken, FitOutcome> Compute)
    {
        public FitOutcome? Outcome { get; set; }
    }
}
