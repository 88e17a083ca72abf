using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;
using RnnCounterfactual.Reconciliation;
using RnnCounterfactual.Uncertainty;
using RnnCounterfactual.Uncertainty.Placebos;

namespace RnnCounterfactual;

/// <summary>One method's estimates for every series of a hierarchy, before and after reconciliation.</summary>
public sealed class ReconciledEstimate
{
    // Enough experiments for every control of a usual panel to have its errors seen.
    private const int PlaceboRuns = 20;

    private readonly Reconciler reconciler;
    private readonly string[] names;
    private readonly Estimate[] before;
    private readonly Estimate[] after;
    private readonly Func<double[], double[]?> solve;
    private PlaceboCell[]? placebos;

    internal ReconciledEstimate(Reconciler reconciler, Method method, Panel[] panels, Work work)
    {
        this.reconciler = reconciler;
        names = [.. reconciler.Hierarchy.Series];
        var admitted = Vec.Of(panels.Length, s => SeriesPanels.Named(names[s], () => Gate.Admit(method, panels[s])));
        Estimate FitSeries(int s) =>
            SeriesPanels.Named(names[s], () => FitAlone(admitted[s].Method, admitted[s].Panel, work.Inner));
        // Rolling forecasts would not add up, so every series shows its fit before adoption.
        Estimate InSample(Estimate own) => new(own.Method, own.Panel, own.Fit with { Rolling = null });
        before = Array.ConvertAll(work.Map(panels.Length, FitSeries, "series"), InSample);
        solve = reconciler.Solver(reconciler.NeedsErrors ? PlaceboCell.ErrorsByUnit(Placebos(work)) : null);

        Matrix[] predictions = Array.ConvertAll(before, estimate => estimate.Fit.Predictions);
        Matrix[] reconciled = Reconcile(before[0].Grid, predictions, work);
        after = Vec.Of(names.Length, s => new Estimate(
            before[s].Method,
            before[s].Panel,
            before[s].Fit with
            {
                Predictions = reconciled[s],
            }
        ));
    }

    /// <summary>
    /// The estimates whose counterfactuals add up, by series. For their intervals, use <see cref="Infer"/>.
    /// </summary>
    public IReadOnlyDictionary<string, Estimate> Reconciled => names.Zip(after).ToDictionary();

    /// <summary>Each series' own estimate.</summary>
    public IReadOnlyDictionary<string, Estimate> Unreconciled => names.Zip(before).ToDictionary();

    /// <summary>
    /// Intervals that cohere: the series of the sums get the same placebos, and each placebo is reconciled before its
    /// effects are taken. Each part has its own scale, and in levels a total's placebos are the sums of its parts'. A
    /// series that is in no sum gets the interval that it would get alone.
    /// </summary>
    public IReadOnlyDictionary<string, InferenceResult> Infer(
        RandomizationTest test,
        double alpha = 0.05,
        IProgress<ProgressStep>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Stats.CheckAlpha(alpha);
        Setting.Check(test);
        Estimate first = after[0];
        test.CheckDesign(first.Method, first.Grid);
        var work = new Work(progress, cancellation);

        Matrix[] PredictCoherently(Grid[] series, Work inner) => Reconcile(series[0], Predict(series, inner), inner);
        PlaceboDraws? shared =
            reconciler.Hierarchy.Constraints.Count == 0
                ? null
                : new PlaceboDraws(
                    after,
                    new PlaceboPlan(first.Grid, test),
                    PredictCoherently,
                    new Coherence(CoherentSteps, Sums),
                    work
                );
        InferenceResult ResultOf(int s) =>
            IsInSum(s)
                ? new PlaceboIntervals(shared!, s, alpha).Result([])
                : new PlaceboIntervals(PlaceboDraws.Of(InOwnOrder(after[s]), test, work), 0, alpha).Result([]);
        return names.Index().ToDictionary(series => series.Item, series => ResultOf(series.Index));
    }

    /// <summary>
    /// For each constraint, how far the unreconciled counterfactuals of the treated cells are from it, on the original
    /// scale.
    /// </summary>
    public Table Incoherence()
    {
        Hierarchy hierarchy = reconciler.Hierarchy;
        double[] Levels(Cell cell) =>
            Array.ConvertAll(before, series =>
                reconciler.Transform.Inverse(series.Fit.Predictions[cell.Unit, cell.Period])
            );
        double[][] cells = [.. before[0].Grid.TreatedCells().Select(Levels)];
        object?[] Row(int constraint)
        {
            var checks = Array.ConvertAll(cells, levels => hierarchy.Check(constraint, levels));
            double[] relative = Stats.Observed(checks.Select(check => Math.Abs(check.Gap) / check.Size));
            double gap = Stats.Rms(checks.Select(check => check.Gap));
            return [hierarchy.Describe(constraint), gap, Stats.Rms(relative), relative.DefaultIfEmpty().Max()];
        }
        return Table.Of(
            "incoherence",
            "constraint,rms_gap,rms_relative_gap,largest_relative_gap",
            Vec.Range(hierarchy.Constraints.Count),
            Row
        );
    }

