namespace RnnCounterfactual;

/// <summary>Methods ranked by their error in placebo experiments.</summary>
public sealed class BacktestResult
{
    /// <param name="methods">The methods.</param>
    /// <param name="trials">Run by run, and within a run method by method.</param>
    internal BacktestResult(IReadOnlyList<Method> methods, Trial[] trials)
    {
        var all = methods.Select((m, k) => (Method: m, Trials: trials.Where((_, j) => j % methods.Count == k).ToArray())).ToArray();
        var refused = all.Select(m => (m.Method, Reason: Array.Find(m.Trials, t => t.Refusal is not null)?.Refusal)).Where(m => m.Reason is not null).ToArray();
        Warnings = [.. refused.Select(r => $"{r.Method.Name} is not ranked: {r.Reason}")];
        var ranked = all.Where(m => m.Trials.All(t => t.Refusal is null) && m.Trials.Any(t => double.IsFinite(t.Rmse)))
            .Select(m => (m.Method, Rmse: Array.ConvertAll(m.Trials, t => t.Rmse), Bias: Array.ConvertAll(m.Trials, t => t.Bias))).OrderBy(m => Stats.Mean(m.Rmse)).ToArray();
        InputException.Unless(ranked.Length > 0, $"No method could be backtested on the controls. {string.Join(' ', Warnings)}".Trim());
        Best = ranked[0].Method;
        Ranking = Table.Of("backtest", "rank,method,rmse,rmse_se,excess_over_best,excess_se,bias,bias_se,runs", ranked.Index(), r =>
        {
            double[] excess = Vec.Minus(r.Item.Rmse, ranked[0].Rmse);
            return
            [
                r.Index + 1, r.Item.Method.Name, Stats.Mean(r.Item.Rmse), Stats.StandardError(r.Item.Rmse), Stats.Mean(excess), Stats.StandardError(excess),
                Stats.Mean(r.Item.Bias), Stats.StandardError(r.Item.Bias), r.Item.Rmse.Count(double.IsFinite),
            ];
        });
        Runs = Table.Of("backtest-runs", "run,method,rmse,bias", trials.Index(), t => [t.Index / methods.Count + 1, methods[t.Index % methods.Count].Name, t.Item.Rmse, t.Item.Bias]);
    }

    /// <summary>The method with the lowest mean RMSE.</summary>
    public Method Best { get; }

    /// <summary>
    /// Each method's mean RMSE, its paired excess over the best, and its bias (the mean placebo effect), with standard errors over
    /// the runs. These describe the randomness of the assignment on this panel, not that of the panel.
    /// </summary>
    public Table Ranking { get; }

    /// <summary>The RMSE and bias of every method in every run.</summary>
    public Table Runs { get; }

    /// <summary>The methods that refused the design, and why.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
