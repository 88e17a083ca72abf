using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>Methods ranked by their error in placebo experiments.</summary>
public sealed class BacktestResult
{
    /// <param name="methods">The methods.</param>
    /// <param name="experiment">Any of the experiments, for their size.</param>
    /// <param name="trials">Run by run, and within a run method by method.</param>
    internal BacktestResult(IReadOnlyList<Method> methods, Grid experiment, Trial[] trials)
    {
        Trial[][] byRun = [.. trials.Chunk(methods.Count)];
        Entrant[] entrants = Vec.Of(methods.Count, m => new Entrant(
            methods[m],
            Array.ConvertAll(byRun, run => run[m])
        ));
        Warnings =
        [
            .. from entrant in entrants
            where entrant.Refusal is not null
            select $"{entrant.Method.Name} is not ranked: {entrant.Refusal}",
        ];

        Entrant[] ranked =
        [
            .. entrants.Where(entrant => entrant.IsRanked).OrderBy(entrant => Stats.Mean(entrant.Rmse)),
        ];
        InputException.Unless(
            ranked.Length > 0,
            string.Join(' ', Warnings.Prepend("No method could be backtested on the controls."))
        );
        Best = ranked[0].Method;
        Finding =
            $"{Best.Name} predicts best, over {byRun.Length} experiments in which "
            + $"{experiment.TreatedUnits().Length} of the {Wording.Count(experiment.UnitCount, "control")} "
            + "pretend to be treated.";

        static object?[] MeanAndError(double[] values) => [Stats.Mean(values), Stats.StandardError(values)];
        object?[] RankRow(int k)
        {
            Entrant entrant = ranked[k];
            double[] excess = Vec.Minus(entrant.Rmse, ranked[0].Rmse);
            int runs = entrant.Rmse.Count(double.IsFinite);
            return
            [
                k + 1,
                entrant.Method.Name,
                .. MeanAndError(entrant.Rmse),
                .. MeanAndError(excess),
                .. MeanAndError(entrant.Bias),
                runs,
            ];
        }
        object?[] RunRow(int k) =>
            [k / methods.Count + 1, methods[k % methods.Count].Name, trials[k].Rmse, trials[k].Bias];
        Ranking = Table.Of(
            "backtest",
            "rank,method,rmse,rmse_se,excess_over_best,excess_se,bias,bias_se,runs",
            Vec.Range(ranked.Length),
            RankRow
        );
        Runs = Table.Of("backtest-runs", "run,method,rmse,bias", Vec.Range(trials.Length), RunRow);
    }

    /// <summary>The result in a sentence.</summary>
    public string Finding { get; }

    /// <summary>The method with the lowest mean RMSE.</summary>
    public Method Best { get; }

    /// <summary>
    /// Each method's mean RMSE, its paired excess over the best, and its bias (the mean placebo effect), with standard
    /// errors over the runs. These describe the randomness of the assignment on this panel, not that of the panel.
    /// </summary>
    public Table Ranking { get; }

    /// <summary>The RMSE and bias of every method in every run.</summary>
    public Table Runs { get; }

    /// <summary>The methods that refused the design, and why.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The finding and the ranking.</summary>
    public override string ToString() => $"{Finding}\n\n{Ranking}";

    private sealed record Entrant(Method Method, Trial[] Trials)
    {
        public string? Refusal => Array.Find(Trials, trial => trial.Refusal is not null)?.Refusal;

        public double[] Rmse => Array.ConvertAll(Trials, trial => trial.Rmse);

        public double[] Bias => Array.ConvertAll(Trials, trial => trial.Bias);

        public bool IsRanked => Refusal is null && Rmse.Any(double.IsFinite);
    }
}
