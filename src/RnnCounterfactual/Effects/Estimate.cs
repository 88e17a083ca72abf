namespace RnnCounterfactual;

/// <summary>A method's counterfactual set against the observed outcomes.</summary>
public sealed class Estimate
{
    internal Estimate(Method method, Panel panel, Counterfactual fit)
    {
        Grid grid = panel.Grid;
        InputException.Unless(fit.Predictions.Rows == grid.Units.Length && fit.Predictions.Columns == grid.Periods.Length,
            $"{method.Name} must predict {grid.Units.Length} units by {grid.Periods.Length} periods, and returned {fit.Predictions.Rows} by {fit.Predictions.Columns}.");
        (Method, Panel, Fit) = (method, panel, fit);
        Layout = new EffectLayout(grid, fit.Predictions);
        InputException.Unless(Layout.Entries.Count > 0, $"{method.Name} can predict no observed treated cell: no chain of untreated cells links the treated units to their treated periods.");
        Effects = [.. Layout.Entries.Zip(Layout.Summarise(grid.Outcomes, fit.Predictions, Layout.Slots), (e, value) => new Effect(e.Kind, e.Label, value, e.Cells))];

        int treated = grid.Treated.Sum(row => row.AsSpan().Count(true));
        int observed = Layout.Slots.Sum(i => Enumerable.Range(0, grid.Periods.Length).Count(t => grid.Treated[i][t] && !double.IsNaN(grid.Outcomes[i, t])));
        List<string> warnings = [.. panel.Warnings, .. fit.Warnings];
        if (observed < treated)
            warnings.Add($"Of {Text.Count(treated, "treated cell")}, {treated - observed} have no observed outcome and enter no effect.");
        if (Effects[0].Cells < observed)
            warnings.Add($"Left out {Text.Count(observed - Effects[0].Cells, "observed treated cell")} with no prediction, for want of an untreated unit in that period or of a covariate.");
        Warnings = warnings;
    }

    /// <summary>The method, with its settings.</summary>
    public Method Method { get; }

    /// <summary>The panel that was fitted: the usable units, ordered by their data.</summary>
    public Panel Panel { get; }

    /// <summary>The mean effect over the observed treated cells.</summary>
    public double Att => Effects[0].Value;

    /// <summary>The effects overall, by period, by time since adoption, by unit, and cumulated.</summary>
    public IReadOnlyList<Effect> Effects { get; }

    /// <summary>What was left out, filled in or approximated.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The tables that explain the fit: weights, factors, a cross-validation curve, a training history.</summary>
    public IReadOnlyList<Table> Tables => Fit.Tables;

    internal Counterfactual Fit { get; }

    internal EffectLayout Layout { get; }

    /// <summary>The method for placebo fits.</summary>
    internal Method Refit => Fit.Refit ?? Method;

    /// <summary>A treated unit's predicted untreated outcome, for every period.</summary>
    public double[] Counterfactual(string unit) => Panel.IndexOf(unit) is var i && Layout.Slots.Contains(i)
        ? Fit.Predictions.Row(i) : throw new InputException($"The unit '{unit}' is never treated, so it has no counterfactual.");

    /// <summary>One of <see cref="Tables"/>, by name.</summary>
    public Table Table(string name) =>
        Tables.FirstOrDefault(t => t.Name == name) ?? throw new InputException(Text.Unknown("table", name, Tables.Select(t => t.Name)));

    /// <summary>Observed and counterfactual outcomes for every period of every treated unit.</summary>
    public Table CounterfactualTable()
    {
        Grid g = Panel.Grid;
        return RnnCounterfactual.Table.Of("counterfactual", "method,unit,time,treated,observed,counterfactual,effect", TreatedUnitCells(), c =>
            [Method.Name, g.Units[c.Unit], g.Periods[c.Period].Label, g.Treated[c.Unit][c.Period] ? 1 : 0, g.Outcomes[c.Unit, c.Period], Fit.Predictions[c.Unit, c.Period], Gap(c.Unit, c.Period)]);
    }

    internal IEnumerable<(int Unit, int Period)> TreatedUnitCells() =>
        Layout.Slots.InLabelOrder(i => Panel.Grid.Units[i]).SelectMany(i => Enumerable.Range(0, Panel.Grid.Periods.Length).Select(t => (i, t)));

    internal double Gap(int unit, int period) => Panel.Grid.Outcomes[unit, period] - Fit.Predictions[unit, period];
}
