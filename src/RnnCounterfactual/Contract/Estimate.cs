using RnnCounterfactual.Adjustment;
using RnnCounterfactual.Contract;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>A method's counterfactual set against the observed outcomes.</summary>
public sealed class Estimate
{
    private readonly Lazy<LeadLayout> leads;

    internal Estimate(Method method, Panel panel, Counterfactual fit)
    {
        Grid grid = panel.Grid;
        Matrix predictions = fit.Predictions;
        InputException.Unless(
            predictions.Rows == grid.UnitCount && predictions.Columns == grid.PeriodCount,
            $"{method.Name} must predict {grid.UnitCount} units by {grid.PeriodCount} periods, and returned "
                + $"{predictions.Rows} by {predictions.Columns}."
        );

        Method = method;
        grid = fit.Shares is null ? grid : grid with { Shares = fit.Shares };
        Panel = grid.Shares is null ? panel : panel.With(grid);
        Fit = fit;
        Layout = new EffectLayout(grid, predictions);
        leads = new(() => new LeadLayout(grid, predictions));
        InputException.Unless(
            Layout.Entries.Count > 0,
            $"{method.Name} can predict no observed treated value of '{grid.OutcomeName}', for want of {Wanting}"
        );

        double[] values = Layout.Summarise(Gap);
        Effects = [.. Layout.Entries.Select((entry, k) => new Effect(entry.Kind, entry.Label, values[k], entry.Cells))];
        Warnings =
        [
            .. panel.Warnings,
            .. fit.Warnings,
            .. UnusedCells(),
            .. UnusedWeights(),
            .. method.UsesCovariates && grid.Covariates.Length > 0 ? CovariateChecks.Warnings(grid) : [],
        ];
    }

    /// <summary>The method, with its settings.</summary>
    public Method Method { get; }

    /// <summary>The panel that was fitted: the usable units, ordered by their data.</summary>
    public Panel Panel { get; }

    /// <summary>The labels of the units that are treated at some time, in the order of <see cref="Panel"/>.</summary>
    public IReadOnlyList<string> TreatedUnits => Grid.Units.Pick(Layout.TreatedUnits);

    /// <summary>The mean effect over the observed treated cells, under the panel's weights.</summary>
    public double Att => Effects[0].Value;

    /// <summary>The effects overall, by period, by time since adoption, by unit, and cumulated.</summary>
    public IReadOnlyList<Effect> Effects { get; }

    /// <summary>What was left out, filled in or approximated.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// The tables that explain the fit: weights, factors, a cross-validation curve, a training history.
    /// </summary>
    public IReadOnlyList<Table> Tables => Fit.Tables;

    /// <summary>The fit before adoption.</summary>
    public HistoryFit HistoryFit => new(Stats.Rms(Layout.TreatedUnits.SelectMany(GapsBefore)), Fit.Rolling is not null);

    /// <summary>The networks' correction by the controls' errors; null where none was made.</summary>
    public BiasCorrection? BiasCorrection =>
        Fit.Correction is { } applied ? new(-MeanOverTreatedCells(applied.Shifts), applied.EffectiveControls) : null;

    internal Counterfactual Fit { get; }

    internal EffectLayout Layout { get; }

    internal LeadLayout Leads => leads.Value;

    internal Grid Grid => Panel.Grid;

    internal int ControlCount => Grid.UnitCount - Layout.TreatedUnits.Length;

    /// <summary>What a treated cell without a prediction lacks.</summary>
    private string Wanting =>
        Grid.Dose is not null ? "an unchanged unit with the same first dose, or after a crossing of that dose."
        : Grid.Eligibility is not null
            ? "an ineligible unit in the same place, or of an untreated place with both groups, that is seen then and before adoption."
        : "an untreated unit that is seen in that period and in an earlier one, or of a covariate.";

    /// <summary>The method for placebo fits.</summary>
    internal Method Refit => Fit.Refit ?? Method;

    /// <summary>
    /// A treated unit's predicted untreated outcome, for every period. See also <see cref="HistoryFit"/>.
    /// </summary>
    public double[] Counterfactual(string unit)
    {
        int row = Panel.IndexOf(unit);
        InputException.Unless(
            !Grid.IsControl(row),
            $"The unit '{unit}' is never treated, so it has no counterfactual."
        );
        return Vec.Of(Grid.PeriodCount, period => Shown(row, period));
    }

    /// <summary>
    /// The donors' weights in a method that has any, the heaviest first, averaged over the treated units and horizons.
    /// </summary>
    public IReadOnlyList<DonorWeight> DonorWeights() => DonorWeight.In(Tables);

