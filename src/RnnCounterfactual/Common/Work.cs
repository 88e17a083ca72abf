using System.Runtime.ExceptionServices;

namespace RnnCounterfactual;

/// <summary>The progress sink and the cancellation token of one long call.</summary>
public sealed class Work
{
    private static readonly AsyncLocal<int?> ThreadLimit = new();
    private readonly IProgress<ProgressStep>? progress;
    private readonly int threads;

    internal Work(IProgress<ProgressStep>? progress, CancellationToken cancellation, int? threads = null)
    {
        this.progress = progress;
        this.threads = threads ?? ThreadLimit.Value ?? Environment.ProcessorCount;
        Cancellation = cancellation;
    }

    /// <summary>Signals that the caller gave up.</summary>
    public CancellationToken Cancellation { get; }

    internal static Work None => new(null, default);

    /// <summary>For the body of a parallel loop: silent, and on one thread.</summary>
    internal Work Inner => new(null, Cancellation, 1);

    /// <summary>For one step of a stage that reports for itself: silent, with the same threads.</summary>
    internal Work Silent => new(null, Cancellation, threads);

    /// <summary>Reports progress, and throws if the call was cancelled.</summary>
    public void Report(string stage, int done, int total)
    {
        Cancellation.ThrowIfCancellationRequested();
        progress?.Report(new ProgressStep(stage, done, total));
    }

    /// <summary>
    /// Limits the threads of later calls from this flow of control; null lifts the limit. No result depends on it.
    /// </summary>
    public static void LimitThreads(int? threads) => ThreadLimit.Value = threads;

    /// <summary>For the body of a parallel loop that calls the public API.</summary>
    internal static T OnOneThread<T>(Func<T> body)
    {
        int? limit = ThreadLimit.Value;
        ThreadLimit.Value = 1;
        try
        {
            return body();
        }
        finally
        {
            ThreadLimit.Value = limit;
        }
    }

    /// <summary>Runs a body for 0..count-1 in parallel, as <see cref="Map"/> does.</summary>
    internal void For(int count, Action<int> body, string? stage = null)
    {
        bool Step(int i)
        {
            body(i);
            return true;
        }
        Map(count, Step, stage);
    }

    /// <summary>
    /// Maps 0..count-1 in parallel. Results come in index order and the failure with the lowest index is the one
    /// thrown, so nothing depends on the thread count.
    /// </summary>
    internal T[] Map<T>(int count, Func<int, T> body, string? stage = null)
    {
        var results = new T[count];
        var failures = new ExceptionDispatchInfo?[count];
        int next = -1;
        int done = 0;
        bool failed = false;
        void Drain()
        {
            while (!Volatile.Read(ref failed))
            {
                int i = Interlocked.Increment(ref next);
                if (i >= count)
                    return;
                try
                {
                    Cancellation.ThrowIfCancellationRequested();
                    results[i] = body(i);
                    if (stage is not null)
                        Report(stage, Interlocked.Increment(ref done), count);
                }
                catch (Exception e)
                {
                    failures[i] = ExceptionDispatchInfo.Capture(e);
                    Volatile.Write(ref failed, true);
                }
            }
        }

        int workers = Math.Min(threads, count);
        if (workers <= 1)
            Drain();
        else
            Parallel.For(0, workers, _ => Drain());
        Array.Find(failures, f => f is not null)?.Throw();
        return results;
    }
}
