using RnnCounterfactual.Panels;

namespace RnnCounterfactual;

/// <summary>Gives a panel the parts of a design that only some methods take. Any other method refuses it.</summary>
public static class PanelDesigns
{
    /// <summary>
    /// Adds what a count is in proportion to, such as the population, for the Poisson models. Where it is zero, the
    /// outcome counts as missing.
    /// </summary>
    public static Panel WithExposure(this Panel panel, string name, double[,] values)
    {
        var (grid, warnings) = Exposures.Apply(
            panel.Grid,
            name,
            Panel.Checked(name, values, panel.Units, panel.Periods)
        );
        return panel.With(grid, warnings);
    }

    /// <summary>
    /// Replaces the treatment by a dose, which may be any number. A unit counts as treated from its first change of dose.
    /// A missing dose between two equal ones is filled. Where any other is missing, the outcome counts as missing.
    /// </summary>
    public static Panel WithDose(this Panel panel, string name, double[,] values)
    {
        var (grid, warnings) = Doses.Apply(panel.Grid, name, Panel.Checked(name, values, panel.Units, panel.Periods));
        InputException.Unless(
            grid.TreatedUnits().Length > 0,
            $"'{name}' never changes within a unit, so there is no effect to estimate. "
                + "If it is the dose that each unit gets from some date on, give that date by the setting 'from'."
        );
        return panel.With(grid, warnings);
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
}
