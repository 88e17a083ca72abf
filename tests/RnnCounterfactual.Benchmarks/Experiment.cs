using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// An untreated panel in which units are picked by a rule, from their history, and get a known effect that grows with
/// time and differs between units.
/// </summary>
/// <param name="Grid">The panel with the effects.</param>
/// <param name="Effects">Units by periods.</param>
internal sealed record Experiment(Grid Grid, Matrix Effects)
{
    private const int LateHistory = 3;

    // The top unit's odds of treatment are e^4 times the bottom one's, so that the groups still overlap.
    private const double OddsRange = 4;

    // The mean effect at the end, in typical changes from one period to the next.
    private const double EffectSize = 6;

    /// <summary>Each rule scores a unit by its deviations from the period means before the first adoption.</summary>
    private static readonly Dictionary<string, Func<double[], double>> Rules = new()
    {
        ["random"] = _ => 0,
        ["late"] = _ => 0,
        ["noisy"] = Volatility,
        ["level"] = history => history.Average(),
        ["trend"] = history => history[^(history.Length / 3)..].Average() - history[..^(history.Length / 3)].Average(),
        ["dip"] = history => history[^Math.Min(10, history.Length)..^2].Average() - history[^2..].Average(),
    };

    public static Experiment Draw(Matrix outcomes, string rule, int count, bool staggered, Rng rng)
    {
        int periods = outcomes.Columns;
        int first = periods * 3 / 4;
        Matrix histories = outcomes.Slice(0, first);
        histories.CentreColumns();
        int[] ranked = [.. rng.Permutation(outcomes.Rows).OrderBy(unit => Rules[rule](histories.Row(unit)))];
        double[] keys = Vec.Of(ranked.Length, rank =>
            OddsRange * rank / ranked.Length - Math.Log(-Math.Log(rng.Uniform()))
        );
        int[] treated = ranked.Pick([.. Vec.Range(ranked.Length).OrderByDescending(rank => keys[rank]).Take(count)]);
        int[] adoptions = Vec.Of(count, _ => first + (staggered ? rng.Below(Math.Max(1, (periods - first) / 2)) : 0));

        double size = EffectSize * Stats.Median(Vec.Of(outcomes.Rows, unit => Volatility(histories.Row(unit))));
        var effects = new Matrix(outcomes.Rows, periods);
        Matrix observed = outcomes.Copy();
        foreach (var (unit, adoption) in treated.Zip(adoptions))
        {
            double own = size * rng.Uniform(0, 2);
            for (int t = adoption; t < periods; t++)
                effects[unit, t] = own * (t - adoption + 1) / (periods - first);
            if (rule == "late")
                observed[unit][..(first - LateHistory)].Fill(double.NaN);
        }

        Grid grid = Simulated.Untreated(observed.Add(effects));
        return new Experiment(grid.Assign(treated, k => Grid.Schedule(periods, adoptions[k])), effects);
    }

    /// <summary>The true value of each of an estimate's effects.</summary>
    public double[] Truths(Estimate estimate)
    {
        Matrix inOrder = Effects.PickRows([.. estimate.Panel.Units.Select(unit => Array.IndexOf(Grid.Units, unit))]);
        return estimate.Layout.Summarise(
            inOrder,
            new Matrix(inOrder.Rows, inOrder.Columns),
            estimate.Layout.TreatedUnits
        );
    }

    private static double Volatility(double[] history) => Stats.Sd(Vec.Minus(history.AsSpan(1), history.AsSpan(..^1)));
}
