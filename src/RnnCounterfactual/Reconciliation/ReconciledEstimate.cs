namespace RnnCounterfactual;

/// <summary>One method's estimates for every series of a hierarchy, before and after reconciliation.</summary>
public sealed class ReconciledEstimate
{
    private const int PlaceboRuns = 20;

    private readonly Reconciler reconciler;
    private readonly string[] names;
    private readonly Estimate[] before;
    private readonly Estimate[] after;
    private readonly Func<double[], double[]?> solve;
    private PlaceboCell[]? placebos;

    internal ReconciledEstimate(Reconciler reconciler, Method method, Panel[] panels, Work work)
    {
        SettingAttribute.Check(method);
        (this.reconciler, names) = (reconciler, [.. reconciler.Hierarchy.Series]);
        before = work.Map(panels.Length, s => SeriesPanels.Named(names[s], () =>
        {
            // Each series is fitted in its own canonical order, and so gets the numbers that it would get alone.
            int[] order = panels[s].Grid.CanonicalOrder();
            Counterfactual fit = method.Predict(panels[s].Grid.PickUnits(order), work.Inner);
            return new Estimate(method, panels[s], fit with { Predictions = fit.Predictions.PickRows([.. Vec.Range(order.Length).OrderBy(k => order[k])]) });
        }), "series");
        solve = reconciler.Solver(reconciler.NeedsErrors ? PlaceboCell.Errors(Placebos(work), names.Length) : null);
        Matrix[] reconciled = Reconcile(panels[0].Grid, Array.ConvertAll(before, e => e.Fit.Predictions), treatedOnly: false, work);
        after = Vec.Of(names.Length, s => new Estimate(method, panels[s], before[s].Fit with { Predictions = reconciled[s] }));
    }

    /// <summary>The estimates whose counterfactuals add up, by series. For their intervals, use <see cref="Infer"/>.</summary>
    public IReadOnlyDictionary<string, Estimate> Reconciled => names.Zip(after).ToDictionary();

    /// <summary>Each series' own estimate.</summary>
    public IReadOnlyDictionary<string, Estimate> Unreconciled => names.Zip(before).ToDictionary();

    /// <summary>Intervals that cohere: every series gets the same placebos, and each placebo is reconciled before its effects are taken.</summary>
    public IReadOnlyDictionary<string, InferenceResult> Infer(RandomizationTest test, double alpha = 0.05, IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default)
    {
        Stats.CheckAlpha(alpha);
        SettingAttribute.Check(test);
        Grid grid = after[0].Panel.Grid;
        test.CheckDesign(after[0].Method, after[0].Layout.Slots.Length, grid.Units.Length - after[0].Layout.Slots.Length);
        // A step in the null must keep the series adding up: the same in logs, and the sum of the parts' in levels.
        double[] Coherent(double[] steps) => ReferenceEquals(reconciler.Transform, Transform.Log) && reconciler.Hierarchy.Constraints.Count > 0
            ? Vec.Of(steps.Length, _ => Stats.Median(steps)) : ReferenceEquals(reconciler.Transform, Transform.None) ? reconciler.Hierarchy.BottomUp(steps) : steps;
        var plan = new PlaceboPlan(grid, after[0].Layout.Slots, test);
        // A lone placebo unit is scaled by its fit before adoption, which must then be reconciled as the real one is.
        var draws = new PlaceboDraws(after, plan, (grids, work) => Reconcile(grids[0], Predict(grids, work), treatedOnly: !plan.IsScaled, work), Coherent, new Work(progress, cancellation));
        return names.Index().ToDictionary(s => s.Item, s => draws.Result(test.Name, s.Index, alpha, []));
    }

