using System.Globalization;

namespace RnnCounterfactual;

/// <summary>Wording shared by messages and outputs. Nothing here depends on the system's locale.</summary>
internal static class Text
{
    public static string Exact(object? cell) => cell switch
    {
        double d => double.IsFinite(d) ? (d == 0 ? 0 : d).ToString("R", CultureInfo.InvariantCulture) : "",
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>A number to four significant digits, for people.</summary>
    public static string Short(double x) => x switch
    {
        double.NaN => "",
        double.PositiveInfinity => "+inf",
        double.NegativeInfinity => "-inf",
        0 => "0",
        _ => x.ToString(Math.Abs(x) is >= 1e4 and < 1e12 ? "F0" : "G4", CultureInfo.InvariantCulture),
    };

    /// <summary>A table cell for people. Control characters become spaces, so that no label can break a line or steer a terminal.</summary>
    public static string Cell(object? cell) => cell is double d ? Short(d) : Plain(Exact(cell));

    public static string Plain(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    public static string Percent(double share) => (100 * share).ToString("0.#", CultureInfo.InvariantCulture) + "%";

    public static string Count(long n, string noun) => string.Create(CultureInfo.InvariantCulture, $"{n:N0} {noun}{(n == 1 ? "" : "s")}");

    public static string List(IEnumerable<string> items, int most = 30)
    {
        string[] all = [.. items];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    /// <summary>Says that a name is not among the known ones, and offers the nearest.</summary>
    public static string Unknown(string kind, string name, IEnumerable<string> known)
    {
        string[] all = [.. known];
        string? nearest = all.MinBy(k => Distance(k, name));
        bool close = nearest is not null && Distance(nearest, name) <= Math.Max(1, name.Length / 2);
        return $"There is no {kind} '{name}'.{(close ? $" Did you mean '{nearest}'?" : "")} Available: {List(all, 20)}.";
    }

    /// <summary>"TwoWay" becomes "two-way".</summary>
    public static string Kebab(string name) =>
        string.Concat(name.Select((c, i) => i > 0 && char.IsUpper(c) ? "-" + c : c.ToString())).ToLowerInvariant();

    /// <summary>Orders labels as people do: whole numbers by value, then text.</summary>
    public static IEnumerable<T> InLabelOrder<T>(this IEnumerable<T> items, Func<T, string> label) =>
        items.OrderBy(x => label(x).All(char.IsAsciiDigit) ? label(x).Length : int.MaxValue).ThenBy(label, StringComparer.Ordinal);

    private static int Distance(string a, string b)
    {
        (a, b) = (a[..Math.Min(a.Length, 100)].ToUpperInvariant(), b[..Math.Min(b.Length, 100)].ToUpperInvariant());
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (a[i - 1] == b[j - 1] ? 0 : 1)));
        }
        return row[^1];
    }
}
