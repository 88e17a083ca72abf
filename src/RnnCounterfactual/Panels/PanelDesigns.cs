using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>Gives a panel the parts of a design that only some methods take. Any other method refuses it.</summary>
public static class PanelDesigns
{
    /// <summary>Adds what a count is in proportion to, such as the population, for the Poisson models.</summary>
    public static Panel WithExposure(this Panel panel, string name, double[,] values)
    {
        Matrix exposure = Panel.Checked(name, values, panel.Units, panel.Periods);
        RequireWhereObserved(panel.Grid, exposure, value => value > 0, $"The exposure '{name}'", "one above zero");
        return panel.With(panel.Grid with { Exposure = new Variable(name, exposure) });
    }

    /// <summary>
    /// Replaces the treatment by a dose, which may be any number. A unit counts as treated from its first change of dose.
    /// A period without an outcome may lack its dose, and then keeps the one before it.
    /// </summary>
    public static Panel WithDose(this Panel panel, string name, double[,] values)
    {
        Grid grid = panel.Grid;
        Matrix doses = Panel.Checked(name, values, panel.Units, panel.Periods);
        RequireWhereObserved(grid, doses, double.IsFinite, $"The dose '{name}'", "one");
        int absent = doses.Data.Count(double.IsNaN);
        for (int unit = 0; absent > 0 && unit < doses.Rows; unit++)
        {
            double last = doses.Row(unit).FirstOrDefault(double.IsFinite);
            foreach (ref double dose in doses[unit])
                dose = last = double.IsNaN(dose) ? last : dose;
        }

        void FromFirstChange(int unit, bool[] schedule)
        {
            for (int t = 0; t < schedule.Length; t++)
                schedule[t] = t > 0 && (schedule[t - 1] || doses[unit, t] != doses[unit, 0]);
        }
        bool[][] treated = Grid.Schedules(grid.UnitCount, grid.PeriodCount, FromFirstChange);
        Grid dosed = grid with
        {
            Dose = new Variable(name, doses),
            Treated = treated,
            UnseenTreated = null,
            LaterAdoptions = null,
        };
        InputException.Unless(
            dosed.TreatedUnits().Length > 0,
            $"'{name}' never changes within a unit, so there is no effect to estimate."
        );
        return panel.With(
            dosed,
            absent > 0
                ?
                [
                    $"Where '{name}' is missing, in {Wording.Count(absent, "unit-period")} without an outcome, it is taken to be unchanged.",
                ]
                : []
        );
    }

    /// <summary>
    /// Makes a triple difference, in which only the eligible units of an adopting place are treated. The panel's clusters
    /// are the places, so give those first.
    /// </summary>
    public static Panel WithEligibility(this Panel panel, string name, IReadOnlyDictionary<string, bool> byUnit)
    {
        Grid grid = Eligibility.Apply(panel.Grid, name, panel.ForEachUnit($"eligibility '{name}'", byUnit));
        grid.Eligibility!.RequireBothGroups(grid.Periods);
        if (grid.Clusters is null)
            return panel.With(
                grid,
                "No places are named, so the standard errors ignore any shock to a place's eligible units. Name them with the setting 'cluster'."
            );
        return grid.TreatedBlocks().Length > 1
            ? panel.With(grid)
            : panel.With(
                grid with
                {
                    Clusters = null,
                },
                "Only one place adopts, so the standard errors cannot be clustered by place. They are by unit, and too small if any shock hit that place's eligible units together."
            );
    }

    private static void RequireWhereObserved(
        Grid grid,
        Matrix values,
        Func<double, bool> isValid,
        string what,
        string need
    )
    {
        if (
            Vec.Where(values.Data.Length, k => !double.IsNaN(grid.Outcomes.Data[k]) && !isValid(values.Data[k]))
            is not [var cell, ..]
        )
            return;
        string value = double.IsNaN(values.Data[cell]) ? "missing" : Wording.Short(values.Data[cell]);
        throw new InputException($"{what} is {value} for {grid.Describe(cell)}. Every observed outcome needs {need}.");
    }
}
