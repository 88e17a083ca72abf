using System.Globalization;
using System.Text.RegularExpressions;

namespace RnnCounterfactual.Files.Values;

/// <summary>A number as a table prints it.</summary>
/// <param name="Digits">The digits, with their sign and separators.</param>
/// <param name="Unit">The currency or percent sign, if any.</param>
/// <param name="Flag">The mark of a provisional or estimated value, or of a footnote, if any.</param>
internal sealed partial record NumberText(string Digits, string Unit, string Flag)
{
    public const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private const int Longest = 400;
    private const string Units = @"[A-Z]{0,2}\p{Sc}|[%‰]|USD|EUR|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł|Kč";

    /// <summary>The number under either decimal mark; null if the text is none.</summary>
    public static double? Of(string text) => Split(text) is { } number ? number.Value('.') ?? number.Value(',') : null;

    /// <summary>Takes off what surrounds the digits; null if that is more than signs and flags.</summary>
    public static NumberText? Split(string text)
    {
        if (text.Length > Longest || Printed().Match(text) is not { Success: true, Groups: var parts })
            return null;

        bool isBracketed = parts["open"].Success;
        int signs = parts["sign"].Captures.Count + (isBracketed ? 1 : 0);
        if (isBracketed != parts["close"].Success || signs > 1 || parts["unit"].Captures.Count > 1)
            return null;

        bool isNegative = signs == 1 && parts["sign"].Value != "+";
        return new NumberText(
            (isNegative ? "-" : "") + parts["digits"].Value,
            parts["unit"].Value,
            parts["flag"].Value
        );
    }

    /// <summary>
    /// A bare number under this decimal mark. Thousands separators must stand in their proper places.
    /// </summary>
    public static double? Parse(string text, char mark)
    {
        if (mark == '.' && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value))
            return double.IsFinite(value) ? value : null;

        string[] parts = text.Replace('\u2212', '-').Split(mark);
        string[] groups = parts[0].Split(mark == '.' ? ',' : '.', ' ', '\u00A0', '\u202F', '\u2009', '\'', '\u2019');
        if (parts.Length > 2 || !AreThousands(groups))
            return null;

        string plain = string.Concat(groups) + (parts.Length == 2 ? "." + parts[1] : "");
        bool isNumber = double.TryParse(plain, Plain, CultureInfo.InvariantCulture, out value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    /// <summary>A bare number under either decimal mark.</summary>
    public static double? ParseEither(string text) => Parse(text, '.') ?? Parse(text, ',');

    public double? Value(char mark) => Parse(Digits, mark);

    /// <summary>Groups of three digits, or in the Indian style of two before the last.</summary>
    private static bool AreThousands(string[] groups)
    {
        if (groups.Length == 1)
            return true;

        string lead = groups[0].TrimStart('-', '+');
        if (lead.Length is < 1 or > 3 || lead[0] == '0' || groups[^1].Length != 3)
            return false;

        string[] middle = groups[1..^1];
        return middle.All(group => group.Length == 3) || (lead.Length < 3 && middle.All(group => group.Length == 2));
    }

    [GeneratedRegex(
        $$"""
            ^(?<sign>[-+−–])? \s? (?<unit>{{Units}})? \s* (?<open>\()? (?<unit>{{Units}})? \s? (?<sign>[-+−–])?
            (?<digits>[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?[.,]?(?:[eE][-+−]?[0-9]+)?)
            (?<sign>-)? \s? (?<unit>{{Units}})? (?<close>\))? \s? (?<unit>{{Units}})?
            \s* (?<flag>(?<=\s)[bcdefinprsuz]{1,3} | \([a-zA-Z]{1,2}\) | \[\w{1,2}\] | [*†‡¹²³]+)?$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Printed();
}
