using RnnCounterfactual.Estimators;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>
/// De Chaisemartin and D'Haultfoeuille (2024), for doses and for treatments that switch on and off. A unit's change since
/// its first switch is set against that of units with the same first dose that have not switched yet. Effects are those
/// of a rise, so the gap of a unit whose dose falls counts with the other sign.
/// </summary>
public sealed record DeChaisemartin : Method
{
    /// <inheritdoc/>
    public override string Name => "de-chaisemartin";

    internal override int Revision => 1;

    internal override bool UsesCovariates => true;

    internal override bool FitsWithWeights => true;

    internal override bool ScalesLinearly => true;

    internal override bool TakesDose => true;

    internal override bool NeedsAnalyticErrors(Grid grid) => true;

    internal override string? Unfit(Panel panel) =>
        panel.IsSeries ? $"{Name} needs a panel."
        : panel.Anticipation > 0 ? $"{Name} does not take the setting 'anticipation'. Its placebos show any."
        : Impute is not null ? $"{Name} leaves gaps out, and does not take the setting 'impute'."
        : panel.Grid.Dose is { } dose && !Array.Exists(panel.Grid.Treated, schedule => !schedule[1]) ? NoControls(dose)
        : null;

    internal override Panel Recast(Panel panel) =>
        panel.Grid.Dose is null ? panel.WithDose("the treatment", panel.Grid.Treatment().ToArray()) : panel;

    internal override Counterfactual Predict(Grid grid, Work work)
    {
        var switches = new Switches(grid);
        var predictions = Matrix.Filled(grid.UnitCount, grid.PeriodCount, double.NaN);
        void Predict(Cohort cohort, int period)
        {
            if (switches.Compare(cohort.Units, period) is not { } comparison)
                return;
            foreach (SwitchBlock block in comparison.Blocks)
            {
                double usual = comparison.Mean(block.Controls);
                foreach (int unit in block.Switchers)
                    predictions[unit, period] = comparison.Expected(unit) + usual;
            }
        }
        foreach (Cohort cohort in new UntreatedPanel(grid).Cohorts)
            work.For(grid.PeriodCount, period => Predict(cohort, period));

        InputException.Unless(
            grid.TreatedCells().Any(cell => !double.IsNaN(predictions[cell.Unit, cell.Period])),
            NoControls(grid.Dose!)
        );
        int crossing = Vec.Range(grid.UnitCount).Count(unit => switches.End(unit) < grid.PeriodCount);
        var fit = new Counterfactual(predictions)
        {
            Signs = Vec.Of(grid.UnitCount, switches.Sign),
            Warnings = switches.Warnings,
        };
        return fit.Noting(
            crossing > 0
                ? $"{Wording.Count(crossing, "unit")} went both above and below their first dose, and are left out from then on."
                : null
        );
    }

    private string NoControls(Variable dose) =>
        $"{Name} compares units that start at the same dose, and no unit whose dose changes shares its first value of '{dose.Name}' "
        + "with one that has not changed yet. Round the doses into a few bins.";
}
