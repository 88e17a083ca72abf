using System.Text.RegularExpressions;
using RnnCounterfactual.Files.Values;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Where a label stands in a period that is longer than itself, as a day does in its week.</summary>
internal enum LabelSide
{
    Unknown,
    First,
    Last,
}

/// <summary>Reads the side from a column's name, such as week_start or WeekEnding.</summary>
internal static partial class SideWords
{
    public static LabelSide In(string header)
    {
        string words = Accents.Folded(WordBreak().Replace(header, " "));
        return (Opening().IsMatch(words), Closing().IsMatch(words)) switch
        {
            (true, false) => LabelSide.First,
            (false, true) => LabelSide.Last,
            _ => LabelSide.Unknown,
        };
    }

    [GeneratedRegex(@"(?<=\p{Ll})(?=\p{Lu})|[\W_\d]+")]
    private static partial Regex WordBreak();

    [GeneratedRegex(@"start|begin|commenc|anfang|debut|inicio|inizio|\b(first|from|beg|w ?c|week of$)\b")]
    private static partial Regex Opening();

    [GeneratedRegex(
        @"\b((week|wk|wochen|period|month|quarter|year|hour|date)?end(ing|ed|e|s)?(date)?|last|until|fin|w ?e)\b"
    )]
    private static partial Regex Closing();
}