    /// <summary>For each series, its effect before and after, and how far its treated cells moved.</summary>
    public Table Movement()
    {
        object?[] Row(int s)
        {
            Matrix moves = after[s].Fit.Predictions.Minus(before[s].Fit.Predictions);
            double typicalMove = Stats.Rms(before[s].Grid.TreatedCells().Select(cell => moves[cell.Unit, cell.Period]));
            return [names[s], before[s].Att, after[s].Att, typicalMove];
        }
        return Table.Of("reconciliation", "group,att_unreconciled,att,rms_move", Vec.Range(names.Length), Row);
    }

    /// <summary>
    /// For each placebo experiment on the controls, the angle at the reconciled forecast, its distance from the base
    /// forecast (b/a) and its error (c/a), both relative to the base forecast's error. Weights from placebo errors come
    /// from these same experiments.
    /// </summary>
    public Table PlaceboGeometry(IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        double[] Solved(PlaceboCell cell) => solve(cell.Forecast) ?? throw Reconciler.Failure("a placebo cell");
        object?[] Row(IGrouping<int, PlaceboCell> run)
        {
            double[] forecast = [.. run.SelectMany(cell => cell.Forecast)];
            double[] truth = [.. run.SelectMany(cell => cell.Truth)];
            var triangle = ErrorTriangle.Of(forecast, [.. run.SelectMany(Solved)], truth);
            return [run.Key + 1, triangle.Angle, triangle.B / triangle.A, triangle.C / triangle.A];
        }
        var runs = Placebos(new Work(progress, cancellation)).GroupBy(cell => cell.Run);
        return new Table("reconciliation-placebos", ["run", "angle", "b_over_a", "c_over_a"], [.. runs.Select(Row)]);
    }

    /// <summary>
    /// Fits a series in its own canonical order, so that it gets the numbers that it would get alone.
    /// </summary>
    private static Estimate FitAlone(Method method, Panel panel, Work work)
    {
        int[] order = panel.Grid.CanonicalOrder();
        Counterfactual fit = method.Predict(panel.Grid.PickUnits(order), work);
        return new Estimate(method, panel, fit.PickUnits(Vec.InversePermutation(order)));
    }

    /// <summary>
    /// The same estimate in its own canonical order, which decides the placebos that it would get alone.
    /// </summary>
    private static Estimate InOwnOrder(Estimate estimate)
    {
        int[] order = estimate.Grid.CanonicalOrder();
        Counterfactual fit = estimate.Fit.PickUnits(order);
        return new Estimate(estimate.Method, estimate.Panel.With(estimate.Grid.PickUnits(order)), fit);
    }

    /// <summary>
    /// A step in the null must keep the series adding up: the same in logs, and the sum of the parts' in levels.
    /// </summary>
    private double[] CoherentSteps(double[] steps)
    {
        if (reconciler.Transform.IsLog && reconciler.Hierarchy.Constraints.Count > 0)
            return Vec.Filled(steps.Length, Stats.Median(steps));
        return Sums(steps);
    }

    private bool IsInSum(int series) =>
        reconciler.Hierarchy.Constraints.Any(terms => terms.Any(term => term.Series == series));

    /// <summary>Effects add up in levels only.</summary>
    private double[] Sums(double[] effects) =>
        reconciler.Transform.IsNone ? reconciler.Hierarchy.BottomUp(effects) : effects;

    private Matrix[] Predict(Grid[] grids, Work work) =>
        Vec.Of(grids.Length, s => before[s].Refit.PredictPlacebo(grids[s], work));

    private PlaceboCell[] Placebos(Work work)
    {
        if (placebos is not null)
            return placebos;

        Grid[][] bySeries = Array.ConvertAll(before, series =>
            ControlExperiments.Mirrored(series.Grid, PlaceboRuns, series.Method.Seed)
        );
        PlaceboCell[] CellsOf(int run)
        {
            Grid[] experiment = Array.ConvertAll(bySeries, runs => runs[run]);
            return [.. PlaceboCell.Of(run, experiment, Predict(experiment, work.Inner))];
        }
        placebos = [.. work.Map(PlaceboRuns, CellsOf, "placebo errors").SelectMany(cells => cells)];
        return placebos;
    }

    /// <summary>A cell that some series cannot predict has no reconciled value in any.</summary>
    private Matrix[] Reconcile(Grid grid, Matrix[] predictions, Work work)
    {
        if (reconciler.Hierarchy.Constraints.Count == 0)
            return predictions;
        Matrix[] result = Array.ConvertAll(predictions, p => Matrix.Filled(p.Rows, p.Columns, double.NaN));
        void ReconcileUnit(int unit)
        {
            for (int t = 0; t < grid.PeriodCount; t++)
            {
                double[] values = Array.ConvertAll(predictions, series => series[unit, t]);
                if (!double.IsFinite(values.Sum()))
                    continue;
                double[]? solved = solve(values);
                if (solved is null && grid.Treated[unit][t])
                    throw Reconciler.Failure($"unit '{grid.Units[unit]}' in period {grid.Periods[t]}");
                for (int s = 0; s < solved?.Length; s++)
                    result[s][unit, t] = solved[s];
            }
        }
        int[] treated = grid.TreatedUnits();
        work.For(treated.Length, k => ReconcileUnit(treated[k]));
        return result;
    }
}
