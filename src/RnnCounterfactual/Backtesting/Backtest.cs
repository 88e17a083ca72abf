namespace RnnCounterfactual;

/// <summary>
/// Placebo experiments on the never-treated units, whose untreated outcomes are known. Every method gets the same experiments
/// and is fitted afresh in each.
/// </summary>
public sealed record Backtest
{
    /// <summary>Who pretends to be treated, and when.</summary>
    [Setting("Placebo design: mirror the real one, or half of the controls from the middle on, as published.")]
    public BacktestDesign Design { get; init; }

    /// <summary>The number of experiments.</summary>
    [Setting("The number of placebo experiments.", 2, 1e6)]
    public int Runs { get; init; } = 20;

    /// <summary>Seeds the assignments.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Ranks methods by their placebo error.</summary>
    public BacktestResult Run(Panel panel, IReadOnlyList<Method> methods, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default) =>
        Run(Prepared(panel), methods, new Work(progress, cancellation));

    /// <summary>The units in canonical order. The published design needs no real treatment.</summary>
    internal Grid Prepared(Panel panel) => Design == BacktestDesign.Mirror ? panel.Usable().Grid : panel.Grid.PickUnits(panel.Grid.CanonicalOrder());

    internal BacktestResult Run(Grid grid, IReadOnlyList<Method> methods, Work work)
    {
        Grid[] experiments = Experiments(grid, methods);
        return new BacktestResult(methods, work.Map(Runs * methods.Count, k => Trial.Of(experiments[k / methods.Count], methods[k % methods.Count], work.Inner), "backtest"));
    }

    internal Grid[] Experiments(Grid grid, IReadOnlyList<Method> methods)
    {
        SettingAttribute.Check(this);
        InputException.Unless(methods.Count > 0, "A backtest needs at least one method.");
        foreach (Method method in methods)
            SettingAttribute.Check(method);
        int periods = grid.Periods.Length;
        int[] treated = Vec.Where(grid.Units.Length, i => grid.Adoption(i) < periods);
        Grid controls = grid.PickUnits(Vec.Where(grid.Units.Length, i => grid.Adoption(i) == periods && grid.Outcomes[i].Count(double.NaN) < periods));
        int n = controls.Units.Length;
        InputException.Unless(n >= 3, $"A backtest needs at least 3 never-treated units; there are {n}.");
        int count = Design == BacktestDesign.Published ? n / 2 : Math.Clamp((int)Math.Round((double)n * treated.Length / grid.Units.Length), 1, n / 2);
        return Vec.Of(Runs, run =>
        {
            // Runs deal from one shuffled deck until it is used up, so that every control gets its turn.
            int[] deck = new Rng(Seed, run / (n / count)).Permutation(n), models = new Rng(Seed, -1 - run).Permutation(treated.Length);
            return controls.Assign(deck.AsSpan(run % (n / count) * count, count).ToArray(),
                k => Design == BacktestDesign.Published ? Grid.Schedule(periods, Staggered(k, count, periods / 2, periods)) : grid.Treated[treated[models[k]]]);
        });
    }

    /// <summary>The k-th of some adoption dates that are spread evenly from the first up to the end.</summary>
    internal static int Staggered(int k, int count, int first, int end) => first + k * (end - first) / count;
}
