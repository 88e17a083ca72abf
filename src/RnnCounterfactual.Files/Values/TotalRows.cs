using System.Text.RegularExpressions;
using RnnCounterfactual.Numerics;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Files.Values;

/// <summary>Finds units that are totals of the others. As donors they would carry the treated units' effects.</summary>
internal static partial class TotalRows
{
    // Published parts are rounded, so they add up to their total only roughly.
    private const double Rounding = 1e-3;

    // With fewer units or periods, a sum can match by chance.
    private const int FewestToCompare = 4;

    public static IEnumerable<string> Warnings(Grid grid)
    {
        double[] sums = new double[grid.PeriodCount];
        for (int unit = 0; unit < grid.UnitCount; unit++)
        {
            for (int t = 0; t < sums.Length; t++)
                sums[t] += grid.IsObserved(unit, t) ? grid.Outcomes[unit, t] : 0;
        }
        bool IsSumIn(int unit, int t) => Math.Abs(2 * grid.Outcomes[unit, t] - sums[t]) < Rounding * Math.Abs(sums[t]);
        bool IsSum(int unit) =>
            Math.Min(grid.UnitCount, grid.PeriodCount) >= FewestToCompare
            && IsSumIn(unit, 0)
            && Vec.Range(sums.Length).All(t => IsSumIn(unit, t));
        int[] totals = Vec.Where(grid.UnitCount, unit => IsNamedAsTotal(grid.Units[unit]) || IsSum(unit));
        if (totals.Length > 0)
        {
            yield return "These units look like totals of the others, and count as units: "
                + $"{Wording.List(grid.Units.Pick(totals).Order(StringComparer.Ordinal).Select(unit => $"'{unit}'"), 5)}. "
                + "If they are totals, leave them out with the setting 'exclude-units'.";
        }
    }

    private static bool IsNamedAsTotal(string label) => !Wording.IsDigits(label) && NameOfTotal().IsMatch(label);

    [GeneratedRegex(
        @"\b((sub)?total[es]?|totaal|totalt|sum|summe|(ins)?gesamt|ensemble|ogółem)\b|^(all( \w+)?|world|average)$|^(eu|ea)-?\d\d",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex NameOfTotal();
}
