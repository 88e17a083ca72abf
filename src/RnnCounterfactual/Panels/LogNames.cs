using System.Text.RegularExpressions;

namespace RnnCounterfactual.Panels;

/// <summary>Tells a column of logs by its name, since its values could be anything.</summary>
internal static partial class LogNames
{
    /// <summary>True for log_wage, ln(gdp), logGDP, l_homicide, lemp and sales_log; false for logins and loans.</summary>
    public static bool Suggests(string name) => AsAWord().IsMatch(name) || AsAPrefix().IsMatch(name);

    [GeneratedRegex(@"(?<![a-z])(log|ln|logged)(?![a-z]|[_ -]?(ins?|ons?|outs?)\b)|^l[_.]", RegexOptions.IgnoreCase)]
    private static partial Regex AsAWord();

    [GeneratedRegex(
        @"^(log|ln)[A-Z][A-Za-z]{2}|^ln[a-z]|^(log|l)(emp|wage|earn|inc(ome)?$|gdp|rgdp|pop|price|sales|rev(enue)?$|y$)"
    )]
    private static partial Regex AsAPrefix();
}
