using RnnCounterfactual.Common;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Uncertainty;

namespace RnnCounterfactual;

/// <summary>
/// Placebo experiments on the never-treated units, whose untreated outcomes are known. Every method gets the same
/// experiments and is fitted afresh in each.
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
    public BacktestResult Run(
        Panel panel,
        IReadOnlyList<Method> methods,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Run(
            Prepared(panel),
            methods,
            new Work(progress, cancellation),
            [.. methods.Select(method => Refusal(method, panel))]
        );

    /// <summary>The units in canonical order. The published design needs no real treatment.</summary>
    internal Panel Prepared(Panel panel) =>
        Design == BacktestDesign.Mirror
            ? panel.Usable()
            : panel.With(panel.Grid.PickUnits(panel.Grid.CanonicalOrder()));

    internal BacktestResult Run(Panel prepared, IReadOnlyList<Method> methods, Work work, Trial?[]? refusals = null)
    {
        Panel[] experiments = Experiments(prepared, methods);

        Trial TrialAt(int k) =>
            refusals?[k % methods.Count]
            ?? Trial.Of(experiments[k / methods.Count], methods[k % methods.Count], work.Inner);
        return new BacktestResult(methods, experiments[0].Grid, work.Map(Runs * methods.Count, TrialAt, "backtest"));
    }

    /// <summary>What stands for every trial of a method that could not be run on the real panel; otherwise null.</summary>
    internal static Trial? Refusal(Method method, Panel panel) =>
        Gate.Objection(method, panel) is { } objection ? Trial.Refused(objection) : null;

    internal Panel[] Experiments(Panel prepared, IReadOnlyList<Method> methods)
    {
        Setting.Check(this);
        InputException.Unless(methods.Count > 0, "A backtest needs at least one method.");
        foreach (Method method in methods)
            Setting.Check(method);
        InputException.Unless(
            prepared.Grid.Eligibility is null,
            "No placebo experiment imitates a triple difference, so it has no backtest."
        );
        Grid[] experiments =
            Design == BacktestDesign.Mirror
                ? ControlExperiments.Mirrored(prepared.Grid, Runs, Seed)
                : ControlExperiments.Published(prepared.Grid, Runs, Seed);
        return Array.ConvertAll(experiments, grid => prepared.With(grid));
    }
}
