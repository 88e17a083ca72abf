using System.Text.RegularExpressions;

namespace RnnCounterfactual.Panels;

/// <summary>Tells a column of logs by its name, since its values could be anything.</summary>
internal static partial class LogNames
{
    /// <summary>True for log_wage, ln(gdp), logGDP, l_homicide, lemp and sales_log; false for logins and loans.</summary>
    public static bool Suggests(string name) =>
        AsAWord().IsMatch(name) || AsAPrefix().IsMatch(name) || WithABase().IsMatch(name);

    /// <summary>The base of the log that a name suggests: 10 for log10_sales, 2 for log2(x), and otherwise e; null if none.</summary>
    public static double? Base(string name) =>
        WithABase().Match(name) is { Success: true } named ? (named.Groups[1].Value == "2" ? 2 : 10)
        : Suggests(name) ? Math.E
        : null;

    [GeneratedRegex(@"(?<![a-z])(?:log|lg)_?(10|2)(?![0-9])", RegexOptions.IgnoreCase)]
    private static partial Regex WithABase();

    [GeneratedRegex(@"(?<![a-z])(log|ln|logged)(?![a-z]|[_ -]?(ins?|ons?|outs?)\b)|^l[_.]", RegexOptions.IgnoreCase)]
    private static partial Regex AsAWord();

    [GeneratedRegex(
        @"^(log|ln)[A-Z][A-Za-z]{2}|^ln[a-z]|^(log|l)(emp|wage|earn|inc(ome)?$|gdp|rgdp|pop|price|sales|rev(enue)?$|y$)"
    )]
    private static partial Regex AsAPrefix();
}
