using System.Globalization;
using System.Text.RegularExpressions;
using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Periods;

/// <summary>A period's label, taken apart.</summary>
/// <param name="Shape">
/// A letter for each part: Y for four digits, n for one or two, M for a month's name, q, m, h and k for the words for
/// quarter, month, half-year and week, y for a word for year, and ? for anything else.
/// </param>
/// <param name="Numbers">Each part's number, or its month.</param>
internal sealed partial record LabelParts(string Shape, int[] Numbers)
{
    private const int LongestLabel = 60;

    public TimeSpan? Time { get; private init; }

    public TimeSpan? Offset { get; private init; }

    /// <summary>The label without the mark of a provisional figure or a footnote.</summary>
    public static string Unmarked(string label) => label.Length > LongestLabel ? label : Mark().Replace(label, "");

    public static LabelParts Of(string label)
    {
        if (label.Length > LongestLabel)
            return new LabelParts("?", [0]);

        string text = Accents.Folded(Unmarked(label));
        if (WithTime().Match(text) is not { Success: true, Groups: var clock })
            return OfDate(text);

        int hour = Whole(clock["hour"].Value);
        if (clock["half"].Success)
            hour = hour % 12 + (clock["half"].Value == "pm" ? 12 : 0);
        double seconds = clock["second"].Success
            ? double.Parse(clock["second"].Value, CultureInfo.InvariantCulture)
            : 0;
        TimeSpan time = new TimeSpan(hour, Whole(clock["minute"].Value), 0) + TimeSpan.FromSeconds(seconds);
        TimeSpan ahead = new(Whole(clock["ahead"].Value), Whole(clock["aheadMinutes"].Value), 0);
        return OfDate(clock["date"].Value) with
        {
            Time = time,
            Offset = clock["sign"].Success
                ? (clock["sign"].Value == "-" ? -ahead : ahead)
                : ZoneOffset(clock["zone"].Value),
        };
    }

    private static LabelParts OfDate(string text)
    {
        string[] tokens = [.. Token().Matches(Filler().Replace(text, " ")).Select(match => match.Value)];
        int NumberOf(string token) => char.IsAsciiDigit(token[0]) ? Whole(token) : MonthNames.Of(token);
        return new LabelParts(string.Concat(tokens.Select(ShapeOf)), Array.ConvertAll(tokens, NumberOf));
    }

    private static char ShapeOf(string token) =>
        token switch
        {
            [>= '0' and <= '9', _, _, _] => 'Y',
            [>= '0' and <= '9'] or [>= '0' and <= '9', _] => 'n',
            "q" or "qtr" or "quarter" or "quartal" or "t" or "trim" or "trimestre" or "k" or "kv" or "kwartaal" => 'q',
            "m" or "mm" or "month" or "monat" or "mois" or "mes" => 'm',
            "h" or "s" or "hj" or "half" or "semester" or "semestre" => 'h',
            "w" or "wk" or "week" or "kw" or "cw" or "woche" or "semaine" or "semana" => 'k',
            "x" or "y" or "yr" or "year" or "fy" or "cy" or "sy" or "ay" or "fiscal" or "jahr" => 'y',
            _ => MonthNames.Of(token) > 0 ? 'M' : '?',
        };

    private static TimeSpan? ZoneOffset(string zone) =>
        zone switch
        {
            "z" or "utc" or "gmt" or "wet" => TimeSpan.Zero,
            "cet" or "bst" or "west" => TimeSpan.FromHours(1),
            "cest" or "eet" => TimeSpan.FromHours(2),
            "eest" => TimeSpan.FromHours(3),
            "edt" => TimeSpan.FromHours(-4),
            "est" or "cdt" => TimeSpan.FromHours(-5),
            "cst" or "mdt" => TimeSpan.FromHours(-6),
            "mst" or "pdt" => TimeSpan.FromHours(-7),
            "pst" => TimeSpan.FromHours(-8),
            _ => null,
        };

    private static int Whole(string digits) => digits == "" ? 0 : int.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex(
        @"(?<=\d)(\s*(\([\p{L} .]{1,12}\)|\(\d\)|\[(?!yr)[\w ]{1,12}\]|[*†‡¹²³]+|[pre]|prov\.?|provisional|est\.?|prel\.?))+$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Mark();

    [GeneratedRegex(
        """
            ^(?<date>.+?)[t\ ]+ (?<hour>[01]?[0-9]|2[0-4]) :(?<minute>[0-5][0-9]) (:(?<second>[0-5][0-9](\.[0-9]+)?))?
            \ ?(?<half>am|pm)? \ ?(?<zone>[a-z]{1,4})? \ ?((?<sign>[-+])(?<ahead>[01]?[0-9]):?(?<aheadMinutes>[0-5][0-9])?)?$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex WithTime();

    /// <summary>The endings of ordinals, the words between a date's parts, a weekday before them, and the place between a quarter and its year in Q32016.</summary>
    [GeneratedRegex(
        @"(?<=\d)(st|nd|rd|th|er|e)\b|\b(de|of)\b|^(mon|tue|wed|thu|fri|sat|sun)([a-z]*day)?\b|(?<=^[qhts][1-4])(?=\d{4}$)"
    )]
    private static partial Regex Filler();

    [GeneratedRegex(@"[0-9]{1,8}|\p{L}+|[^-–/.,:_'’\s\[\]]")]
    private static partial Regex Token();
}