    /// <summary>For each constraint, how far the unreconciled counterfactuals of the treated cells are from it, on the original scale.</summary>
    public Table Incoherence()
    {
        Grid grid = before[0].Panel.Grid;
        double[][] cells = [.. before[0].TreatedUnitCells().Where(c => grid.Treated[c.Unit][c.Period])
            .Select(c => Array.ConvertAll(before, e => reconciler.Transform.Inverse(e.Fit.Predictions[c.Unit, c.Period])))];
        return Table.Of("incoherence", "constraint,rms_gap,rms_relative_gap,largest_relative_gap", Vec.Range(reconciler.Hierarchy.Constraints.Count), c =>
        {
            var checks = Array.ConvertAll(cells, values => reconciler.Hierarchy.Check(c, values));
            double[] relative = Stats.Observed(checks.Select(k => Math.Abs(k.Gap) / k.Size));
            return [reconciler.Hierarchy.Describe(c), Stats.Rms(checks.Select(k => k.Gap)), Stats.Rms(relative), relative.DefaultIfEmpty().Max()];
        });
    }

    /// <summary>For each series, its effect before and after, and how far its treated cells moved.</summary>
    public Table Movement() => Table.Of("reconciliation", "group,att_unreconciled,att,rms_move", Vec.Range(names.Length), s =>
    [
        names[s], before[s].Att, after[s].Att,
        Stats.Rms(before[s].TreatedUnitCells().Where(c => before[s].Panel.Grid.Treated[c.Unit][c.Period]).Select(c => after[s].Fit.Predictions[c.Unit, c.Period] - before[s].Fit.Predictions[c.Unit, c.Period])),
    ]);

    /// <summary>
    /// For each placebo experiment on the controls, the angle at the reconciled forecast, its distance from the base forecast (b/a)
    /// and its error (c/a), both relative to the base forecast's error. Weights from placebo errors come from these same experiments.
    /// </summary>
    public Table PlaceboGeometry(IProgress<ProgressStep>? progress = null, CancellationToken cancellation = default) => new("reconciliation-placebos", ["run", "angle", "b_over_a", "c_over_a"],
        [.. Placebos(new Work(progress, cancellation)).GroupBy(c => c.Run).Select(run =>
        {
            var triangle = Triangle.Of([.. run.SelectMany(c => c.Forecast)], [.. run.SelectMany(c => solve(c.Forecast) ?? throw Reconciler.Failure("a placebo cell"))], [.. run.SelectMany(c => c.Truth)]);
            return (object?[])[run.Key + 1, triangle.Angle, triangle.B / triangle.A, triangle.C / triangle.A];
        })]);

    private Matrix[] Predict(Grid[] grids, Work work) => Vec.Of(grids.Length, s => before[s].Refit.PredictPlacebo(grids[s], work));

    private PlaceboCell[] Placebos(Work work)
    {
        Grid[][] bySeries = placebos is not null ? [] : Array.ConvertAll(before, e => new Backtest { Runs = PlaceboRuns, Seed = e.Method.Seed }.Experiments(e.Panel.Grid, [e.Method]));
        return placebos ??= [.. work.Map(PlaceboRuns, run =>
        {
            Grid[] experiment = Array.ConvertAll(bySeries, runs => runs[run]);
            return PlaceboCell.Of(run, experiment, Predict(experiment, work.Inner)).ToArray();
        }, "placebo errors").SelectMany(c => c)];
    }

    /// <summary>A cell that some series cannot predict has no reconciled value in any.</summary>
    private Matrix[] Reconcile(Grid grid, Matrix[] predictions, bool treatedOnly, Work work)
    {
        if (reconciler.Hierarchy.Constraints.Count == 0)
            return predictions;
        Matrix[] result = Array.ConvertAll(predictions, p => Matrix.Filled(p.Rows, p.Columns, double.NaN));
        work.Map(grid.Units.Length, i =>
        {
            for (int adoption = grid.Adoption(i), t = treatedOnly ? adoption : 0; t < grid.Periods.Length && adoption < grid.Periods.Length; t++)
            {
                double[] values = Array.ConvertAll(predictions, p => p[i, t]);
                double[]? solved = !double.IsFinite(values.Sum()) ? null
                    : solve(values) ?? (grid.Treated[i][t] ? throw Reconciler.Failure($"unit '{grid.Units[i]}' in period {grid.Periods[t]}") : null);
                for (int s = 0; s < solved?.Length; s++)
                    result[s][i, t] = solved[s];
            }
            return i;
        });
        return result;
    }
}