    /// <summary>One of <see cref="Tables"/>, by name.</summary>
    public Table Table(string name) =>
        Tables.FirstOrDefault(table => table.Name == name)
        ?? throw new InputException(Wording.Unknown("table", name, Tables.Select(table => table.Name)));

    /// <summary>Observed and counterfactual outcomes for every period of every treated unit.</summary>
    public Table CounterfactualTable()
    {
        const string Columns = "method,unit,time,treated,observed,counterfactual,effect";
        object?[] Row(Cell cell)
        {
            var (i, t) = cell;
            int treated = Grid.Treated[i][t] ? 1 : 0;
            return
            [
                Method.Name,
                Grid.Units[i],
                Grid.Periods[t].Label,
                treated,
                Grid.Outcomes[i, t],
                Shown(i, t),
                ShownGap(i, t),
            ];
        }
        return new Table("counterfactual", Columns.Split(','), TreatedUnitCells().Select(Row)) { IsRepeatable = true };
    }

    /// <summary>The method and its overall effect.</summary>
    public override string ToString() => $"{Method.Name}: ATT {Wording.Short(Att)}";

    /// <summary>Every period of every treated unit, as tables list them.</summary>
    internal IEnumerable<Cell> TreatedUnitCells() =>
        from unit in Layout.TreatedUnits.InLabelOrder(unit => Grid.Units[unit])
        from period in Enumerable.Range(0, Grid.PeriodCount)
        select new Cell(unit, period);

    /// <summary>What an estimator was fitted on.</summary>
    internal FitInput Input(Work work) => ((Estimator)Method).InputFrom(new UntreatedPanel(Grid), work);

    /// <summary>The mean of some values over the cells behind <see cref="Att"/>.</summary>
    internal double MeanOverTreatedCells(Matrix values) => MeanOverTreatedCells((unit, period) => values[unit, period]);

    /// <inheritdoc cref="MeanOverTreatedCells(Matrix)"/>
    internal double MeanOverTreatedCells(Func<int, int, double> value)
    {
        double sum = 0;
        double total = 0;
        foreach (var (unit, period) in Grid.TreatedCells())
        {
            if (!double.IsFinite(Gap(unit, period) + value(unit, period)))
                continue;
            sum += Grid.Share(unit, period) * value(unit, period);
            total += Grid.Share(unit, period);
        }
        return sum / total;
    }

    /// <summary>The prediction that users see: a rolling forecast before adoption, where the method has one.</summary>
    internal double Shown(int unit, int period)
    {
        double rolling = Fit.Rolling?.Value[unit, period] ?? double.NaN;
        return double.IsNaN(rolling) ? Fit.Predictions[unit, period] : rolling;
    }

    internal double ShownGap(int unit, int period) => Sign(unit) * (Grid.Outcomes[unit, period] - Shown(unit, period));

    /// <summary>A unit's gaps before adoption, as users see them.</summary>
    internal double[] GapsBefore(int unit) => Vec.Of(Grid.FirstWithheld(unit), period => ShownGap(unit, period));

    /// <summary>Observed less predicted, or the reverse for a unit whose dose fell.</summary>
    internal double Gap(int unit, int period) =>
        Sign(unit) * (Grid.Outcomes[unit, period] - Fit.Predictions[unit, period]);

    internal double[] Gaps(int unit) => Vec.Minus(Grid.Outcomes[unit], Fit.Predictions[unit]);

    /// <summary>Minus one for a unit whose dose fell, and otherwise one.</summary>
    internal double Sign(int unit) => Fit.Signs?[unit] ?? 1;

    private IEnumerable<string> UnusedWeights()
    {
        if (Grid.Weights is { } weights && !Method.FitsWithWeights)
            yield return $"The weights '{weights.Name}' enter the averages of the effects, and not the fit of "
                + $"{Method.Name}.";
    }

    private IEnumerable<string> UnusedCells()
    {
        Cell[] treated = [.. Grid.TreatedCells()];
        int observed = treated.Count(cell => Grid.IsObserved(cell.Unit, cell.Period));
        int unpredicted = observed - Effects[0].Cells;
        if (observed < treated.Length)
        {
            yield return $"Of {Wording.Count(treated.Length, "treated unit-period")}, {treated.Length - observed} have no "
                + "observed outcome and enter no effect.";
        }
        if (unpredicted > 0)
        {
            yield return $"Left out {Wording.Count(unpredicted, "treated observation")} with no prediction, for want of {Wanting}";
        }
    }
}
