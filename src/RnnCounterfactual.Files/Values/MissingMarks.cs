using System.Text.RegularExpressions;

namespace RnnCounterfactual.Files.Values;

/// <summary>The ways in which files spell a missing value.</summary>
internal static partial class MissingMarks
{
    private static readonly HashSet<string> Plain = new(
        [
            "NA",
            "N/A",
            "NaN",
            "NaT",
            "null",
            ".",
            "..",
            "...",
            "…",
            ":",
            "#N/A",
            "(D)",
            "(NA)",
            "(L)",
            "n.a.",
            "n.a",
            "<NA>",
            "\\N",
            "#NULL!",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    // These may be a category's name, and some agencies write a dash for zero. So they are missing only among numbers.
    private static readonly HashSet<string> AmongNumbers = new(
        [
            "-",
            "--",
            "---",
            "–",
            "—",
            "None",
            "missing",
            "n.d.",
            "nd",
            "k.A.",
            "x",
            "(X)",
            "(S)",
            "(NM)",
            "[x]",
            "[c]",
            "[z]",
            "*",
            "**",
            "?",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsMissing(object? cell) => cell is null || (cell is string text && Plain.Contains(text));

    /// <summary>Whether a text holds the place of a number that is not there.</summary>
    public static bool StandsForNumber(string text) =>
        Plain.Contains(text) || AmongNumbers.Contains(text) || WithReason().IsMatch(text);

    /// <summary>Eurostat's colon with a flag, and Stata's .a to .z.</summary>
    [GeneratedRegex(@"^(: ?@?[a-zA-Z]{1,3}|\.[a-z])$")]
    private static partial Regex WithReason();
}
