using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Benchmarks;

/// <summary>
/// Coverage on real panels when treatment is not random and effects are not constant. Each draw picks units by a rule,
/// from their history, and adds an effect that grows with time and differs between units.
/// </summary>
internal static class Selection
{
    private const int LongestPanel = 100;
    private const int FewestUnits = 20;
    private const int LateHistory = 3;
    private const int Placebos = 39;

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

    /// <param name="data">The panels.</param>
    /// <param name="repeats">Draws for each panel and design.</param>
    /// <param name="method">The method's name.</param>
    /// <param name="designs">
    /// Each is RULE, RULE/TREATED or RULE/TREATED/UNITS. By default a sixth of all units is treated.
    /// </param>
    public static void Run(ReferenceData data, int repeats, string method, string[] designs)
    {
        Matrix[] panels = [.. data.BothSuites().Where(grid => grid.UnitCount >= FewestUnits).Select(LastPeriods)];
        Method chosen = SettingsText.Method(method);
        Markdown.Header("method", "design", "draws", "overall", "by horizon", "mean log width");
        foreach (string design in designs)
        {
            string[] parts = design.Split('/');
            int? Number(int k) => parts.Length > k ? int.Parse(parts[k], null) : null;
            Outcome Draw(int k)
            {
                var rng = new Rng(7, k);
                Matrix panel = panels[k / repeats];
                Matrix kept = panel.PickRows(rng.Permutation(panel.Rows)[..(Number(2) ?? panel.Rows)]);
                int treated = Number(1) ?? Math.Max(4, kept.Rows / 6);
                return Work.OnOneThread(() =>
                    Judge(chosen, kept, parts[0], treated, staggered: k % repeats % 2 == 1, rng)
                );
            }
            Outcome[] outcomes = Work.None.Map(panels.Length * repeats, Draw);
            double width = Stats.Mean(outcomes.Select(outcome => Math.Log(outcome.Width)).Where(double.IsFinite));
            string Mean(Func<Outcome, double> share) => Markdown.Percent(outcomes.Average(share));
            Markdown.Row(
                method,
                design,
                outcomes.Length,
                Mean(own => own.Overall),
                Mean(own => own.Horizons),
                $"{width:F3}"
            );
        }
    }

    private static Matrix LastPeriods(Grid grid) =>
        grid.Outcomes.Slice(Math.Max(0, grid.PeriodCount - LongestPanel), grid.PeriodCount);

    private static double Volatility(double[] history) => Stats.Sd(Vec.Minus(history.AsSpan(1), history.AsSpan(..^1)));

    public static Outcome Judge(
        Method method,
        Matrix outcomes,
        string rule,
        int count,
        bool staggered,
        Rng rng,
        PlaceboFits fits = default
    )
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
        int[] adoptions = Vec.Of(count, _ => first + (staggered ? rng.Below((periods - first) / 2) : 0));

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

        Grid grid = Simulated
            .Untreated(observed.Add(effects))
            .Assign(treated, k => Grid.Schedule(periods, adoptions[k]));
        Estimate estimate = method.Estimate(new Panel(grid));

        InferenceResult test = (RandomizationTest.Usual with { Draws = Placebos, Placebos = fits }).Run(estimate);
        Matrix inOrder = effects.PickRows([.. estimate.Panel.Units.Select(unit => Array.IndexOf(grid.Units, unit))]);

        double[] truths = estimate.Layout.Summarise(inOrder, new Matrix(inOrder.Rows, periods), estimate.Layout.Slots);
        double Covers(int k) =>
            test.Effects[k].Interval is { IsBounded: true } interval && interval.Contains(truths[k]) ? 1 : 0;
        double horizons = estimate.Layout.PositionsOf(EffectKind.EventTime).Average(Covers);
        double units = estimate.Layout.PositionsOf(EffectKind.Unit).Average(Covers);
        return new Outcome(
            Covers(0),
            horizons,
            units,
            test.Interval.Upper - test.Interval.Lower,
            estimate.Att - truths[0]
        );
    }

    public sealed record Outcome(double Overall, double Horizons, double Units, double Width, double Error);
}
