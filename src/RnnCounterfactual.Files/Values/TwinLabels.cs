using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Values;

/// <summary>Finds labels that count as two units, and are probably one unit that was misspelt or renamed.</summary>
internal static class TwinLabels
{
    public static List<string> Warnings(CellIndex index)
    {
        List<string> twins = [];
        Dictionary<string, string> byLetters = new(StringComparer.OrdinalIgnoreCase);
        foreach (string unit in index.Units.Where(unit => !Wording.IsDigits(unit)))
        {
            if (!byLetters.TryAdd(unit, unit))
                twins.Add(Pair(byLetters[unit], unit));
        }
        if (index.UnitOf.Length != index.Units.Length * index.Periods.Length)
            twins = [.. twins.Union(Complements(index))];
        twins.Sort(StringComparer.Ordinal);
        return twins.Count == 0
            ? []
            :
            [
                "These labels count as different units, but differ only in case or fill exactly each other's "
                    + $"missing periods: {Wording.List(twins, 5)}. If they are one unit, spell them alike.",
            ];
    }

    /// <summary>
    /// A warning if a column's values count as different, and differ only in case, accents or punctuation.
    /// </summary>
    public static IEnumerable<string> InColumn(string column, IEnumerable<string> values)
    {
        static string Letters(string text) => string.Concat(Accents.Folded(text).Where(char.IsLetterOrDigit));
        string[] twins =
        [
            .. from spellings in values.Distinct().Order(StringComparer.Ordinal).GroupBy(Letters)
            where spellings.Count() > 1 && spellings.Key.Any(char.IsLetter)
            select Pair(spellings.First(), spellings.Last()),
        ];
        if (twins.Length > 0)
            yield return $"These values of '{column}' count as different, but look alike: {Wording.List(twins, 5)}. "
                + "If they are one, spell them alike.";
    }

    private static string Pair(string a, string b) =>
        string.CompareOrdinal(a, b) < 0 ? $"'{a}' and '{b}'" : $"'{b}' and '{a}'";

    /// <summary>Where many units share a pattern of rows, as in a rotating panel, a complement means nothing.</summary>
    private static IEnumerable<string> Complements(CellIndex index)
    {
        char[][] present = Vec.Of(index.Units.Length, _ => new string('0', index.Periods.Length).ToCharArray());
        for (int r = 0; r < index.UnitOf.Length; r++)
            present[index.UnitOf[r]][index.PeriodOf[r]] = '1';
        var byPattern = Vec.Range(present.Length).GroupBy(unit => new string(present[unit]), unit => index.Units[unit]);
        var alone = byPattern
            .Where(units => units.Count() == 1)
            .ToDictionary(units => units.Key, units => units.Single());

        // Numbers are seldom misspelt, and among many with gaps some pair is bound to fit. But one may succeed another.
        static bool IsName(string unit) => !Wording.IsDigits(unit);
        static bool IsHandover(string pattern) =>
            pattern.Zip(pattern[1..]).Count(pair => pair.First != pair.Second) == 1;
        foreach (var (pattern, unit) in alone)
        {
            if (
                alone.TryGetValue(string.Concat(pattern.Select(c => c == '1' ? '0' : '1')), out string? other)
                && (IsName(unit) || IsHandover(pattern))
            )
                yield return Pair(unit, other);
        }
    }
}
