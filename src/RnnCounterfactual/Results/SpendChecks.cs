using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Results;

/// <summary>Says where a total is not what a spend bought: all treated cells, in the outcome's own units.</summary>
internal static class SpendChecks
{
    public static IEnumerable<string> Warnings(Estimate estimate)
    {
        Panel panel = estimate.Panel;
        Grid grid = panel.Grid;
        int treated = grid.TreatedCells().Count();
        int counted = estimate.Effects[0].Cells;
        if (counted < treated || grid.LacksTreatedCells)
        {
            string which = grid.LacksTreatedCells
                ? "Some treated periods or units are left out of it"
                : $"It has {counted} of the {Wording.Count(treated, "treated unit-period")}";
            yield return $"The total covers only part of the treatment. {which}, so the return is too near zero unless the spend is that of this part alone.";
        }
        if (panel.LooksLogged)
            yield return $"'{panel.OutcomeName}' is named like a log. If it is one, the total and the return on spend are in log points, "
                + "and mean nothing: add the setting 'transform' = logged.";
        if ((grid.People ?? grid.Respondents) is not null)
            yield return "The total is over the treated people in the file, without their weights. "
                + "The return on spend holds only if the spend was for those people alone.";
        else if (grid.AveragesRows)
            yield return "The total adds up the cells' means, and not their rows. "
                + "For the return on a spend over all rows, use the setting 'aggregate' = sum.";
    }
}
