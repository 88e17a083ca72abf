using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Files.Periods;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Reads a dose. Its effects may last, so an excluded period loses its outcomes and keeps its doses: a unit that was dosed
/// only then is no control afterwards.
/// </summary>
internal static class DoseColumn
{
    /// <summary>Some rows, with those of the excluded periods between them.</summary>
    public static int[] WithExcludedPeriods(TimeColumn time, int[] rows)
    {
        if (rows.Length == 0)
            return rows;
        var (first, last) = (rows.Min(row => time.OfRow(row).Start), rows.Max(row => time.OfRow(row).Start));
        return time.RowsIn(period => period.Start >= first && period.Start <= last);
    }

    /// <summary>The outcomes by row. Those of the excluded periods are not read.</summary>
    public static double[] Outcomes(Sheet sheet, string column, CellIndex index, ExcludedPeriods excluded)
    {
        bool[] isExcluded = Excluded(index, excluded);
        int[] kept = Vec.Where(sheet.RowCount, row => !isExcluded[index.PeriodOf[row]]);
        if (kept.Length == sheet.RowCount)
            return sheet.Numbers(column);
        double[] outcomes = Vec.Filled(sheet.RowCount, double.NaN);
        foreach (var (row, outcome) in kept.Zip(sheet.Pick(kept).Numbers(column)))
            outcomes[row] = outcome;
        return outcomes;
    }

    public static Panel Add(
        Panel panel,
        Sheet sheet,
        PanelColumns columns,
        CellValues cells,
        CellIndex index,
        ExcludedPeriods excluded
    )
    {
        string name = sheet.Header(columns.Dose!);
        Matrix doses = cells.Means(sheet.Numbers(columns.Dose!));
        if (columns.From is not null)
            doses = From(panel.Grid.Adoption(unit: 0), doses, name, index);

        // An excluded period without a row must not count as zero either.
        bool[] isExcluded = Excluded(index, excluded);
        Matrix outcomes = panel.Grid.Outcomes.ScaleColumns(Array.ConvertAll(isExcluded, left => left ? double.NaN : 1));
        return panel.With(panel.Grid with { Outcomes = outcomes }).WithDose(name, doses.ToArray());
    }

    private static bool[] Excluded(CellIndex index, ExcludedPeriods excluded) =>
        Vec.Of(index.Periods.Length, t => excluded.Has(index.Calendar.ExtentOf(t)));

    /// <summary>Each unit's one dose from a date on, and none before it.</summary>
    private static Matrix From(int first, Matrix doses, string name, CellIndex index)
    {
        const double Rounding = 1e-9;
        InputException.Unless(
            first > 0,
            $"The dose '{name}' starts by the first period, {index.Periods[0]}, so there is no earlier one to compare with.",
            "from"
        );
        double DoseOf(int unit)
        {
            double[] own = Stats.Observed(doses.Row(unit));
            InputException.Unless(
                own.Length == 0 || own.Max() - own.Min() <= Rounding * Math.Abs(own[0]),
                $"With the setting 'from', each unit has one dose, but '{name}' changes for unit '{index.Units[unit]}'. "
                    + "If the column holds each period's dose, drop the setting 'from'."
            );
            return own.FirstOrDefault(double.NaN);
        }
        double[] byUnit = Vec.Of(doses.Rows, DoseOf);
        return Matrix.Of(doses.Rows, doses.Columns, (unit, t) =>
            t < first && !double.IsNaN(byUnit[unit]) ? 0 : byUnit[unit]
        );
    }
}
