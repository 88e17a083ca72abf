using System.Runtime.CompilerServices;
using RnnCounterfactual.Files.Cells;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>Reads the units' clusters, and finds columns that look like clusters that were not named.</summary>
internal static class ClusterColumn
{
    private const int MostSuggested = 3;

    /// <summary>Each unit's label in a column, whose role is "cluster" or "subgroup".</summary>
    public static Dictionary<string, string> Read(Sheet sheet, string column, string role, CellIndex index)
    {
        int position = sheet.Column(column);
        var (labels, conflict) = ByUnit(sheet.Columns[position], index);
        if (conflict is { } row)
        {
            int unit = index.UnitOf[row];
            throw sheet.Fault(
                row,
                position,
                $"unit '{index.Units[unit]}' is also in the {role} '{labels[unit]}'. A unit must stay in one {role}."
            );
        }
        string[] without = index.Units.Pick(Vec.Where(labels.Length, unit => labels[unit] is null));
        InputException.Unless(
            without.Length == 0,
            $"{sheet.Name}: the {role} '{sheet.Headers[position]}' is missing for "
                + $"{Wording.List(without, 10)}. Fill it in, or exclude those units."
        );
        return index.Units.Zip(labels.OfType<string>()).ToDictionary();
    }

    public static bool IsByUnit(Sheet sheet, string column, CellIndex index) =>
        ByUnit(sheet.Columns[sheet.Column(column)], index).Conflict is null;

    /// <summary>
    /// The panel, with a warning that names the unused columns by whose groups the treatment seems to have been
    /// assigned.
    /// </summary>
    public static Panel WithSuggestions(Panel panel, Sheet sheet, IEnumerable<int> unused, CellIndex index)
    {
        string[] names =
        [
            .. unused
                .Where(column => LooksLikeClusters(sheet, column, index, panel.Grid))
                .Select(column => sheet.Headers[column]),
        ];
        if (names.Length == 0)
            return panel;

        string warning =
            "Adoption is the same within each group of "
            + $"{Wording.List(names.Select(name => $"'{name}'"), MostSuggested)}. "
            + "If the policy was set for whole groups, intervals that take the units as independent are too narrow: "
            + $"use the setting 'cluster' = {names[0]}.";
        return panel.With(panel.Grid with { LikelyCluster = names[0] }, warning);
    }

    private static bool LooksLikeClusters(Sheet sheet, int column, CellIndex index, Grid grid)
    {
        // Most unused columns change within the first few units, and need not be read whole.
        const int FirstRows = 1000;
        if (
            ByUnit(sheet.Columns[column].Pick(Vec.Range(Math.Min(FirstRows, sheet.RowCount))), index).Conflict
            is not null
        )
            return false;
        var (labels, conflict) = ByUnit(sheet.Columns[column], index);
        if (conflict is not null || labels.Contains(null))
            return false;

        int[][] groups = Vec.Groups(labels!);
        bool adoptTogether = groups.All(units =>
            Array.TrueForAll(units, unit => grid.Adoption(unit) == grid.Adoption(units[0]))
        );

        // A column with one group for each date only restates the treatment, and a few ties among numbers are chance.
        bool saysMore = groups.Length > Vec.Range(grid.UnitCount).DistinctBy(grid.Adoption).Count();
        int treatedInCompany = groups
            .Where(units => units.Length > 1 && !grid.IsControl(units[0]))
            .Sum(units => units.Length);
        return adoptTogether && saysMore && 2 * treatedInCompany > grid.TreatedUnits().Length;
    }

    /// <summary>Each unit's text in a column, and the first row that contradicts an earlier one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (string?[] Labels, int? Conflict) ByUnit(CellColumn column, CellIndex index)
    {
        var (values, codes) = column.Coded;
        string?[] texts = Array.ConvertAll(values, cell => cell is null ? null : Sheet.TextOf(cell));
        string?[] labels = new string?[index.Units.Length];
        for (int row = 0; row < codes.Length; row++)
        {
            if (texts[codes[row]] is { } text && (labels[index.UnitOf[row]] ??= text) != text)
                return (labels, row);
        }
        return (labels, null);
    }
}
