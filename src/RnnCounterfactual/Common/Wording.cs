using System.Globalization;

namespace RnnCounterfactual;

/// <summary>How the library words numbers and lists. Nothing here depends on the system's locale.</summary>
public static class Wording
{
    // Edit distance is quadratic, and nobody mistypes a longer name.
    private const int LongestCompared = 100;

    /// <summary>A table cell at full precision. A number that is not finite is empty.</summary>
    public static string Exact(object? cell) =>
        cell switch
        {
            0.0 => "0",
            double number => double.IsFinite(number) ? number.ToString("R", CultureInfo.InvariantCulture) : "",
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>A number to four significant digits, for people.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "It is the adjective.")]
    public static string Short(double x) =>
        x switch
        {
            double.NaN => "",
            double.PositiveInfinity => "+inf",
            double.NegativeInfinity => "-inf",
            0 => "0",
            _ => x.ToString(Math.Abs(x) is >= 1e4 and < 1e12 ? "F0" : "G4", CultureInfo.InvariantCulture),
        };

    /// <summary>A p-value to three decimals, or to four digits if it is smaller.</summary>
    public static string PValue(double p) => Short(p < 0.001 ? p : Math.Round(p, 3));

    /// <summary>A table cell for people.</summary>
    public static string Cell(object? cell) => cell is double number ? Short(number) : Plain(Exact(cell));

    /// <summary>Control characters become spaces, so that no label can break a line or steer a terminal.</summary>
    public static string Plain(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    /// <summary>0.125 becomes "12.5%".</summary>
    public static string Percent(double share) => (100 * share).ToString("0.#", CultureInfo.InvariantCulture) + "%";

    /// <summary>"1 unit", or "1,200 units".</summary>
    public static string Count(long n, string noun)
    {
        string plural = n == 1 ? "" : "s";
        return string.Create(CultureInfo.InvariantCulture, $"{n:N0} {noun}{plural}");
    }

    /// <summary>The first items with commas between them, and a count of the rest.</summary>
    public static string List(IEnumerable<string> items, int most = 30)
    {
        string[] all = [.. items];
        string rest = all.Length > most ? $" and {all.Length - most} more" : "";
        return string.Join(", ", all.Take(most)) + rest;
    }

    /// <summary>"a", "a and b", or "a, b and c".</summary>
    internal static string And(IEnumerable<string> items) =>
        items.ToArray() is [_, .., var last] all ? $"{string.Join(", ", all[..^1])} and {last}" : string.Concat(items);

    /// <summary>Says that a name is not among the known ones, and offers the nearest.</summary>
    public static string Unknown(string kind, string name, IEnumerable<string> known)
    {
        string[] all = [.. known];
        string offer = Nearest(name, all) is { } nearest ? $" Did you mean '{nearest}'?" : "";
        return $"There is no {kind} '{name}'.{offer} Available: {List(all, 20)}.";
    }

    /// <summary>The known name that a mistyped one most resembles; null if none is close.</summary>
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        string? nearest = known.MinBy(candidate => EditDistance(candidate, name));
        return nearest is not null && EditDistance(nearest, name) <= Math.Max(1, name.Length / 2) ? nearest : null;
    }

    /// <summary>"TwoWay" becomes "two-way".</summary>
    public static string Kebab(string name)
    {
        IEnumerable<string> letters = name.Select((c, i) => i > 0 && char.IsUpper(c) ? $"-{c}" : $"{c}");
        return string.Concat(letters).ToLowerInvariant();
    }

    /// <summary>Orders labels as people do: whole numbers by value, then text.</summary>
    public static IEnumerable<T> InLabelOrder<T>(this IEnumerable<T> items, Func<T, string> label)
    {
        int DigitCount(T item) => IsDigits(label(item)) ? label(item).Length : int.MaxValue;
        return items.OrderBy(DigitCount).ThenBy(label, StringComparer.Ordinal);
    }

    internal static bool IsDigits(string label)
    {
        int length = 0;
        while (length < label.Length && char.IsAsciiDigit(label[length]))
            length++;
        return length == label.Length;
    }

    /// <summary>Levenshtein's distance, ignoring case.</summary>
    private static int EditDistance(string a, string b)
    {
        a = a[..Math.Min(a.Length, LongestCompared)].ToUpperInvariant();
        b = b[..Math.Min(b.Length, LongestCompared)].ToUpperInvariant();
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int byInsertion = Math.Min(row[j], row[j - 1]) + 1;
                int bySubstitution = diagonal + (a[i - 1] == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(byInsertion, bySubstitution);
            }
        }
        return row[^1];
    }
}
